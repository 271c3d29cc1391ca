"""The LP baseline. Minimum cuts solve the LP, so it needs no solver."""

import numpy as np

from qkp.kernels import empty, fitting, minimise_dual, network, repair, whole_bound
from qkp.problem import Answer, Instance, Limits


def solve(instance: Instance, limits: Limits, seed: int) -> Answer:
    """Round McCormick's LP solution down and up, repair both greedily, and keep the better."""
    problem = instance._problem
    items = fitting(problem, empty(problem))
    bound, _, down, up = minimise_dual(
        problem, network(problem), items, problem.linear, problem.capacity
    )
    best = max(repair(problem, down), repair(problem, up), key=lambda sack: sack.profit)
    return Answer(np.flatnonzero(best.packed), instance._profit(whole_bound(bound)))
