"""The two bounds on a branch, each started from where an earlier one ended."""

import math
from typing import NamedTuple

import numpy as np

from qkp.methods.exact.constrained.dense_model import dense_model, sides_by_count
from qkp.methods.exact.constrained.embedding import Embedding, RuledAscent
from qkp.methods.exact.effort import resumed, tightened
from qkp.methods.exact.shift import prove
from qkp.methods.hybrid.constrained import (
    COUNT_ROW,
    FREE,
    IN,
    Decisions,
    Model,
    Prices,
    breakable_rows,
    linear_bound,
    within,
)
from qkp.problem import Floats, Ints, Mask

LINEAR_STEPS = 800
# Branching goes by the diagonal, and only by this power of the doubt. Mostly one child then closes
# at once: by the doubt alone, the tree is four times as large.
DOUBT_POWER = 0.25
COLD_ASCENTS = 3  # the penalties follow the points, so a first ascent is repeated


class Inheritance(NamedTuple):
    """An embedding, and the items, rows and conflict arcs of the tree's model that it covers."""

    embedding: Embedding
    items: Mask
    rows: Mask
    arcs: Mask

    @property
    def nbytes(self) -> int:
        return sum(part.nbytes for part in self)


class Appraisal(NamedTuple):
    """What the free items of a branch can add."""

    bound: float
    probes: Floats  # the bounds with each item left out (row 0) and packed (row 1)
    point: Floats  # the relaxation's answer
    urgency: Floats  # how much of the gap each item is likely to cause
    sides: Ints  # of the rows, lower and upper, as far as good answers reach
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
    return Appraisal(bound, probes, x, urgency, np.array([model.lower, model.upper]))


def convex_appraisal(
    root: Model, decisions: Decisions, model: Model, parent: Inheritance | None, needed: float
) -> Appraisal | None:
    """`model` is what the `decisions` leave of `root`. None if it has no answer worth `needed`."""
    free = decisions == FREE
    m, rows, arcs = model.items.size, breakable_rows(model), within(root.conflicts, free)
    rows[COUNT_ROW] = True
    if (narrowed := sides_by_count(model, rows)) is None:
        return None
    coefficients, lower, upper = narrowed
    dense = dense_model(model, coefficients, lower, upper)
    if parent is None:
        ascent = RuledAscent(dense, Embedding.scattered(m, lower.size, model.conflicts.to.size))
        for _ in range(COLD_ASCENTS):
            ascent.settle(needed)
    else:
        items = free[parent.items], decisions[parent.items] == IN
        start = parent.embedding.among(*items, rows[parent.rows], arcs[parent.arcs])
        ascent = RuledAscent(dense, start)

    sides = np.array([model.lower, model.upper])
    by_count = lower[COUNT_ROW] < upper[COUNT_ROW] and dense.mean * math.sqrt(m) > dense.spread
    solution = resumed(ascent, needed)
    if not by_count:
        if (tighter := tightened(ascent, solution, needed)) is None:
            return None
        solution = tighter
    proof = prove(ascent, solution, needed)
    if proof and solution.value < needed <= proof.bound and not ascent.multipliers:
        solution = ascent.settle(needed)
        proof = prove(ascent, solution, needed)
    if proof is None:
        return Appraisal(np.inf, np.full((2, m), np.inf), solution.x, np.zeros(m), sides)
    if proof.bound < needed:
        return None
    raised, lowered = proof.hopeless_ends(needed)
    sides[:, rows] = lower + raised, upper - lowered
    urgency = solution.doubt**DOUBT_POWER * np.abs(ascent.diagonal)
    inheritance = Inheritance(ascent.state(), free, rows, arcs)
    return Appraisal(proof.bound, proof.probes(), solution.x, urgency, sides, by_count, inheritance)
