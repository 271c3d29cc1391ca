"""The Lagrangian dual of the capacity row, which equals the LP bound of the McCormick model."""

import numpy as np

from qkp.kernels.clock import must_stop
from qkp.kernels.compile import kernel
from qkp.kernels.cut import Network, maximise
from qkp.problem import Ints, Items, Mask, Problem


@kernel
def minimise_dual(
    problem: Problem, flow: Network, items: Items, linear: Ints, room: int
) -> tuple[float, float, Mask, Mask]:
    """Return the bound, its multiplier, and the maximisers on either side of `room`.

    The inner set fits and the outer one contains it. Each step cuts where their two supporting
    lines cross. Maximisers are nested, so only the items between the two take part. The bound
    is valid, up to rounding (see `whole_bound`), even if the clock ends the search early.
    """
    start, partner, profit, weights = (
        problem.start,
        problem.partner,
        problem.profit,
        problem.weights,
    )
    n = weights.size
    inner, outer, chosen = np.zeros(n, np.bool_), np.zeros(n, np.bool_), np.zeros(n, np.bool_)
    between, gain = items.copy(), linear.copy()
    for i in items:
        outer[i] = True
    inner_profit = 0
    bound, best_multiplier = np.inf, 0.0
    while True:
        extra_weight = twice_extra = 0
        for i in between:
            extra_weight += weights[i]
            twice_extra += 2 * gain[i]
            for arc in range(np.uint64(start[i]), np.uint64(start[i + 1])):
                j = np.uint32(partner[arc])
                twice_extra += profit[arc] * (outer[j] != inner[j])
        if extra_weight <= room:  # only at the start: everything fits
            return inner_profit + twice_extra / 2, 0.0, outer, outer
        multiplier = twice_extra / 2 / extra_weight
        value = inner_profit + multiplier * room
        value += maximise(problem, flow, between, gain, multiplier, chosen)
        if value < bound:
            bound, best_multiplier = value, multiplier

        count = chosen_weight = 0
        for i in between:
            count += chosen[i]
            chosen_weight += weights[i] * chosen[i]
        if count == 0 or count == between.size or must_stop():
            return bound, best_multiplier, inner, outer

        fits = chosen_weight <= room
        kept = 0
        for i in between:
            if chosen[i] != fits:
                between[kept] = i
                kept += 1
            elif fits:
                inner[i] = True
                inner_profit += gain[i]
                room -= weights[i]
                for arc in range(start[i], start[i + 1]):
                    gain[partner[arc]] += profit[arc]
            else:
                outer[i] = False
        between = between[:kept]


def whole_bound(bound: float) -> int:
    """Round a float64 bound on a whole-number optimum down, but never past its rounding error."""
    return int(bound * (1 + 1e-11) + 1e-6)
