"""The 0-1 quadratic knapsack problem: instances, files and methods.

What ``__all__`` lists here and in `sweeps` is public, as is the command line. All else may change.
"""

from qkp.collections import generate
from qkp.harness import solve, solve_capacities
from qkp.io import read, read_all, write
from qkp.methods.rollout import DecisionProblem, Trajectory, rollout
from qkp.problem import Answer, InputError, Instance, Interrupted, Limits, Result, Status, supports

__version__ = "0.2.0"

__all__ = [
    "Answer",
    "DecisionProblem",
    "InputError",
    "Instance",
    "Interrupted",
    "Limits",
    "Result",
    "Status",
    "Trajectory",
    "generate",
    "read",
    "read_all",
    "rollout",
    "solve",
    "solve_capacities",
    "supports",
    "write",
]
