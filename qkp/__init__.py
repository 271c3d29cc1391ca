"""The 0-1 quadratic knapsack problem: instances, files and methods."""

from qkp.collections import generate
from qkp.harness import solve, solve_capacities
from qkp.io import read, read_all, write
from qkp.methods.rollout import DecisionProblem, Trajectory, rollout
from qkp.problem import Answer, InputError, Instance, Interrupted, Limits, Result, Status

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
    "write",
]
