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
from qkp.methods.exact.constrained.dense_model import DenseModel
from qkp.methods.exact.constrained.embedding import Embedding
from qkp.problem import Floats, current_deadline

STIFFEST = 1e3  # in units of the profits' spread: nearly an equation, yet far from rounding errors
MAX_SHIFTS = 40


def convex_bounds(model: DenseModel, state: Embedding, shift: float) -> tuple[float, Floats]:
    """The bound, and the bounds with each item left out (row 0) and packed (row 1).

    The diagonal u is the relaxation's plus `shift`, which grows until H is positive definite.
    """
    m = model.gain.size
    size = np.sqrt((state.rows**2).sum(axis=1))
    stiffest = STIFFEST * model.spread * m / ((model.rows**2).sum(axis=0) + 1e-9)
    stiffness = np.minimum(size / (2 * model.radius + 1e-100), stiffest)
    prices = state.rows[:, 0] * (1 - 2 * stiffness * model.radius / (size + 1e-100))
    table, probes = np.empty((m, 2 * m + 1)), np.zeros((2, m))
    for _ in range(MAX_SHIFTS):
        constant, magnitude = _convexify(model, state, shift, stiffness, prices, table)
        if _factorise(table):
            return _bound(table, constant, magnitude, model.centre.size, probes), probes
        if current_deadline().expired():
            break
        shift *= 3
    return np.inf, probes + np.inf


@in_place
def _convexify(
    model: DenseModel,
    state: Embedding,
    shift: float,
    stiffness: Floats,
    prices: Floats,
    table: Floats,
) -> tuple[float, float]:
    """Set `table` to [H, b, I]. Returns the constant, and the sum of the sizes of all terms."""
    m, conflicts = model.gain.size, model.conflicts
    constant = magnitude = 0.0
    for i in range(m):
        for j in range(m):
            table[i, j], table[i, m + 1 + j] = -model.pairs[i, j], 0.0
        for k in range(conflicts.start[i], conflicts.start[i + 1]):
            table[i, conflicts.to[k]] = state.conflicts[k]
        u = state.diagonal[i] + shift
        table[i, i], table[i, m], table[i, m + 1 + i] = 2 * u, model.gain[i] + u, 1.0
        magnitude += abs(model.gain[i]) + abs(u)
        for j in range(i + 1):
            magnitude += abs(table[j, i])
    for r in range(stiffness.size):
        s, p, centre, radius = stiffness[r], prices[r], model.centre[r], model.radius[r]
        constant += s * (radius**2 - centre**2) + abs(p) * radius + p * centre
        reach = abs(centre) + radius
        for i in range(m if s > 0 or p != 0 else 0):
            a = model.rows[i, r]
            if a != 0:
                reach += abs(a)
                table[i, m] += (2 * s * centre - p) * a
                for j in range(np.uintp(i), np.uintp(m)):
                    table[i, j] += 2 * s * a * model.rows[j, r]
        magnitude += (s * reach + abs(p)) * reach
    return constant, magnitude


@in_place
def _factorise(table: Floats) -> bool:
    """Multiply `table` by L^-1 from the left, by Cholesky's method. False if that breaks down.

    Only H's upper triangle is read. Rows go four at a time, and unsigned indices let it vectorise.
    """
    m = table.shape[0]
    for i in range(m):
        for p in range(0, i - 3, 4):
            a, b, c, d = table[p, i], table[p + 1, i], table[p + 2, i], table[p + 3, i]
            for j in range(np.uintp(i), np.uintp(m + 5 + p)):
                table[i, j] -= (
                    a * table[p, j]
                    + b * table[p + 1, j]
                    + c * table[p + 2, j]
                    + d * table[p + 3, j]
                )
        for p in range(i - i % 4, i):
            a = table[p, i]
            for j in range(np.uintp(i), np.uintp(m + 2 + p)):
                table[i, j] -= a * table[p, j]
        if not table[i, i] > 0:
            return False
        scale = 1 / np.sqrt(table[i, i])
        for j in range(np.uintp(i), np.uintp(m + 2 + i)):
            table[i, j] *= scale
    return True


@in_place
def _bound(table: Floats, constant: float, magnitude: float, rows: int, probes: Floats) -> float:
    """The bound, with a margin for rounding. Sets `probes`, which must hold zeros.

    Cholesky's method and its solves are backward stable: they are exact for an H that is off by
    ``error * sqrt(H_ii H_jj)`` in each entry, however ill-conditioned it is. Over binary x that
    moves the profit by less than ``error * size**2``, and a plane by less than ``error * size``.
    """
    m = table.shape[0]
    square = trace = 0.0
    for i in range(m):
        square += table[i, m] ** 2
        for j in range(i + 1):
            probes[0, j] += table[i, m + 1 + j] * table[i, m]
            probes[1, j] += table[i, m + 1 + j] ** 2
            trace += table[j, i] ** 2
    error, size = ROUNDING * (m + rows + 8), np.sqrt(m * trace) + np.sqrt(square)
    bound: float = constant + square / 2 + error * (size**2 + magnitude)
    for j in range(m):
        peak, length = probes[0, j], np.sqrt(probes[1, j])
        for decision in range(2):
            distance = abs(decision - peak) / length * (1 - error) - error * size
            probes[decision, j] = bound - (distance**2 / 2 if distance > 0 else 0.0)
    return bound
