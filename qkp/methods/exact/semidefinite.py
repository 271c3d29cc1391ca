"""Finds a good diagonal for the convex bound, by solving the semidefinite relaxation roughly.

Each x_i becomes a point on the sphere whose poles are 0 and e = (1, 0, ...), and x_i x_j becomes
the inner product of two points. The points add up to ``size * e``, and their first coordinates obey
the capacity. Coordinate ascent on an augmented Lagrangian solves this, and the force that presses
a point against its sphere is that item's diagonal entry. No proof depends on the accuracy here.
"""

from typing import NamedTuple

import numpy as np

from qkp.kernels import inline, kernel, must_stop
from qkp.problem import Floats

RANK = 6
MAX_SWEEPS = 60
SETTLED = 2e-3  # a sweep that changes less than this share of the gap is the last
NUDGE = 0.004


class Core(NamedTuple):
    """Choose exactly `size` of a few items within `room`."""

    pairs: Floats
    gain: Floats
    weights: Floats
    room: float
    size: int


class Relaxation(NamedTuple):
    """The state of the ascent, from which a child node starts."""

    points: Floats  # one row per item
    diagonal: Floats
    prices: Floats  # of the size, in each coordinate, and last of the capacity


@kernel
def ascend(core: Core, state: Relaxation, needed: float) -> tuple[float, float]:
    """Improve `state` until its value is settled, relative to its distance from `needed`.

    Returns that value and the spread of the pair profits. A sweep costs O(RANK * items**2).
    """
    points = state.points
    m = core.gain.size
    pull = np.zeros((RANK, m))  # the objective's gradient at each point
    for i in range(m):
        pull[0, i] += core.gain[i]
        for r in range(RANK):
            if r:  # a point exactly at a pole could never leave it
                points[i, r] += NUDGE * ((i * 7 + r * r * (i + 3)) % 11 - 5)
            _add_row(pull, r, core.pairs, i, points[i, r])
    mean, spread = _mean_and_spread(core)
    value = 0.0
    for sweep in range(MAX_SWEEPS):
        change = _sweep(core, state, pull, mean, spread)
        value = _lagrangian(core, state, pull)
        if (sweep > 1 and change < SETTLED * abs(value - needed)) or (m > 200 and must_stop()):
            break
    return value, spread


@inline
def _add_row(pull: Floats, r: int, pairs: Floats, i: int, factor: float) -> None:
    for j in range(pairs.shape[1]):
        pull[r, j] += factor * pairs[i, j]


@kernel
def _mean_and_spread(core: Core) -> tuple[float, float]:
    """The mean and the standard deviation of the pair profits, the latter kept above zero."""
    m = core.gain.size
    total = squares = gain = 0.0
    for i in range(m):
        gain += core.gain[i]
        for j in range(i):
            total += core.pairs[i, j]
            squares += core.pairs[i, j] ** 2
    pairs = m * (m - 1) / 2
    mean = total / pairs
    return mean, np.sqrt(max(squares / pairs - mean**2, 0.0)) + 1e-3 * (mean + gain / m + 1)


@kernel
def _penalties(core: Core, state: Relaxation, spread: float) -> tuple[float, float, float]:
    """Penalties for the size and the capacity, inverse to how readily the points respond.

    The third value is the typical weight of a responsive item. Measuring weights from it keeps the
    two rows from pulling against each other.
    """
    total = first = second = 0.0
    for i in range(core.gain.size):
        x = state.points[i, 0]
        response = (max(x * (1 - x), 0.0) + 0.02) / (max(state.diagonal[i], 0.0) + spread)
        total += response
        first += response * core.weights[i]
        second += response * core.weights[i] ** 2
    centre = first / total
    return 1 / total, 1 / (second - centre * first + 1e-9 * (second + total)), centre


@kernel
def _sweep(core: Core, state: Relaxation, pull: Floats, mean: float, spread: float) -> float:
    """Move each point to its best place, then the prices. Returns the change, in profit units."""
    points, diagonal, prices = state
    size_penalty, weight_penalty, centre = _penalties(core, state, spread)
    restraint = size_penalty + mean  # the mean pair profit draws all points the same way
    excess, force = np.zeros(RANK), np.empty(RANK)
    excess[0] = -core.size
    overweight = centre * core.size - core.room
    for i in range(diagonal.size):
        overweight += (core.weights[i] - centre) * points[i, 0]
        for r in range(RANK):
            excess[r] += points[i, r]

    change = 0.0
    for i in range(diagonal.size):
        offset = core.weights[i] - centre
        inertia = restraint + weight_penalty * offset**2
        for r in range(RANK):
            force[r] = pull[r, i] - prices[r] - restraint * excess[r] + inertia * points[i, r]
        weight_price = max(prices[RANK] + weight_penalty * overweight, 0.0)
        force[0] -= weight_price * offset + prices[RANK] * centre + inertia / 2
        strength = 1e-100
        for r in range(RANK):
            strength += force[r] ** 2
        strength = np.sqrt(strength)
        diagonal[i] = strength - inertia / 2
        for r in range(RANK):
            step = force[r] * (0.5 / strength) - points[i, r]
            if r == 0:
                step += 0.5
                overweight += offset * step
            points[i, r] += step
            excess[r] += step
            change += strength * step**2
            _add_row(pull, r, core.pairs, i, step)

    rise = max(weight_penalty * overweight, -prices[RANK])
    prices[RANK] += rise
    prices[0] -= rise * centre
    for r in range(RANK):
        prices[r] += size_penalty * excess[r]
        change += restraint * excess[r] ** 2
    return change + rise**2 / weight_penalty


@kernel
def _lagrangian(core: Core, state: Relaxation, pull: Floats) -> float:
    points, _, prices = state
    value: float = prices[0] * core.size + prices[RANK] * core.room
    for i in range(core.gain.size):
        value += (core.gain[i] / 2 - prices[RANK] * core.weights[i]) * points[i, 0]
        for r in range(RANK):
            value += (pull[r, i] / 2 - prices[r]) * points[i, r]
    return value
