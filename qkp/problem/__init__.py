"""An instance and its exact numbers, what a method may spend, and what it answers."""

from qkp.problem.arrays import Floats, Ints, Items, Mask, Problem
from qkp.problem.deadline import Deadline, current_deadline, running_under
from qkp.problem.errors import InputError, unknown
from qkp.problem.fixed_point import MAX_TOTAL, checked, unscale
from qkp.problem.instance import Instance, Number
from qkp.problem.limits import Limits
from qkp.problem.result import DECIMAL_TOLERANCE, Answer, Interrupted, Result, Status
from qkp.problem.signals import handling

__all__ = [
    "DECIMAL_TOLERANCE",
    "MAX_TOTAL",
    "Answer",
    "Deadline",
    "Floats",
    "InputError",
    "Instance",
    "Interrupted",
    "Ints",
    "Items",
    "Limits",
    "Mask",
    "Number",
    "Problem",
    "Result",
    "Status",
    "checked",
    "current_deadline",
    "handling",
    "running_under",
    "unknown",
    "unscale",
]
