"""The bounds that a split of each pair's profit gives, recomputed so that no drift enters them."""

import numpy as np

from qkp.kernels import Network, inline, kernel
from qkp.methods.exact.subproblem import ROUNDING, positions
from qkp.problem import Floats, Ints, Items, Problem


@kernel
def split_bounds(
    problem: Problem, flow: Network, free: Items, gain: Ints, room: int, multiplier: float
) -> tuple[float, Floats]:
    """The bound, and the bounds with each item left out (row 0) and packed (row 1). O(n + arcs).

    The positive surpluses add up to the bound. Leaving an item out loses its surplus, and its
    partners' shares as far as their surpluses go. Packing it pays its deficit, and hands its shares
    to partners whose deficits swallow them. This holds for any flow, maximal or not.
    """
    start, partner = problem.start, problem.partner
    position = positions(problem, free)
    surplus = np.empty(free.size)
    bound = magnitude = multiplier * room
    for i in range(free.size):
        held = float(gain[i])
        for arc in range(start[free[i]], start[free[i] + 1]):
            if position[partner[arc]] >= 0:
                held += _share(problem.profit[arc], flow.share[arc], flow.share[flow.reverse[arc]])
        price = multiplier * problem.weights[free[i]]
        surplus[i] = held - price
        bound += max(surplus[i], 0.0)
        magnitude += held + price
    bound += ROUNDING * (free.size + 8) * magnitude

    probes = np.empty((2, free.size))
    for i in range(free.size):
        leaving, packing = max(surplus[i], 0.0), max(-surplus[i], 0.0)
        for arc in range(start[free[i]], start[free[i] + 1]):
            j = position[partner[arc]]
            if j >= 0:
                own, other = flow.share[arc], flow.share[flow.reverse[arc]]
                leaving += min(_share(problem.profit[arc], other, own), max(surplus[j], 0.0))
                packing += min(_share(problem.profit[arc], own, other), max(-surplus[j], 0.0))
        probes[0, i], probes[1, i] = bound - leaving, bound - packing
    return bound, probes


@inline
def _share(profit: int, own: float, other: float) -> float:
    """An item's share, raised where rounding has left the two shares short of the profit."""
    return max(own, profit - other, 0.0)
