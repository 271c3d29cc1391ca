"""Lagrange multipliers on the McCormick inequalities, which tighten the convex bound.

Each pair has four: x_i x_j, x_i (1 - x_j), (1 - x_i) x_j and (1 - x_i)(1 - x_j) are not negative.
Adding them to the profit, each times any multiplier that is not negative, gives another quadratic
function that is nowhere lower. Row r of `multipliers` holds the r-th of every pair j < i, at
``i (i - 1) / 2 + j``. It has no columns while the inequalities are not in use.
"""

import numpy as np
from numpy.typing import NDArray

from qkp.kernels import ROUNDING, must_stop, vectorised
from qkp.problem import Floats, Ints, Problem

Singles = NDArray[np.float32]

LANES = 8  # rows of points are padded to a multiple of this, so that SIMD loops leave no rest
ROWS_PER_POLL = 1024  # a fresh matrix of 10,000 rows takes the system a second to provide
STEP = 3.0  # times the step that is safe for any problem; the ascent diverges from about 8
DECAY = 0.002  # per step: it clears multipliers that only noise has raised
LEAST_REACH = 0.02  # keeps the step finite between two items at a pole


def no_multipliers(items: int = 0) -> Singles:
    return np.zeros((4, items * (items - 1) // 2), np.float32)


def restricted(multipliers: Singles, kept: Ints) -> Singles:
    """The multipliers among the `kept` items."""
    if not multipliers.size:
        return multipliers
    places = (kept * (kept - 1) // 2)[:, None] + kept
    return multipliers.take(places[np.tri(kept.size, k=-1, dtype=np.bool_)], axis=1)


@vectorised
def reformulate(problem: Problem, multipliers: Singles, pairs: Floats, gain: Floats) -> float:
    """Write the function with the inequalities added into `pairs` and `gain`. O(items**2).

    Returns its constant term, raised by more than all rounding in the coefficients: a multiplier
    is in at most four of them, and each but the constant is a sum of at most 2 m terms. If the
    clock stops it, the constant is infinite and the rest is not to be used.
    """
    m = gain.size
    constant = magnitude = 0.0
    for i in range(m):
        if i % ROWS_PER_POLL == ROWS_PER_POLL - 1 and must_stop():
            return np.inf
        gain[i] = problem.linear[i]
        magnitude += gain[i]
        for j in range(pairs.shape[1]):
            pairs[i, j] = 0.0
        for arc in range(np.uint64(problem.start[i]), np.uint64(problem.start[i + 1])):
            pairs[i, np.uint32(problem.partner[arc])] = problem.profit[arc]
            magnitude += problem.profit[arc]
        for j in range(i if multipliers.size else 0):
            pair = np.uint64(i * (i - 1) // 2 + j)
            both = abs(np.float64(multipliers[0, pair]))
            first = abs(np.float64(multipliers[1, pair]))
            second = abs(np.float64(multipliers[2, pair]))
            neither = abs(np.float64(multipliers[3, pair]))
            pairs[i, j] = pairs[j, i] = pairs[i, j] + both - first - second + neither
            gain[i] += first - neither
            gain[j] += second - neither
            constant += neither
            magnitude += both + first + second + neither
    return constant + ROUNDING * ((m + 8) * magnitude + m * m * constant)


@vectorised
def step_multipliers(
    points: Singles,
    diagonal: Floats,
    spread: float,
    multipliers: Singles,
    pairs: Singles,
    gain: Floats,
    work: Singles,
) -> float:
    """Raise each multiplier by how far `points` break its inequality, or lower it by the slack.

    `pairs` and `gain` follow, and the change of the constant term is returned. A step is inverse
    to how far it moves its two points: each yields to a force by its give, and the force on it
    grows with the other's distance from the axis, its reach. O(rank * items**2).
    """
    x, products, reach, give, added = points[0], work[0], work[1], work[2], work[3]
    zero, one = np.float32(0), np.float32(1)
    breadth = constant = 0.0
    for i in range(gain.size):
        reach[i], added[i] = np.sqrt(abs(x[i] * (1 - x[i]))) + LEAST_REACH, 0
        give[i] = 1 / (abs(diagonal[i]) + spread)
        breadth += reach[i]
    rate, decay = np.float32(STEP / breadth), np.float32(DECAY)
    for i in range(gain.size):
        lanes = -(-i // LANES) * LANES
        for j in range(lanes):
            products[j] = 0
        for r in range(0, points.shape[0], 4):
            a, b, c, d = points[r, i], points[r + 1, i], points[r + 2, i], points[r + 3, i]
            for j in range(lanes):
                product = a * points[r, j] + b * points[r + 1, j]
                products[j] += product + c * points[r + 2, j] + d * points[r + 3, j]
        own, own_give, own_reach = x[i], give[i], reach[i]
        own_added = neither_added = zero
        for j in range(i):
            pair = np.uint64(i * (i - 1) // 2 + j)
            step = rate / (own_give * reach[j] + give[j] * own_reach)
            m0, m1 = multipliers[0, pair], multipliers[1, pair]
            m2, m3 = multipliers[2, pair], multipliers[3, pair]
            both = -min(m0, decay * m0 + step * products[j])
            first = -min(m1, decay * m1 + step * (own - products[j]))
            second = -min(m2, decay * m2 + step * (x[j] - products[j]))
            neither = -min(m3, decay * m3 + step * (one - own - x[j] + products[j]))
            multipliers[0, pair], multipliers[1, pair] = m0 + both, m1 + first
            multipliers[2, pair], multipliers[3, pair] = m2 + second, m3 + neither
            pairs[i, j] += both - first - second + neither
            added[j] += second - neither
            own_added += first - neither
            neither_added += neither
        added[i] += own_added
        constant += float(neither_added)
        for j in range(i):
            pairs[j, i] = pairs[i, j]
    for i in range(gain.size):
        gain[i] += added[i]
    return constant
