from .driver import run_sweep
from .rerun import Rerun
from .resume import recall

__all__ = ["Rerun", "recall", "run_sweep"]
