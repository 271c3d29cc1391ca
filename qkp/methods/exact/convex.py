"""The convex bound, and the factorisation that proves it.

For binary x with k ones, any diagonal u and any stiffness s, the profit equals

    b.x - x'Hx / 2 + s k**2 / 2,   where b = gain + u and H = 2 diag(u) + s 11' - pairs.

If H = LL', that is concave, and its maximum over all real x under a few linear rows has a closed
form in the inner products of L^-1 b, L^-1 1, L^-1 w and the columns of L^-1. So one factorisation
bounds every count, and both decisions on every item, in O(1) each.
"""

from typing import NamedTuple

import numpy as np

from qkp.kernels import kernel, must_stop
from qkp.methods.exact.semidefinite import Core
from qkp.methods.exact.subproblem import ROUNDING
from qkp.problem import Floats


class Certificate(NamedTuple):
    """Inner products under H^-1 among b, 1, w and the unit vectors."""

    gram: Floats  # among b, 1 and w
    cross: Floats  # column i: of unit vector i with b, 1, w and itself; then a neutral column
    stiffness: float
    magnitude: float  # its square is at least the absolute sum of all terms of the profit


@kernel
def certify(core: Core, diagonal: Floats, shift: float, stiffness: float) -> Certificate:
    """Factorise for ``diagonal + shift``, raising the shift until H is positive definite.

    O(items**3). If the clock stops it, every bound of the result is infinite.
    """
    m = diagonal.size
    rows = np.zeros((m, 2 * m + 3))
    gram, cross = np.zeros((3, 3)), np.zeros((4, m + 1))
    while not _factorise(core, diagonal, shift, stiffness, rows):
        shift *= 3
        if must_stop() or not 0 < shift < np.inf:
            return Certificate(gram, cross, stiffness, np.inf)

    magnitude = 0.0
    for i in range(m):
        magnitude += np.sqrt(2 * (abs(diagonal[i]) + shift) + stiffness + core.gain[i])
        inverse = rows[i, m + 3 :]
        for a in range(3):
            solved = rows[i, m + a]
            for b in range(3):
                gram[a, b] += solved * rows[i, m + b]
            for j in range(i + 1):
                cross[a, j] += solved * inverse[j]
        for j in range(i + 1):
            cross[3, j] += inverse[j] ** 2
    cross[3, m] = 1.0
    return Certificate(gram, cross, stiffness, magnitude)


@kernel
def _factorise(core: Core, diagonal: Floats, shift: float, stiffness: float, rows: Floats) -> bool:
    """Set `rows` to L^-1 [H, b, 1, w, I] by Cholesky's method. False if it breaks down."""
    m = diagonal.size
    for i in range(m):
        for j in range(m):
            rows[i, j] = stiffness - core.pairs[i, j]
            rows[i, m + 3 + j] = 0.0
        rows[i, i] += 2 * (diagonal[i] + shift)
        rows[i, m] = core.gain[i] + (diagonal[i] + shift)
        rows[i, m + 1], rows[i, m + 2], rows[i, m + 3 + i] = 1.0, core.weights[i], 1.0
        _eliminate(rows, i)
        if not rows[i, i] > 0 or (i % 256 == 255 and must_stop()):
            return False
        root = np.sqrt(rows[i, i])
        for j in range(np.uintp(i), np.uintp(m + 4 + i)):
            rows[i, j] /= root
    return True


@kernel
def _eliminate(rows: Floats, i: int) -> None:
    """Subtract the finished rows from row i, four at a time. Unsigned indices let it vectorise."""
    m = rows.shape[0]
    row = rows[i]
    for p in range(0, i - 3, 4):
        a, b, c, d = rows[p, i], rows[p + 1, i], rows[p + 2, i], rows[p + 3, i]
        for j in range(np.uintp(i), np.uintp(m + 7 + p)):
            row[j] -= a * rows[p, j] + b * rows[p + 1, j] + c * rows[p + 2, j] + d * rows[p + 3, j]
    for p in range(i - i % 4, i):
        a = rows[p, i]
        for j in range(np.uintp(i), np.uintp(m + 4 + p)):
            row[j] -= a * rows[p, j]


@kernel
def bound(proof: Certificate, count: int, room: float, item: int, decision: int) -> float:
    """At least the profit of any `count` items within `room` that have ``x[item] == decision``.

    Item -1 with decision 0 adds no condition. The prices of the three rows minimise the bound, but
    any would be valid. Cholesky's method and its solves are backward stable, which puts their
    error below the margin however ill-conditioned H is.
    """
    gram, cross = proof.gram, proof.cross
    bb, b1, bw, ones, w1, ww = (
        gram[0, 0],
        gram[0, 1],
        gram[0, 2],
        gram[1, 1],
        gram[1, 2],
        gram[2, 2],
    )
    eb, e1, ew, ee = cross[0, item], cross[1, item], cross[2, item], cross[3, item]

    # Eliminate the count's price and then the item's from the three optimality conditions.
    too_many = b1 - count
    item_pivot = ee - e1 * e1 / ones
    item_weight = ew - e1 * w1 / ones
    item_excess = eb - decision - e1 * too_many / ones
    weight_pivot = ww - w1 * w1 / ones - item_weight**2 / item_pivot
    overweight = bw - room - w1 * too_many / ones - item_weight * item_excess / item_pivot
    weight_price = max(overweight, 0.0) / (abs(weight_pivot) + 1e-9 * ww + 1e-100)
    item_price = (item_excess - item_weight * weight_price) / item_pivot
    count_price = (too_many - w1 * weight_price - e1 * item_price) / ones

    value = (bb + proof.stiffness * count**2) / 2
    value += count_price * (count - b1 + count_price * ones / 2 + weight_price * w1)
    value += weight_price * (room - bw + weight_price * ww / 2 + item_price * ew)
    value += item_price * (decision - eb + item_price * ee / 2 + count_price * e1)
    size = proof.magnitude + np.sqrt(bb) + abs(count_price) * np.sqrt(ones)
    size += weight_price * np.sqrt(ww) + abs(item_price) * np.sqrt(ee)
    value += ROUNDING * ((cross.shape[1] + 8) * size**2 + 4 * weight_price * room)
    return value if value < np.inf else np.inf  # not a number proves nothing


@kernel
def probe(proof: Certificate, count: int, room: float) -> Floats:
    """The bounds with each item left out (row 0) and packed (row 1)."""
    bounds = np.empty((2, proof.cross.shape[1] - 1))
    for decision in range(2):
        for item in range(bounds.shape[1]):
            bounds[decision, item] = bound(proof, count, room, item, decision)
    return bounds


@kernel
def bound_counts(proof: Certificate, room: float, bounds: Floats) -> None:
    """Lower each ``bounds[count]`` to what `proof` shows."""
    for count in range(bounds.size):
        bounds[count] = min(bounds[count], bound(proof, count, room, -1, 0))
