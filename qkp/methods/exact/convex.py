"""The convex bound, and the factorisation that proves it.

For binary x with k ones, any diagonal u and any stiffness s, the profit equals

    b.x - x'Hx / 2 + s k**2 / 2,   where b = gain + u and H = 2 diag(u) + s 11' - pairs.

If H = LL', that is concave, and its maximum over all real x under a few linear rows has a closed
form in the inner products of L^-1 b, L^-1 1, L^-1 w and the columns of L^-1. So one factorisation
bounds every count, and both decisions on every item, in O(1) each. The gains and the pairs are
those that `inequalities.reformulate` gives.
"""

from typing import Self

import numpy as np

from qkp.kernels import ROUNDING, aligned_zeros, in_place
from qkp.methods.exact.cholesky import factorise, inverse_products, solve_rows
from qkp.methods.exact.inequalities import Multipliers, reformulate
from qkp.problem import Floats, Problem

Scalars = tuple[float, float, float, float]  # the constant, stiffness, magnitude and room
PIVOT_FLOOR = 1e-9  # of the weights' norm: equal weights make the capacity repeat the count
_NO_ITEM = np.array([[0.0], [0.0], [0.0], [1.0]])  # leaving it out is no condition


class Certificate:
    """The proof that H is positive definite, and the bounds that follow from it."""

    def __init__(self, factor: Floats, solved: Floats, items: int, scalars: Scalars) -> None:
        self._factor, self._solved, self._items, self._scalars = factor, solved, items, scalars
        self._gram = np.einsum("ai,bi->ab", solved, solved)
        self._cross: Floats | None = None  # as costly as the factor, so only found on demand

    @classmethod
    def prove(
        cls, problem: Problem, multipliers: Multipliers, diagonal: Floats, stiffness: float
    ) -> Self | None:
        """Factorise H, in O(items**3). None if that breaks down, or the clock stops it."""
        m = diagonal.size
        order = -(-m // 4) * 4  # the identity pads H to this
        matrix, rows = aligned_zeros((order, order), np.float64), np.zeros((4, order))
        gain = rows[0, :m]
        constant = reformulate(problem[:4], multipliers, matrix, gain)
        if not constant < np.inf:
            return None
        np.subtract(stiffness, matrix[:m], out=matrix[:m])
        matrix.ravel()[:: order + 1] += np.concatenate((2 * diagonal, np.ones(order - m)))
        if not factorise(matrix):
            return None
        # Its square is at least the absolute sum of all terms of the profit.
        magnitude = float(np.sqrt(2 * abs(diagonal) + stiffness + abs(gain)).sum())
        gain += diagonal
        rows[1, :m], rows[2, :m] = 1.0, problem.weights
        solve_rows(matrix, rows)
        return cls(matrix, rows, m, (constant, stiffness, magnitude, float(problem.capacity)))

    def bounds(self, counts: range) -> Floats:
        """At least the profit of any answer with each of the `counts`."""
        return self._bounds(counts, _NO_ITEM, 1)[:, 0, 0]

    def probes(self, counts: range) -> Floats:
        """The bounds over all `counts` with each item left out (row 0) and packed (row 1)."""
        if self._cross is None:
            self._cross = inverse_products(self._factor, self._solved)
        if self._cross is None:
            return np.full((2, self._items), np.inf)
        return np.asarray(self._bounds(counts, self._cross, self._items).max(axis=0))

    def _bounds(self, counts: range, cross: Floats, items: int) -> Floats:
        bounds = np.empty((len(counts), 2, items))
        _maximise(self._gram, cross, *self._scalars, len(self._factor), counts.start, bounds)
        return bounds


@in_place
def _maximise(
    gram: Floats,
    cross: Floats,
    constant: float,
    stiffness: float,
    magnitude: float,
    room: float,
    order: int,
    first_count: int,
    bounds: Floats,
) -> None:
    """Fill ``bounds[count, decision, item]``, counting from the first count.

    `gram` has the inner products under H^-1 among b, 1 and w. Column i of `cross` has those of
    unit vector i with b, 1, w and itself.

    The prices of the three rows minimise the bound, but any would be valid. Cholesky's method and
    its solves are backward stable, which puts their error below the margin however
    ill-conditioned H is.
    """
    bb, b1, bw = gram[0, 0], gram[0, 1], gram[0, 2]
    ones, w1, ww = gram[1, 1], gram[1, 2], gram[2, 2]
    for case in range(2 * len(bounds)):
        count, decision = float(first_count + (case >> 1)), case & 1
        for item in range(bounds.shape[2]):
            eb, e1, ew, ee = cross[0, item], cross[1, item], cross[2, item], cross[3, item]

            # Eliminate the count's price and then the item's from the optimality conditions.
            too_many = b1 - count
            item_pivot = ee - e1 * e1 / ones
            item_weight = ew - e1 * w1 / ones
            item_excess = eb - decision - e1 * too_many / ones
            weight_pivot = ww - w1 * w1 / ones - item_weight * item_weight / item_pivot
            overweight = bw - room - w1 * too_many / ones - item_weight * item_excess / item_pivot
            weight_price = max(overweight, 0.0) / (abs(weight_pivot) + PIVOT_FLOOR * ww + 1e-100)
            item_price = (item_excess - item_weight * weight_price) / item_pivot
            count_price = (too_many - w1 * weight_price - e1 * item_price) / ones

            value = constant + (bb + stiffness * count * count) / 2
            value += count_price * (count - b1 + count_price * ones / 2 + weight_price * w1)
            value += weight_price * (room - bw + weight_price * ww / 2 + item_price * ew)
            value += item_price * (decision - eb + item_price * ee / 2 + count_price * e1)
            size = magnitude + np.sqrt(bb) + abs(count_price) * np.sqrt(ones)
            size += weight_price * np.sqrt(ww) + abs(item_price) * np.sqrt(ee)
            value += ROUNDING * ((order + 8) * size * size + 4 * weight_price * room)
            bounds[case >> 1, decision, item] = value if value < np.inf else np.inf  # not NaN
