"""The points of a semidefinite relaxation, and the products that its ascent spends its time on.

Each x_i becomes a point on the sphere whose poles are 0 and e = (1, 0, ...), and x_i x_j becomes
the inner product of two points. An array of points has a row for each coordinate, and its rows and
those of the pair profits are padded with zeros. No proof depends on the accuracy here, so single
precision will do.
"""

import numpy as np
from numpy.typing import NDArray

from qkp.kernels import inline, vectorised
from qkp.problem import Floats

Singles = NDArray[np.float32]

LANES = 8  # both sides of an array of points are multiples of this, so SIMD loops leave no rest
TINY = 1e-100  # keeps a length that is divided by above zero
_MULTIPLIER, _INCREMENT = 6364136223846793005, 1442695040888963407  # of Knuth's MMIX generator


def padded(points: Singles, rank: int) -> Singles:
    """A copy with at least `rank` coordinates, and rows of whole lanes."""
    have, items = points.shape
    wide = np.zeros((max(have, rank), -(-items // LANES) * LANES), np.float32)
    wide[:have, :items] = points
    return wide


@inline
def attract(pairs: Singles, points: Singles, i: int, force: Floats, following: Floats) -> None:
    """Set `force` to the pull of the pairs on point i. The points must be taken in order.

    An even i also finds the next one's in `following`, to which its own move must be added. Two
    points by four coordinates fill the registers, and halve the reading.
    """
    if i & 1:
        for r in range(len(points)):
            force[r] = following[r]
        return
    next_item = np.uint64(min(i + 1, len(pairs) - 1))
    for r in range(0, len(points), 4):
        a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = np.float32(0)
        for j in range(points.shape[1]):
            a, b = pairs[i, j], pairs[next_item, j]
            p0, p1, p2, p3 = points[r, j], points[r + 1, j], points[r + 2, j], points[r + 3, j]
            a0, a1, a2, a3 = a0 + a * p0, a1 + a * p1, a2 + a * p2, a3 + a * p3
            b0, b1, b2, b3 = b0 + b * p0, b1 + b * p1, b2 + b * p2, b3 + b * p3
        force[r], force[r + 1], force[r + 2], force[r + 3] = a0, a1, a2, a3
        following[r], following[r + 1], following[r + 2], following[r + 3] = b0, b1, b2, b3


@inline
def jolt(force: Floats, rank: int, size: float, random: int) -> int:
    """Add noise of this `size` across the axis. Returns the next state of the `random` numbers."""
    random = random * _MULTIPLIER + _INCREMENT
    force[1 + ((random >> 32 & 0xFFFF) * (rank - 1) >> 16)] += size if random > 0 else -size
    return random


@inline
def aim(force: Floats, point: Floats | Singles, overshoot: float) -> float:
    """Turn the `force` on a point into its new place, and return the force's strength.

    The best place is where the force points to from the sphere's centre, e / 2. Going past it by
    ``overshoot / (1 - overshoot)`` of the way is over-relaxation, which speeds up slow drifts.
    """
    strength = length = TINY
    for r in range(point.size):
        strength += force[r] * force[r]
    strength = np.sqrt(strength)
    force[0] += overshoot * strength
    for r in range(point.size):
        force[r] -= 2 * overshoot * strength * point[r]
        length += force[r] * force[r]
    scale = 0.5 / np.sqrt(length)
    for r in range(point.size):
        force[r] *= scale
    force[0] += 0.5
    return float(strength)


@vectorised
def inner_products(points: Singles, products: Singles) -> None:
    """Fill the lower half of `products`. O(rank * items**2)."""
    for i in range(len(products)):
        lanes = -(-i // LANES) * LANES
        for j in range(lanes):
            products[i, j] = 0
        for r in range(0, len(points), 8):
            a, b, c, d = points[r, i], points[r + 1, i], points[r + 2, i], points[r + 3, i]
            e, f, g, h = points[r + 4, i], points[r + 5, i], points[r + 6, i], points[r + 7, i]
            for j in range(lanes):
                total = a * points[r, j] + b * points[r + 1, j] + c * points[r + 2, j]
                total += d * points[r + 3, j] + e * points[r + 4, j] + f * points[r + 5, j]
                products[i, j] += total + g * points[r + 6, j] + h * points[r + 7, j]
