"""Search steps under the convex bound, which branch on the number of items or on one item."""

import math
from dataclasses import replace

import numpy as np

from qkp.methods.exact.convex import Certificate
from qkp.methods.exact.node import SHRINKING, Node
from qkp.methods.exact.planes import upper_planes
from qkp.methods.exact.primal_bound import PrimalBound
from qkp.methods.exact.semidefinite import Ascent, Relaxation, RelaxedSolution
from qkp.methods.exact.shift import prove
from qkp.methods.exact.subproblem import forced_by_count, how_many_fit
from qkp.problem import Floats, Problem, current_deadline

TOLERATED_GAP = 2  # times the cut's gap; the convex one closes faster as the search branches
# The upper planes sort a dense matrix, and are loose for many counts. Entries are items by counts.
PLANE_ITEMS, PLANE_ENTRIES = 4000, 500_000
# The multipliers save too few nodes on fewer items, and on more they take 200 MB at every node.
MCCORMICK_ITEMS = range(60, 5001)
FIRST_ROUNDS, ROUNDS = 60, 20  # steps of new multipliers, and of those that a parent left
RETRIES = 2  # further proofs when the ascent says that a node is closed; each may spare a branch
# Both in units of `item_stiffness`, which is about what four levels of branching gain:
DEEP_GAP = 3.0  # from here on the multipliers cost less than the nodes that they save
COUNT_SLACK = 0.5  # from here on the counts are split, and not an item
# Both are shares of the items that probing may fix:
WORTH_PROBING = 0.01  # from here on it repays the inverse of the factor
PROBING_FIRST = 0.5  # from here on the multipliers wait for the smaller node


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
    ascent = Ascent(problem, counts, start)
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
    ascent = Ascent(problem, counts, start)
    if start.multipliers.size:
        ascent.tighten(ROUNDS)
    return _expand(node, problem, ascent, ascent.settle(best.needed_from(node)), best)


def _expand(
    node: Node, problem: Problem, ascent: Ascent, solution: RelaxedSolution, best: PrimalBound
) -> list[Node]:
    """Bring in the McCormick inequalities if they are worth their cost, then prove and branch."""
    needed = best.needed_from(node)
    if not ascent.multipliers.size and _needs_multipliers(solution, ascent.diagonal, needed):
        ascent.tighten(FIRST_ROUNDS)
        solution = ascent.settle(needed)

    retries = RETRIES if ascent.multipliers.size else 0
    while True:
        if current_deadline().expired():
            return [node]
        if not math.isfinite(solution.value):  # the ascent is a heuristic; the cut is always there
            return [replace(node, relaxation=None, core_limit=node.free.size // 2)]
        if solution.value >= needed:
            best.offer_rounded(node, problem, solution.x)
        needed = best.needed_from(node)
        proof = prove(problem, ascent, solution, needed)
        if proof is None:
            return [node]
        if not (retries and solution.value < needed <= proof.bounds(node.counts).max()):
            break
        solution, retries = ascent.settle(needed), retries - 1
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
            if _fixable_share(diagonal, bound - needed) >= WORTH_PROBING:
                probes = proof.probes(counts)
            else:
                probes = np.full((2, diagonal.size), bound)
            children += counted.children(problem, probes, needed, urgency)
    return children


def _needs_multipliers(solution: RelaxedSolution, diagonal: Floats, needed: float) -> bool:
    """Whether the node is far from closed, and no cheaper step would help first."""
    return (
        diagonal.size in MCCORMICK_ITEMS
        and solution.value - needed > DEEP_GAP * solution.item_stiffness
        and not _mixes_counts(solution)
        and _fixable_share(diagonal, solution.value - needed) < PROBING_FIRST
    )


def _fixable_share(diagonal: Floats, gap: float) -> float:
    """Deciding an item against the relaxation costs about its diagonal entry."""
    return np.count_nonzero(diagonal > gap) / diagonal.size


def _mixes_counts(solution: RelaxedSolution) -> bool:
    return solution.count_slack > COUNT_SLACK * solution.item_stiffness


def _promising(counts: range, bounds: Floats, needed: float) -> range:
    """The shortest range that holds every count whose bound reaches `needed`."""
    reaching = (bounds >= needed).nonzero()[0]
    return counts[reaching[0] : reaching[-1] + 1] if reaching.size else range(0)
