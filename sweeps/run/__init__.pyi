from .driver import run_sweep
from .records import fold_into_records
from .rerun import Rerun
from .resume import recall

__all__ = ["Rerun", "fold_into_records", "recall", "run_sweep"]
