"""How much work a node's convex bound deserves before the search branches."""

import numpy as np

from qkp.methods.exact.ascent import Ascent, Proof, RelaxedSolution
from qkp.methods.exact.shift import closes
from qkp.problem import Floats, current_deadline

# The inequalities save too few nodes on fewer items, and on more they take 200 MB at every node.
TIGHT_ITEMS = range(60, 5001)
FIRST_ROUNDS, ROUNDS = 60, 25  # steps of new multipliers, and of those that a parent left
RETRIES = 1  # further rounds when the ascent says that a node is closed, but no proof does
# In units of `item_stiffness`, which is about what four levels of branching gain. From here on the
# inequalities cost less than the nodes that they save.
DEEP_GAP = 1.0
PROBING_FIRST = 0.5  # if probing may fix this share of the items, they wait for the smaller node


def resumed(ascent: Ascent[Proof], needed: float) -> RelaxedSolution:
    """The solution of an ascent that a parent has left."""
    if ascent.multipliers:
        ascent.tighten(ROUNDS)
    return ascent.settle(needed)


def tightened(
    ascent: Ascent[Proof], solution: RelaxedSolution, needed: float
) -> RelaxedSolution | None:
    """Bring in the inequalities if they are worth it. None proves a bound below `needed`."""
    gap = solution.value - needed
    if (
        not ascent.multipliers
        and ascent.diagonal.size in TIGHT_ITEMS
        and gap > DEEP_GAP * solution.item_stiffness
        and fixable_share(ascent.diagonal, gap) < PROBING_FIRST
    ):
        ascent.tighten(FIRST_ROUNDS)
        solution = ascent.settle(needed)
    for _ in range(RETRIES if ascent.multipliers else 0):
        if solution.value < needed and not current_deadline().expired():
            if closes(ascent, solution, needed):
                return None
            solution = resumed(ascent, needed)
    return solution


def fixable_share(diagonal: Floats, gap: float) -> float:
    """Deciding an item against the relaxation costs about its diagonal entry."""
    return np.count_nonzero(diagonal > gap) / diagonal.size
