"""The LP baseline. Minimum cuts solve the LP, so it needs no solver."""

import numpy as np

from qkp._instance import Instance
from qkp._kernels.cut import network
from qkp._kernels.dual import minimise_dual, whole_bound
from qkp._kernels.greedy_fill import repair
from qkp._kernels.knapsack import empty, fitting
from qkp._limits import Limits
from qkp._result import Answer


def solve(instance: Instance, limits: Limits, seed: int) -> Answer:
    """Round McCormick's LP solution down and up, repair both greedily, and keep the better."""
    problem = instance._problem
    items = fitting(problem, empty(problem))
    bound, _, down, up = minimise_dual(
        problem, network(problem), items, problem.linear, problem.capacity
    )
    best = max(repair(problem, down), repair(problem, up), key=lambda sack: sack.profit)
    return Answer(np.flatnonzero(best.packed), instance._profit(whole_bound(bound)))
