"""The two bounds on a branch, each started from where an earlier one ended."""

import math
from typing import NamedTuple

import numpy as np

from qkp.methods.exact.constrained.certificate import convex_bounds
from qkp.methods.exact.constrained.dense_model import (
    DenseModel,
    centred,
    dense_model,
    sides_by_count,
)
from qkp.methods.exact.constrained.embedding import Embedding, ascend, responses
from qkp.methods.hybrid.constrained import (
    COUNT_ROW,
    Model,
    Prices,
    breakable_rows,
    linear_bound,
    within,
)
from qkp.problem import Floats, Mask

LINEAR_STEPS = 800
SETTLED = 4e-3  # a sweep that gains less than this share of the gap is the last
COLD_ASCENTS = 3  # the penalties follow the points, so a first ascent is repeated
ATTEMPTS = 2  # to prove what the relaxation promises
# The share of the gap that a shift may cost: with room to prune, and with only items to fix.
PRUNING_SHIFT, FIXING_SHIFT = 0.6, 0.2


class Inheritance(NamedTuple):
    """An embedding, and the items, rows and conflict arcs of the tree's model that it covers."""

    embedding: Embedding
    items: Mask
    rows: Mask
    arcs: Mask

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in (*self.embedding, self.items, self.rows, self.arcs))


class Appraisal(NamedTuple):
    """What the free items of a branch can add."""

    bound: float
    probes: Floats  # the bounds with each item left out (row 0) and packed (row 1)
    point: Floats  # the relaxation's answer
    urgency: Floats  # how much of the gap each item is likely to cause
    counts: tuple[int, int]  # the fewest and the most items that an answer can add
    by_count: bool = False  # whether an open count weakens the bound more than any item
    inheritance: Inheritance | None = None


def linear_appraisal(
    root: Model, free: Mask, model: Model, prices: Prices, needed: float
) -> Appraisal:
    """`model` is that of the `free` items of `root`, whose `prices` all branches share."""
    rows = np.ones(root.lower.size, np.bool_)
    kept = free, within(root.pairs, free), within(root.conflicts, free), rows
    own = Prices(*(array[part] for array, part in zip(prices, kept, strict=True)))
    bound, surplus = linear_bound(model, own, needed, LINEAR_STEPS)
    for array, part, values in zip(prices, kept, own, strict=True):
        array[part] = values
    probes, x = bound - np.maximum([surplus, -surplus], 0), own.point
    ties = 1 + np.diff(model.pairs.start) + np.diff(model.conflicts.start)
    urgency = ties * (x * (1 - x) + 1e-3 / (1 + np.abs(surplus)))
    counts = int(model.lower[COUNT_ROW]), int(model.upper[COUNT_ROW])
    return Appraisal(bound, probes, x, urgency, counts)


def convex_appraisal(
    root: Model, free: Mask, model: Model, parent: Inheritance | None, needed: float
) -> Appraisal | None:
    """`model` is that of the `free` items of `root`. None if no count suits all its rows."""
    m, rows, arcs = model.items.size, breakable_rows(model), within(root.conflicts, free)
    rows[COUNT_ROW] = True
    if (sides := sides_by_count(model, rows)) is None:
        return None
    coefficients, lower, upper = sides
    dense = dense_model(model, coefficients, lower, upper)
    if parent is None:
        state = Embedding.scattered(m, lower.size, model.conflicts.to.size)
    else:
        kept = free[parent.items], free[parent.items], rows[parent.rows], arcs[parent.arcs]
        state = Embedding(
            *(array[part] for array, part in zip(parent.embedding, kept, strict=True))
        )

    # Measured from a typical coefficient, a long row no longer pulls against an exact count.
    counts, offsets = (int(lower[COUNT_ROW]), int(upper[COUNT_ROW])), np.zeros(lower.size)
    if counts[0] == counts[1]:
        response = responses(state, dense.spread)
        offsets = response @ dense.rows / response.sum() * (2 * (coefficients != 0).sum(axis=0) > m)
        offsets[COUNT_ROW] = 0
        dense = centred(dense, offsets)
    state.rows[COUNT_ROW] += offsets @ state.rows
    for _ in range(0 if parent else COLD_ASCENTS):
        ascend(dense, state, needed, SETTLED)
    bound, probes = _certified(dense, state, needed)
    state.rows[COUNT_ROW] -= offsets @ state.rows

    x = state.points[:, 0]
    urgency = np.sqrt(np.abs(x * (1 - x))) * np.abs(state.diagonal)
    by_count = dense.mean * math.sqrt(m) > dense.spread
    return Appraisal(
        bound, probes, x, urgency, counts, by_count, Inheritance(state, free, rows, arcs)
    )


def _certified(model: DenseModel, state: Embedding, needed: float) -> tuple[float, Floats]:
    """Ascend, then certify with the largest shift that the gap can afford."""
    for attempt in range(ATTEMPTS):
        value = ascend(model, state, needed, SETTLED / 4**attempt)
        x = state.points[:, 0]
        allowance = abs(value - needed) * (PRUNING_SHIFT if value < needed else FIXING_SHIFT)
        # A shift costs its size at each open point, and its square at each point on a pole.
        first, second = (
            (x * (1 - x)).sum() + 0.1,
            (1 / (np.abs(state.diagonal) + model.spread)).sum(),
        )
        shift = min(allowance / first, math.sqrt(allowance / second), model.spread)
        bound, probes = convex_bounds(model, state, shift + 1e-6 * model.spread)
        if bound < needed or value >= needed:
            break
    return bound, probes
