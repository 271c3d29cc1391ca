"""Solves the semidefinite relaxation roughly, to find multipliers for the convex bound.

Each x_i becomes a point on the sphere whose poles are 0 and e = (1, 0, ...), and x_i x_j becomes
the inner product of two points. A row's interval becomes a ball that holds its sum of points, and
conflicting points are orthogonal. Coordinate ascent on an augmented Lagrangian solves this. No
proof depends on the accuracy here.
"""

from typing import NamedTuple

import numpy as np

from qkp.kernels import helper, in_place, must_stop, vectorised
from qkp.methods.exact.constrained.dense_model import DenseModel
from qkp.problem import Floats

RANK = 8
MAX_SWEEPS = 60
CONFLICT_PENALTY = 5.0  # in units of the profits' spread
NUDGE = 0.004  # a point exactly at a pole could never leave it


class Embedding(NamedTuple):
    """The state of the ascent, from which a child node starts."""

    points: Floats  # one line for each item
    diagonal: Floats  # the force that presses each point against its sphere
    rows: Floats  # a price for each row and coordinate
    conflicts: Floats  # a price for each conflict, on both its arcs

    @classmethod
    def scattered(cls, items: int, rows: int, arcs: int) -> "Embedding":
        """Points all over the sphere, and no prices. Conflicts need room to keep points apart."""
        rank = RANK if arcs < 2 * items else 2 * RANK
        points = np.random.RandomState(0).standard_normal((items, rank))
        points /= 2 * np.linalg.norm(points, axis=1, keepdims=True)
        points[:, 0] += 0.5
        return cls(points, np.zeros(items), np.zeros((rows, rank)), np.zeros(arcs))


class Forces(NamedTuple):
    """What the sweeps keep up to date, and how firmly they hold the rules."""

    pull: Floats  # the profit's gradient at each point, one line for each coordinate
    excess: Floats  # each row's sum of points less its centre, plus its price over its penalty
    penalties: Floats
    paces: Floats  # how much of a penalty's slope passes into the price after each sweep
    step: Floats  # the force on the point being moved, and then its move
    conflict_penalty: float


def responses(state: Embedding, spread: float) -> Floats:
    """How readily each point gives way to a force. Even one at a pole does a little."""
    x = state.points[:, 0]
    return (x * (1 - x) + 0.02) / (np.abs(state.diagonal) + spread)


def ascend(model: DenseModel, state: Embedding, needed: float, settled: float) -> float:
    """Improve `state` until a sweep gains under `settled` times its value's distance from `needed`.

    Returns that value. A sweep costs O(rank * items**2).
    """
    squares, rank = model.rows**2, state.points.shape[1]
    yielding = 1 / (responses(state, model.spread) @ squares + 1e-9 / model.spread)
    # A positive mean profit pulls all points the same way. The penalty must cancel that as well,
    # but the price must not follow that part, or it overshoots.
    restraint = max(model.mean, 0.0) * (model.rows.sum(axis=0) / (squares.sum(axis=0) + 1e-9)) ** 2
    penalties = yielding + restraint
    forces = Forces(
        pull=np.zeros((rank, model.gain.size)),
        excess=np.zeros(state.rows.shape),
        penalties=penalties,
        paces=yielding / penalties,
        step=np.empty(rank),
        conflict_penalty=CONFLICT_PENALTY * model.spread,
    )
    return _ascend(model, state, forces, needed, MAX_SWEEPS, settled)


@in_place
def _ascend(
    model: DenseModel, state: Embedding, forces: Forces, needed: float, sweeps: int, settled: float
) -> float:
    points, pull, excess = state.points, forces.pull, forces.excess
    for r in range(model.centre.size):
        excess[r, 0] = -model.centre[r]
        for c in range(points.shape[1]):
            excess[r, c] += state.rows[r, c] / forces.penalties[r]
    for i in range(model.gain.size):
        pull[0, i] += model.gain[i]
        for c in range(points.shape[1]):
            if c:
                points[i, c] += NUDGE * ((i * 7 + c * c * (i + 3)) % 11 - 5) / 5
            forces.step[c] = points[i, c]
        _spread_step(model, forces, i)
    value = 0.0
    for sweep in range(sweeps):
        change = 0.0
        for i in range(model.gain.size):
            change += _move(model, state, forces, i)
        value, moved = _reprice(model, state, forces)
        if sweep > 1 and change + moved < settled * abs(value - needed):
            break
        if model.gain.size > 200 and must_stop():
            break
    return value


@helper
def _move(model: DenseModel, state: Embedding, forces: Forces, i: int) -> float:
    """Move point i to its best place, and return about what that gained."""
    points, force, excess, conflicts = state.points, forces.step, forces.excess, model.conflicts
    rank, inertia = force.size, 0.0
    for c in range(rank):
        force[c] = forces.pull[c, i]
    for r in range(model.centre.size):
        a = model.rows[i, r]
        if a != 0:
            inertia += forces.penalties[r] * a * a
            push = a * forces.penalties[r] * _outside(excess, r, model.radius[r])
            for c in range(rank):
                force[c] -= push * excess[r, c]
    for k in range(np.uintp(conflicts.start[i]), np.uintp(conflicts.start[i + 1])):
        j = np.uint32(conflicts.to[k])
        inertia += forces.conflict_penalty * points[j, 0]
        push = state.conflicts[k] + forces.conflict_penalty * _product(points, i, j)
        for c in range(rank):
            force[c] -= push * points[j, c]

    force[0] -= inertia / 2
    strength = 1e-100
    for c in range(rank):
        force[c] += inertia * points[i, c]
        strength += force[c] ** 2
    strength = np.sqrt(strength)
    state.diagonal[i] = strength - inertia / 2
    distance, to_sphere = 0.0, 0.5 / strength
    for c in range(rank):
        force[c] = force[c] * to_sphere + 0.5 * (c == 0) - points[i, c]
        points[i, c] += force[c]
        distance += force[c] ** 2
    _spread_step(model, forces, i)
    return float(strength * distance)


@helper
def _spread_step(model: DenseModel, forces: Forces, i: int) -> None:
    """Account for point i having moved by `forces.step`."""
    pull, step = forces.pull, forces.step
    for c in range(step.size):
        along = step[c]
        for j in range(model.gain.size):
            pull[c, j] += along * model.pairs[i, j]
    for r in range(model.centre.size):
        a = model.rows[i, r]
        if a != 0:
            for c in range(step.size):
                forces.excess[r, c] += a * step[c]


@helper
def _reprice(model: DenseModel, state: Embedding, forces: Forces) -> tuple[float, float]:
    """Move the prices. Returns the Lagrangian's value, and the size of the move in profit units."""
    points, excess, conflicts = state.points, forces.excess, model.conflicts
    value = moved = 0.0
    for r in range(model.centre.size):
        penalty, square = forces.penalties[r], 0.0
        share = penalty * _outside(excess, r, model.radius[r])
        for c in range(points.shape[1]):
            offset, price = excess[r, c] - state.rows[r, c] / penalty, share * excess[r, c]
            moved += (price - state.rows[r, c]) ** 2 / penalty
            state.rows[r, c] += forces.paces[r] * (price - state.rows[r, c])
            excess[r, c] = offset + state.rows[r, c] / penalty
            value -= price * offset
            square += price**2
        value += np.sqrt(square) * model.radius[r]
    for i in range(model.gain.size):
        value += model.gain[i] * points[i, 0] / 2
        for c in range(points.shape[1]):
            value += forces.pull[c, i] * points[i, c] / 2
        for k in range(np.uintp(conflicts.start[i]), np.uintp(conflicts.start[i + 1])):
            overlap = _product(points, i, np.uint32(conflicts.to[k]))
            state.conflicts[k] += forces.conflict_penalty * overlap
            value -= state.conflicts[k] * overlap / 2
            moved += forces.conflict_penalty * overlap**2 / 2
    return value, moved


@helper
def _outside(excess: Floats, r: int, radius: float) -> float:
    """The share of row r's excess that lies outside its ball."""
    return max(1 - radius / (np.sqrt(_product(excess, r, r)) + 1e-100), 0.0)


@vectorised
def _product(vectors: Floats, i: int, j: int | np.uint32) -> float:
    product = 0.0
    for c in range(vectors.shape[1]):
        product += vectors[i, c] * vectors[j, c]
    return product
