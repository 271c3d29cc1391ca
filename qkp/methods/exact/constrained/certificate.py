"""The convex bound, and the factorisation that proves it.

An answer's profit can only rise if we add, for any numbers u, t and p, and any s >= 0,

    u_i (x_i - x_i**2)                            for each item,
    -t x_i x_j                                    for each conflict, and
    s (radius**2 - y**2) + |p| radius - p y       for each row, where y is its sum less its centre.

The sum is ``constant + b.x - x'Hx / 2``. If H = LL' and Lz = b, that is
``constant + |z|**2 / 2 - |L'x - z|**2 / 2``, so the first two terms bound it. Deciding x_i keeps
L'x on a plane, whose distance from z lowers the bound. No sign of any profit matters.
The gains and the pairs are those that `inequalities.reformulate` gives.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from qkp.kernels import ROUNDING, aligned_zeros, in_place
from qkp.methods.exact.cholesky import factorise, inverse_products, solve_rows
from qkp.methods.exact.constrained.dense_model import DenseModel
from qkp.methods.exact.inequalities import Multipliers, reformulate
from qkp.problem import Floats, Ints

STIFFEST = 1e3  # in units of the profits' spread: nearly an equation, yet far from rounding errors
_EDGES = -np.cos(np.linspace(0, np.pi, 65))  # the cells are finest at the sides, where answers are
_DECISIONS = np.array([[0.0], [1.0]])


@dataclass(frozen=True)
class Certificate:
    """The proof that H is positive definite, and the bounds that follow from it.

    Cholesky's method and its solves are backward stable: they are exact for an H that is off by
    ``error * sqrt(H_ii H_jj)`` in each entry, however ill-conditioned it is. Over binary x that
    moves the profit by less than ``error * size**2``, and a plane by less than ``error * size``.
    Forming H, b and the constant is off by less than ``error * magnitude``.
    """

    bound: float
    model: DenseModel
    stiffness: Floats  # each row's s
    prices: Floats  # and its p
    factor: Floats
    solved: Floats  # z in row 0
    error: float
    size: float

    @classmethod
    def prove(
        cls,
        model: DenseModel,
        multipliers: Multipliers,
        diagonal: Floats,
        row_prices: Floats,
        conflict_prices: Floats,
    ) -> Self | None:
        """Factorise H, in O(items**3). None if that breaks down, or the clock stops it."""
        m = diagonal.size
        order = -(-m // 4) * 4  # as the factorisation needs; the identity pads H
        matrix, solved = aligned_zeros((order, order), np.float64), np.zeros((4, order))
        np.fill_diagonal(matrix, 1)
        b = solved[0, :m]
        constant = reformulate(model.profits, multipliers, matrix[:m], b)
        if not constant < np.inf:
            return None
        rows = _row_multipliers(model, row_prices)
        added, magnitude = _convexify(model, diagonal, conflict_prices, *rows, matrix, b)
        trace = matrix.trace()
        if not factorise(matrix):
            return None
        solve_rows(matrix, solved)
        square, error = float((b * b).sum()), ROUNDING * (m + model.centre.size + 8)
        size = float(np.sqrt(m * trace) + np.sqrt(square))
        bound = constant + added + square / 2 + error * (size * size + magnitude + constant)
        bound = bound if bound < np.inf else np.inf  # and not NaN
        return cls(bound, model, *rows, matrix, solved, error, size)

    def probes(self) -> Floats:
        """The bounds with each item left out (row 0) and packed (row 1)."""
        m = len(self.model.rows)
        if (products := inverse_products(self.factor, self.solved)) is None:
            return np.full((2, m), self.bound)
        distances = np.abs(_DECISIONS - products[0, :m]) / np.sqrt(products[3, :m])
        return self.bound - self._cost(distances)

    def hopeless_ends(self, needed: float) -> Ints:
        """How far each row's lower (row 0) and upper side (row 1) can move in, and lose no answer
        worth `needed`.

        A row's interval is cut into cells. In each, the row's own term is at least its lesser value
        at the two edges, as it is concave, and L'x stays between two planes.
        """
        rows, centre, radius = self.model.rows, self.model.centre, self.model.radius
        normals = np.zeros((centre.size + centre.size % 2, len(self.factor)))
        normals[: centre.size, : len(rows)] = rows.T
        solve_rows(self.factor, normals)
        normals, edges = normals[: centre.size], _EDGES[:, None] * radius
        terms = self.stiffness * (radius * radius - edges * edges) - self.prices * edges
        terms += np.abs(self.prices) * radius
        blur = self.error * (np.abs(centre) + radius)
        beyond = edges + (centre - np.einsum("ri,i", normals, self.solved[0]))
        lengths = np.sqrt(np.einsum("ri,ri->r", normals, normals)) + 1e-100
        distances = (np.maximum(beyond[:-1], -beyond[1:]) - blur) / lengths
        hopeless = self.bound - np.minimum(terms[:-1], terms[1:]) - self._cost(distances) < needed
        cells = np.array([hopeless.argmin(axis=0), hopeless[::-1].argmin(axis=0)])
        steps = (1 + _EDGES[cells]) * radius - 2 * self.model.padding - blur
        return np.asarray(np.ceil(steps).clip(0), np.int64)

    def _cost(self, distances: Floats) -> Floats:
        """The least that the bound falls if L'x is so far from z."""
        sure: Floats = np.fmax(distances * (1 - self.error) - self.error * self.size, 0)
        return sure * sure / 2


def _row_multipliers(model: DenseModel, prices: Floats) -> tuple[Floats, Floats]:
    """Each row's s and p. Its price goes into s, but for what a narrow interval cannot take."""
    price = np.sqrt((prices**2).sum(axis=1)) + 1e-100
    stiffest = STIFFEST * model.spread * len(model.rows) / ((model.rows**2).sum(axis=0) + 1e-9)
    stiffness = np.minimum(price / (2 * model.radius + 1e-100), stiffest) * prices.any(axis=1)
    return stiffness, prices[:, 0] * (1 - 2 * stiffness * model.radius / price)


@in_place
def _convexify(
    model: DenseModel,
    diagonal: Floats,
    conflict_prices: Floats,
    stiffness: Floats,
    prices: Floats,
    matrix: Floats,
    b: Floats,
) -> tuple[float, float]:
    """Turn the pairs in `matrix` into H's lower triangle, and the gains into `b`.

    Returns the constant, and the sum of all terms' sizes.
    """
    m, conflicts = diagonal.size, model.conflicts
    constant = magnitude = 0.0
    for i in range(m):
        for j in range(i):
            matrix[i, j] = -matrix[i, j]
        for k in range(conflicts.start[i], conflicts.start[i + 1]):
            matrix[i, conflicts.to[k]] += conflict_prices[k]
        magnitude += abs(b[i])
        matrix[i, i], b[i] = 2 * diagonal[i], b[i] + diagonal[i]
        for j in range(i + 1):
            magnitude += abs(matrix[i, j])
    for r in range(stiffness.size):
        s, p, centre, radius = stiffness[r], prices[r], model.centre[r], model.radius[r]
        if s == 0 and p == 0:
            continue
        constant += s * (radius**2 - centre**2) + abs(p) * radius + p * centre
        reach = abs(centre) + radius
        for i in range(m):
            a = model.rows[i, r]
            if a != 0:
                reach += abs(a)
                b[i] += (2 * s * centre - p) * a
                for j in range(i + 1):
                    matrix[i, j] += 2 * s * a * model.rows[j, r]
        magnitude += (s * reach + abs(p)) * reach
    return constant, magnitude
