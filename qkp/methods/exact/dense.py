"""Search steps under the convex bound, which branch on the number of items or on one item."""

import math
from dataclasses import replace

import numpy as np

from qkp.methods.exact.ascent import RelaxedSolution
from qkp.methods.exact.convex import Certificate
from qkp.methods.exact.effort import fixable_share, resumed, tightened
from qkp.methods.exact.node import SHRINKING, Node
from qkp.methods.exact.planes import upper_planes
from qkp.methods.exact.primal_bound import PrimalBound
from qkp.methods.exact.semidefinite import KnapsackAscent, Relaxation
from qkp.methods.exact.shift import prove
from qkp.methods.exact.subproblem import forced_by_count, how_many_fit
from qkp.problem import Floats, Problem, current_deadline

TOLERATED_GAP = 2  # times the cut's gap; the convex one closes faster as the search branches
# The upper planes sort a dense matrix, and are loose for many counts. Entries are items by counts.
PLANE_ITEMS, PLANE_ENTRIES = 4000, 500_000
COUNT_SLACK = 0.5  # times `item_stiffness`: from here on the counts are split, and not an item
WORTH_PROBING = 0.01  # if it may fix this share of the items, it repays the inverse of the factor


def first_convex_step(
    node: Node, problem: Problem, best: PrimalBound, cut_bound: float
) -> list[Node] | None:
    """Take a node over from the cut. None if the cut does better.

    Profits are not negative, so only answers with no room for another item matter. Those have at
    least as many items as the heaviest that fit.
    """
    order, needed = problem.weights.argsort(kind="stable"), best.needed_from(node)
    rising = problem.weights[order]
    counts = range(how_many_fit(rising[::-1], node.room), how_many_fit(rising, node.room) + 1)
    if order.size <= PLANE_ITEMS and order.size * counts[-1] <= PLANE_ENTRIES:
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
    ascent = KnapsackAscent(problem, counts, start)
    solution = ascent.settle(needed)
    if not solution.value - solution.count_slack - needed <= TOLERATED_GAP * (cut_bound - needed):
        return None
    return _expand(replace(node, counts=counts), problem, ascent, solution, best)


def expand_convex(node: Node, problem: Problem, start: Relaxation, best: PrimalBound) -> list[Node]:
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
    ascent = KnapsackAscent(problem, counts, start)
    return _expand(node, problem, ascent, resumed(ascent, best.needed_from(node)), best)


def _expand(
    node: Node,
    problem: Problem,
    ascent: KnapsackAscent,
    solution: RelaxedSolution,
    best: PrimalBound,
) -> list[Node]:
    """Tighten the bound unless the counts are to be split, then prove it and branch."""
    if not _mixes_counts(solution):
        if (tighter := tightened(ascent, solution, best.needed_from(node))) is None:
            return []
        solution = tighter
    if current_deadline().expired():
        return [node]
    if not math.isfinite(solution.value):  # the ascent is a heuristic; the cut is always there
        return [replace(node, relaxation=None, core_limit=node.free.size // 2)]
    if solution.value >= best.needed_from(node):
        best.offer_rounded(node, problem, solution.x)
    needed = best.needed_from(node)
    if (proof := prove(ascent, solution, needed)) is None:
        return [node]
    node.relaxation = ascent.state()
    return _branch(node, problem, solution, proof, needed)


def _branch(
    node: Node, problem: Problem, solution: RelaxedSolution, proof: Certificate, needed: float
) -> list[Node]:
    assert node.relaxation is not None
    bounds, first, diagonal = proof.bounds(node.counts), node.counts.start, node.relaxation.diagonal
    parts, urgency = [node.counts], None
    if _mixes_counts(solution):
        lower = min(max(int(solution.x.sum()) + 1 - first, 1), len(node.counts) - 1)
        parts = [node.counts[:lower], node.counts[lower:]]
    else:  # on an item that is both undecided and strongly tied to other undecided items
        urgency = solution.doubt * diagonal**2

    children = []
    for part in parts:
        theirs = bounds[part.start - first : part.stop - first]
        if counts := _promising(part, theirs, needed):
            counted, bound = replace(node, counts=counts), float(theirs.max())
            counted.tighten(node.profit, bound)
            if fixable_share(diagonal, bound - needed) >= WORTH_PROBING:
                probes = proof.probes(counts)
            else:
                probes = np.full((2, diagonal.size), bound)
            children += counted.children(problem, probes, needed, urgency)
    return children


def _mixes_counts(solution: RelaxedSolution) -> bool:
    return solution.count_slack > COUNT_SLACK * solution.item_stiffness


def _promising(counts: range, bounds: Floats, needed: float) -> range:
    """The shortest range that holds every count whose bound reaches `needed`."""
    reaching = (bounds >= needed).nonzero()[0]
    return counts[reaching[0] : reaching[-1] + 1] if reaching.size else range(0)
