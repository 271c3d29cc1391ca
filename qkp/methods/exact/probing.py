"""What the cut's flow says about deciding each item."""

import numpy as np

from qkp.kernels import Network, in_place
from qkp.problem import Floats, Problem


@in_place
def probe_flow(problem: Problem, flow: Network, bound: float, probes: Floats) -> None:
    """Set `probes` to the bounds with each item left out (row 0) and packed (row 1). O(arcs).

    The positive surpluses add up to `bound`, as `proven_bound` left them, and its margin covers
    the sums here too. Leaving an item out loses its surplus, and its partners' shares as far as
    their surpluses go. Packing it pays its deficit, and hands its shares to partners whose deficits
    swallow them. This holds for any flow, maximal or not.
    """
    start, surplus = problem.start, flow.surplus
    for i in range(surplus.size):
        leaving, packing = max(surplus[i], 0.0), max(-surplus[i], 0.0)
        for arc in range(np.uint64(start[i]), np.uint64(start[i + 1])):
            partners = surplus[np.uint32(problem.partner[arc])]
            leaving += max(min(problem.profit[arc] - flow.share[arc], partners), 0.0)
            packing += max(min(flow.share[arc], -partners), 0.0)
        probes[0, i], probes[1, i] = bound - leaving, bound - packing
