from .plan.definition import Sweep
from .plan.loading import load_sweep
from .run.driver import SweepResult, run_sweep

__all__ = ["Sweep", "SweepResult", "load_sweep", "run_sweep"]
