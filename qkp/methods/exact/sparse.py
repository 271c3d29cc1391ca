"""The search step that needs no dense matrix: the minimum cut, then the upper planes."""

import numpy as np

from qkp.kernels import Network, maximise, minimise_dual
from qkp.methods.exact.dense import split_on_count
from qkp.methods.exact.incumbent import Incumbent
from qkp.methods.exact.node import Node, shrinks
from qkp.methods.exact.planes import plane_bounds, split_of
from qkp.methods.exact.split import split_bounds

# The planes gain on the cut only where an item's partners cannot all fit beside it.
TIGHT_ROOM = 0.05  # of the free items' weight
PLANE_STEPS = 10


def expand_by_cut(node: Node, flow: Network, best: Incumbent) -> list[Node]:
    """Bound a node, fix what the bound decides, and branch on the count or on an item."""
    problem, free = node.problem, node.free
    weights = problem.weights[free]
    if node.room < 0:
        return []
    if weights.sum() <= node.room:
        best.offer(node, np.ones(free.size, np.bool_))
        return []
    if weights[0] == 0 or weights[-1] > node.room:
        reduced = node.decided(weights == 0, (weights > 0) & (weights <= node.room))
        return expand_by_cut(reduced, flow, best)

    linear = np.zeros_like(problem.linear)
    linear[free] = node.gain
    _, multiplier, inner, outer = minimise_dual(problem, flow, free, linear, node.room)
    # That search cuts only among the items still in doubt. The proof needs a flow on all of them.
    maximise(problem, flow, free, linear, multiplier, np.zeros_like(inner))
    bound, probes = split_bounds(problem, flow, free, node.gain, node.room, multiplier)
    fractional = (outer & ~inner)[free]
    preference = np.where(fractional, node.gain / weights, probes[1] - bound)
    best.offer_rounded(node, np.where(inner[free], np.inf, preference))
    node.tighten(node.profit, bound)
    if node.bound < best.needed:
        return []

    needed = best.needed_from(node)
    if node.room < TIGHT_ROOM * weights.sum() and not shrinks(probes, needed):
        split = split_of(problem, flow, free)
        planes, more = plane_bounds(split, node.gain, weights, node.room, needed, PLANE_STEPS)
        probes = np.minimum(probes, more)
        node.tighten(node.profit, min(bound, planes))
        if node.bound < best.needed:
            return []

    if free.size <= node.core_limit and not shrinks(probes, needed):
        children = split_on_count(node, best, bound, multiplier)
        if children is not None:
            return children
        node.core_limit = free.size // 2
    return node.children(probes, best.needed_from(node), weights * fractional)
