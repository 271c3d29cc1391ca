"""The convex bound, and the factorisation that proves it.

An answer's profit can only rise if we add, for any numbers u, t and p, and any s >= 0,

    u_i (x_i - x_i**2)                            for each item,
    -t x_i x_j                                    for each conflict, and
    s (radius**2 - y**2) + |p| radius - p y       for each row, where y is its sum less its centre.

The sum is ``constant + b.x - x'Hx / 2``. If H = LL' and Lz = b, that is
``constant + |z|**2 / 2 - |L'x - z|**2 / 2``, so the first two terms bound it. Deciding x_i keeps
L'x on a plane, whose distance from z lowers the bound. No sign of any profit matters.
"""

import numpy as np

from qkp.kernels import ROUNDING, in_place
from qkp.methods.exact.cholesky import factorise, inverse_products, solve_rows
from qkp.methods.exact.constrained.dense_model import DenseModel
from qkp.methods.exact.constrained.embedding import Embedding
from qkp.problem import Floats, current_deadline

STIFFEST = 1e3  # in units of the profits' spread: nearly an equation, yet far from rounding errors
MAX_SHIFTS = 40  # each three times the last
_DECISIONS = np.array([[0.0], [1.0]])


def convex_bounds(model: DenseModel, state: Embedding, shift: float) -> tuple[float, Floats]:
    """The bound, and the bounds with each item left out (row 0) and packed (row 1).

    The diagonal u is the relaxation's plus `shift`, which grows until H is positive definite. If
    the clock stops that, the bounds are infinite.

    Cholesky's method and its solves are backward stable: they are exact for an H that is off by
    ``error * sqrt(H_ii H_jj)`` in each entry, however ill-conditioned it is. Over binary x that
    moves the profit by less than ``error * size**2``, and a plane by less than ``error * size``.
    Forming H, b and the constant is off by less than ``error * magnitude``.
    """
    m, multipliers = model.gain.size, _row_multipliers(model, state)
    order = -(-m // 4) * 4  # as the factorisation needs; the identity pads H
    for _ in range(MAX_SHIFTS):
        matrix, solved = np.eye(order), np.zeros((4, order))
        constant, magnitude = _convexify(model, state, shift, *multipliers, matrix, solved[0])
        trace = matrix.trace()
        if factorise(matrix):
            solve_rows(matrix, solved)
            if (products := inverse_products(matrix, solved)) is None:
                break
            square, error = (solved[0] ** 2).sum(), ROUNDING * (m + model.centre.size + 8)
            size = np.sqrt(m * trace) + np.sqrt(square)
            bound = float(constant + square / 2 + error * (size**2 + magnitude))
            distances = np.abs(_DECISIONS - products[0, :m]) / np.sqrt(products[3, :m])
            return bound, bound - np.fmax(distances * (1 - error) - error * size, 0) ** 2 / 2
        if current_deadline().expired():
            break
        shift *= 3
    return np.inf, np.full((2, m), np.inf)


def _row_multipliers(model: DenseModel, state: Embedding) -> tuple[Floats, Floats]:
    """Each row's s and p. Its price goes into s, but for what a narrow interval cannot take."""
    price = np.sqrt((state.rows**2).sum(axis=1)) + 1e-100
    stiffest = STIFFEST * model.spread * model.gain.size / ((model.rows**2).sum(axis=0) + 1e-9)
    stiffness = np.minimum(price / (2 * model.radius + 1e-100), stiffest) * state.rows.any(axis=1)
    return stiffness, state.rows[:, 0] * (1 - 2 * stiffness * model.radius / price)


@in_place
def _convexify(
    model: DenseModel,
    state: Embedding,
    shift: float,
    stiffness: Floats,
    prices: Floats,
    matrix: Floats,
    b: Floats,
) -> tuple[float, float]:
    """Set `b` and H's lower triangle. Returns the constant, and the sum of all terms' sizes."""
    m, conflicts = model.gain.size, model.conflicts
    constant = magnitude = 0.0
    for i in range(m):
        for j in range(i):
            matrix[i, j] = -model.pairs[i, j]
        for k in range(conflicts.start[i], conflicts.start[i + 1]):
            matrix[i, conflicts.to[k]] = state.conflicts[k]
        u = state.diagonal[i] + shift
        matrix[i, i], b[i] = 2 * u, model.gain[i] + u
        magnitude += abs(model.gain[i])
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
