"""Search steps under the convex bound, which branch on the number of items or on one item."""

import math
from dataclasses import replace

import numpy as np

from qkp.methods.exact.convex import Certificate
from qkp.methods.exact.incumbent import Incumbent
from qkp.methods.exact.node import SHRINKING, Node
from qkp.methods.exact.planes import upper_planes
from qkp.methods.exact.semidefinite import Ascent, Relaxation
from qkp.methods.exact.shift import prove
from qkp.methods.exact.subproblem import forced_by_count, how_many_fit
from qkp.problem import Floats, Problem

TOLERATED_GAP = 2  # times the cut's gap; the convex one closes faster as the search branches
PLANE_ENTRIES = 500_000  # items times counts; with many counts the upper planes are slow and loose
# The multipliers save too few nodes on fewer items, and on more they take 200 MB at every node.
MCCORMICK_ITEMS = range(60, 5001)
FIRST_ROUNDS, ROUNDS = 60, 20  # steps of new multipliers, and of those that a parent left
RETRIES = 2  # further proofs when the ascent says that a node is closed; each may spare a branch
# Both in units of `Ascent.item_stiffness`, which is about what four levels of branching gain:
DEEP_GAP = 2.0  # from here on the multipliers cost less than the nodes that they save
COUNT_SLACK = 0.5  # from here on the counts are split, and not an item
PROBING_SHARE = 0.01  # of the items, whose diagonal must exceed the gap for probing to be of use


def first_convex_step(
    node: Node, problem: Problem, best: Incumbent, cut_bound: float
) -> list[Node] | None:
    """Take a node over from the cut. None if the cut does better at the incumbent's count.

    Profits are not negative, so only answers with no room for another item matter. Those have at
    least as many items as the heaviest that fit.
    """
    order, needed = problem.weights.argsort(kind="stable"), best.needed_from(node)
    rising = problem.weights[order]
    counts = range(how_many_fit(rising[::-1], node.room), how_many_fit(rising, node.room) + 1)
    if order.size * counts[-1] <= PLANE_ENTRIES:
        planes = upper_planes(problem, counts)
        node.tighten(node.profit, planes.max())
        counts = _promising(counts, planes, needed)
        if not counts:
            return []
        must, may = forced_by_count(problem.weights, rising, node.room, counts[0])
        if np.count_nonzero(must | ~may) >= SHRINKING * order.size:
            return node.decided(problem, must, may & ~must)
    count = min(max(best.items.size - node.packed.size, counts[0]), counts[-1])
    start = Relaxation.packing(order[:count], order.size, node.multiplier)
    ascent = Ascent(problem, range(count, count + 1), start)
    if not ascent.settle(needed) - needed <= TOLERATED_GAP * (cut_bound - needed):
        return None
    ascent.aim_at(counts)
    return _expand(replace(node, counts=counts), problem, ascent, best)


def expand_convex(node: Node, problem: Problem, start: Relaxation, best: Incumbent) -> list[Node]:
    """Fix what the counts alone decide, or else bound the node and branch."""
    rising = np.sort(problem.weights)
    most = how_many_fit(rising, node.room)
    node.counts = counts = range(max(node.counts.start, 0), min(node.counts.stop, most + 1))
    if not counts or counts[-1] == 0:
        best.offer(node, problem, np.arange(0))
        return []
    must, may = forced_by_count(problem.weights, rising, node.room, counts[0])
    if must.any() or not may.all():
        return node.decided(problem, must, may & ~must)
    return _expand(node, problem, Ascent(problem, counts, start), best)


def _expand(node: Node, problem: Problem, ascent: Ascent, best: Incumbent) -> list[Node]:
    value = _relax(ascent, best.needed_from(node))
    for retries in range(RETRIES if ascent.multipliers.size else 0, -1, -1):
        if not math.isfinite(value):  # the ascent is a heuristic, and the cut is always there
            return [replace(node, relaxation=None, core_limit=node.free.size // 2)]
        best.offer_rounded(node, problem, ascent.x())
        needed = best.needed_from(node)
        proof = prove(problem, ascent, abs(value - needed))
        if proof is None:
            return [node]
        bounds = proof.bounds(node.counts)
        if not (retries and value < needed <= bounds.max()):
            break
        value = ascent.settle(needed)
    return _branch(node, problem, ascent, proof, bounds, needed)


def _relax(ascent: Ascent, needed: float) -> float:
    """The relaxation's value, with the McCormick inequalities once they are worth their cost."""
    if ascent.multipliers.size:
        ascent.tighten(ROUNDS)
        return ascent.settle(needed)
    value = ascent.settle(needed)
    deep = value - needed > DEEP_GAP * ascent.item_stiffness() and not _mixes_counts(ascent)
    if deep and ascent.diagonal.size in MCCORMICK_ITEMS:
        ascent.tighten(FIRST_ROUNDS)
        return ascent.settle(needed)
    return value


def _branch(
    node: Node, problem: Problem, ascent: Ascent, proof: Certificate, bounds: Floats, needed: float
) -> list[Node]:
    """The children, given the `bounds` of the node's counts."""
    counts, x, first = _promising(node.counts, bounds, needed), ascent.x(), node.counts.start
    if not counts:
        return []
    # An item to branch on is both undecided and strongly tied to other undecided items.
    parts, urgency = [counts], x * (1 - x) * ascent.diagonal**2
    by_count = _mixes_counts(ascent)
    if by_count:
        below = max(min(int(x.sum()), node.counts[-1] - 1), first) + 1 - counts.start
        parts = [counts[: max(below, 0)], counts[max(below, 0) :]]

    children = []
    for part in filter(None, parts):
        bound = bounds[part.start - first : part.stop - first].max()
        counted = replace(node, counts=part, relaxation=ascent.state())
        counted.tighten(node.profit, bound)
        probes = np.full((2, x.size), bound)
        if np.count_nonzero(ascent.diagonal > bound - needed) >= PROBING_SHARE * x.size:
            probes = proof.probes(part)
        if bound >= needed:
            children += counted.children(problem, probes, needed, None if by_count else urgency)
    return children


def _mixes_counts(ascent: Ascent) -> bool:
    return ascent.count_slack() > COUNT_SLACK * ascent.item_stiffness()


def _promising(counts: range, bounds: Floats, needed: float) -> range:
    """The shortest range that holds every count whose bound reaches `needed`."""
    reaching = (bounds >= needed).nonzero()[0]
    return counts[reaching[0] : reaching[-1] + 1] if reaching.size else range(0)
