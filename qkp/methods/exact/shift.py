"""From the ascent's diagonal to a proof.

The best diagonal leaves the matrix singular, and a rough one leaves it indefinite. Raising it by
a shift gives up part of the gap. In return the factorisation succeeds, and probing fixes more.
"""

import math

from qkp.methods.exact.convex import Certificate
from qkp.methods.exact.semidefinite import Ascent, RelaxedSolution
from qkp.problem import Problem, current_deadline

# The share of the gap that the first shift gives up. More lets probing fix more items, but a gap
# that the multipliers have narrowed was dearly bought.
GAP_SHARE, MCCORMICK_GAP_SHARE = 0.25, 0.12
LEAST_SHIFT = 0.005  # of the pair profits' spread, for when there is no gap
GROWTH = 1.7  # after a failure, which costs a part of one factorisation
MEMORY = 0.8  # a node starts from this share of the shift that its parent turned out to need
EVENNESS = 0.3  # an item's shift is inverse to this plus x (1 - x), which is what a unit costs
RIGID = 100  # times the spread: a stiffness that is as good as infinite, yet loses few digits


def prove(
    problem: Problem, ascent: Ascent, solution: RelaxedSolution, needed: float
) -> Certificate | None:
    """A certificate with about the least shift that has one. None if the clock stops it.

    A shift s on a diagonal entry u costs about s x (1 - x) + s**2 / 4u.
    """
    core, doubt, gap = ascent.core, solution.doubt, abs(solution.value - needed)
    shape = (0.25 + EVENNESS) / (doubt + EVENNESS)
    linear = float((doubt * shape).sum()) + 0.5
    square = float((shape * shape / (abs(ascent.diagonal) + core.spread)).sum())
    cost = gap * (MCCORMICK_GAP_SHARE if ascent.multipliers.size else GAP_SHARE)
    affordable = 2 * cost / (linear + math.sqrt(linear**2 + square * cost))
    ascent.shift *= MEMORY
    shift = max(affordable + LEAST_SHIFT * core.spread, ascent.shift)

    # Over a range of counts the stiffness must stay low, or H may hide a direction of growth.
    most = math.inf
    if core.radius:
        most = solution.count_stiffness + (gap + solution.item_stiffness) / core.radius**2
    while True:
        stiffness = min(core.mean + RIGID * (core.spread + shift), most)
        diagonal = ascent.diagonal + shift * shape
        proof = Certificate.prove(problem, ascent.multipliers, diagonal, stiffness)
        if proof is not None or current_deadline().expired():
            return proof
        shift = ascent.shift = shift * GROWTH
