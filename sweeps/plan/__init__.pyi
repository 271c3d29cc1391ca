from .definition import Sweep
from .loading import load_sweep
from .origins import reload
from .planning import Work, plan_work

__all__ = ["Sweep", "Work", "load_sweep", "plan_work", "reload"]
