"""The linear bound: the dual of the McCormick relaxation, with rows and conflicts priced in.

For binary x, a pair's profit q is at most ``t x_i + (q - t) x_j`` if q > 0, and at most
``t (1 - x_i - x_j)`` if q < 0, for any t from 0 to |q|. A conflict is a pair with q = -inf. That
leaves each item a *surplus*, and the positive ones add up to a bound, whatever the prices. With no
negative pair the best prices give the Lagrangian bound of the minimum cut. The primal-dual method
of Chambolle and Pock approaches them in O(pairs + coefficients) a step.
"""

from typing import NamedTuple

import numpy as np

from qkp.kernels import ROUNDING, helper, in_place, must_stop
from qkp.methods.hybrid.constrained.lists import Lists, owners
from qkp.methods.hybrid.constrained.model import Model, profit_scale, row_ranges
from qkp.problem import Floats, Ints, Mask, current_deadline

FIRST_STEPS = 25
SETTLED = 0.05  # doubling the steps must close this share of the gap, or the descent ends
WIDEST_GAP = 0.02  # as a share of the bound; a wider one says more about the answer than the bound


class Prices(NamedTuple):
    """The state of the descent. A pair's price is on the arc from its higher item."""

    point: Floats  # the fractional answer
    pairs: Floats
    conflicts: Floats
    rows: Floats

    @classmethod
    def initial(cls, model: Model) -> "Prices":
        halves, conflicts = np.abs(model.pairs.value) / 2, np.zeros(model.conflicts.to.size)
        return cls(np.full(model.items.size, 0.5), halves, conflicts, np.zeros(model.lower.size))


class Rates(NamedTuple):
    """Step lengths, by Pock and Chambolle's diagonal rule. A pair's is half its profit."""

    items: Floats
    conflicts: float
    rows: Floats


def linear_bound(model: Model, prices: Prices, needed: float, steps: int) -> tuple[float, Floats]:
    """A bound on what the free items add, and the surplus that each loses if decided against it.

    Improves `prices` for up to `steps` steps, or until the bound is settled or below `needed`.
    The bound is -inf if the way that the prices move proves that no answer keeps the rules.
    """
    least, most = row_ranges(model)
    rates = _rates(model, most - least, (least < model.lower) | (most > model.upper))
    model = model._replace(
        lower=np.maximum(model.lower, least), upper=np.minimum(model.upper, most)
    )
    prices.rows[rates.rows == 0] = 0
    work = np.array(
        [prices.point] * 3
    )  # the point ahead, the surplus, and the best bound's surplus
    bound, done = np.inf, 0
    while done < steps:
        before, conflicts, rows = bound, prices.conflicts.copy(), prices.rows.copy()
        batch = min(max(done, FIRST_STEPS), steps - done)
        bound = _descend(model, prices, rates, work, np.empty_like(rows), bound, needed, batch)
        done += batch
        if bound < needed or current_deadline().expired():
            break
        if _refutes(model, prices.conflicts - conflicts, prices.rows - rows):
            return -np.inf, work[2]
        if before - bound < SETTLED * min(bound - needed, WIDEST_GAP * abs(bound)):
            break
    return bound, work[2]


def _rates(model: Model, lengths: Ints, breakable: Mask) -> Rates:
    """Each price is measured in a unit that moves its items' surplus by about a typical profit."""
    n, scale = model.items.size, profit_scale(model)
    _, row, coefficient = model.columns
    lengths = np.maximum(lengths, 1)
    row_unit = scale * breakable * np.bincount(row, minlength=lengths.size) / lengths
    conflict_unit = scale / np.sqrt(1 + model.conflicts.to.size / n)
    load = conflict_unit * np.diff(model.conflicts.start) + 1e-3 * scale
    load += np.bincount(owners(model.pairs), np.abs(model.pairs.value), n)
    load += np.bincount(owners(model.columns), row_unit[row] * np.abs(coefficient), n)
    return Rates(1 / load, float(conflict_unit / 2), row_unit / lengths)


def _refutes(model: Model, conflicts: Floats, rows: Floats) -> bool:
    """Farkas's test: with no profits, any answer is worth 0, so a bound below 0 leaves none."""
    start, to, value = model.pairs
    no_pairs = Lists(np.zeros_like(start), to[:0], value[:0])
    bare = model._replace(linear=np.zeros_like(model.linear), pairs=no_pairs)
    surplus = np.empty(model.items.size)
    return _value(bare, Prices(surplus, rows[:0], np.maximum(conflicts, 0), rows), surplus) < 0


@in_place
def _descend(
    model: Model,
    prices: Prices,
    rates: Rates,
    work: Floats,
    usage: Floats,
    best: float,
    needed: float,
    steps: int,
) -> float:
    """The lower of `best` and the bounds met in so many steps."""
    point, ahead, surplus = prices.point, work[0], work[1]
    for _ in range(steps):
        _reprice(model, prices, rates, ahead, usage)
        bound = _value(model, prices, surplus)
        for i in range(point.size):
            moved = min(max(point[i] + rates.items[i] * surplus[i], 0.0), 1.0)
            point[i], ahead[i] = moved, 2 * moved - point[i]
            if bound < best:
                work[2, i] = surplus[i]
        if bound < best:
            best = bound
        if best < needed or (prices.pairs.size + point.size > 5000 and must_stop()):
            break
    return best


@helper
def _reprice(model: Model, prices: Prices, rates: Rates, x: Floats, usage: Floats) -> None:
    """Raise the price of each inequality that `x` breaks, and lower those that it leaves slack."""
    pairs, conflicts, columns = model.pairs, model.conflicts, model.columns
    for r in range(usage.size):
        usage[r] = 0.0
    for i in range(x.size):
        for k in range(np.uintp(pairs.start[i]), np.uintp(pairs.start[i + 1])):
            j, q = np.uint32(pairs.to[k]), float(pairs.value[k])
            if j > i:
                break
            step = q * (x[j] - x[i]) if q > 0 else q * (1 - x[i] - x[j])
            prices.pairs[k] = min(max(prices.pairs[k] + step / 2, 0.0), abs(q))
        for k in range(np.uintp(conflicts.start[i]), np.uintp(conflicts.start[i + 1])):
            excess = x[i] + x[np.uint32(conflicts.to[k])] - 1
            prices.conflicts[k] = max(prices.conflicts[k] + rates.conflicts * excess, 0.0)
        for k in range(np.uintp(columns.start[i]), np.uintp(columns.start[i + 1])):
            usage[np.uint32(columns.to[k])] += columns.value[k] * x[i]
    for r in range(usage.size):
        over = prices.rows[r] + rates.rows[r] * (usage[r] - model.upper[r])
        under = prices.rows[r] + rates.rows[r] * (usage[r] - model.lower[r])
        prices.rows[r] = max(over, 0.0) + min(under, 0.0)


@in_place
def _value(model: Model, prices: Prices, surplus: Floats) -> float:
    """The bound at these prices, and each item's `surplus`.

    It is a sum of fewer than `terms` numbers whose sizes add up to less than `size`, so it and any
    surplus together are off by less than the margin.
    """
    pairs, conflicts, columns = model.pairs, model.conflicts, model.columns
    bound = size = 0.0
    for i in range(surplus.size):
        own = float(model.linear[i])
        size += abs(own)
        for k in range(np.uintp(pairs.start[i]), np.uintp(pairs.start[i + 1])):
            j, q, price = np.uint32(pairs.to[k]), float(pairs.value[k]), prices.pairs[k]
            if j > i:
                break
            penalty = price if q < 0 else 0.0
            own += price - 2 * penalty
            surplus[j] += max(q, 0.0) - price
            bound += penalty
            size += 3 * abs(q)
        for k in range(np.uintp(conflicts.start[i]), np.uintp(conflicts.start[i + 1])):
            j, price = np.uint32(conflicts.to[k]), prices.conflicts[k]
            if j > i:
                break
            own -= price
            surplus[j] -= price
            bound += price
            size += 3 * price
        for k in range(np.uintp(columns.start[i]), np.uintp(columns.start[i + 1])):
            cost = prices.rows[np.uint32(columns.to[k])] * columns.value[k]
            own -= cost
            size += 2 * abs(cost)  # a side is within the row's range, so this covers it too
        surplus[i] = own
    for r in range(prices.rows.size):
        bound += prices.rows[r] * (model.upper[r] if prices.rows[r] > 0 else model.lower[r])
    for i in range(surplus.size):
        bound += max(surplus[i], 0.0)
    terms = 8 + surplus.size + prices.rows.size + pairs.to.size + conflicts.to.size
    return bound + ROUNDING * terms * size
