"""Upper planes with a Lagrangian split of each pair's profit (Caprara, Pisinger and Toth 1999).

A packed item earns its shares only with partners that fit beside it. The most that it can earn so,
a fractional knapsack, is its *plane*, and a fractional knapsack over the planes bounds the node.
Both knapsacks are valued through a price of weight, and any price gives a valid bound.
"""

from typing import NamedTuple

import numpy as np

from qkp.kernels import Network, inline, kernel, must_stop
from qkp.methods.exact.subproblem import ROUNDING, positions
from qkp.problem import Floats, Ints, Items, Problem


class Split(NamedTuple):
    """The arcs among the free items. A pair's two shares add up to its profit."""

    start: Ints
    reverse: Items
    profit: Floats
    share: Floats
    weight: Ints  # of the arc's head


@kernel
def split_of(problem: Problem, flow: Network, free: Items) -> Split:
    """A copy of the cut's split, on which the planes are already as tight as the cut. O(arcs)."""
    position = positions(problem, free)
    start, place = np.zeros(free.size + 1, np.int64), np.empty(problem.partner.size, np.int32)
    arcs, count = np.empty_like(place), 0
    for i in range(free.size):
        for arc in range(problem.start[free[i]], problem.start[free[i] + 1]):
            if position[problem.partner[arc]] >= 0:
                arcs[count], place[arc] = arc, count
                count += 1
        start[i + 1] = count

    split = Split(
        start,
        np.empty(count, np.int32),
        np.empty(count),
        np.empty(count),
        np.empty(count, np.int64),
    )
    for new, arc in enumerate(arcs[:count]):
        split.reverse[new], split.profit[new] = place[flow.reverse[arc]], problem.profit[arc]
        split.weight[new] = problem.weights[problem.partner[arc]]
        _give(split, new, flow.share[arc])
    return split


@kernel
def plane_bounds(
    split: Split, gain: Ints, weights: Ints, room: int, needed: float, steps: int
) -> tuple[float, Floats]:
    """The bound, and the bounds with each item left out (row 0) and packed (row 1).

    Each is the least of up to `steps` subgradient steps on the split, which take O(arcs) each.
    Every weight must be positive and at most `room`.
    """
    planes, earning = np.empty(gain.size), np.empty(split.share.size)
    best, probes = np.inf, np.full((2, gain.size), np.inf)
    for _ in range(steps):
        for i in range(gain.size):
            planes[i] = gain[i] + _earnings(split, i, room - weights[i], earning)
        price = _price(planes, weights, room, 40)
        bound, magnitude = price * room, price * room + split.profit.sum()
        for i in range(gain.size):
            bound += max(planes[i] - price * weights[i], 0.0)
            magnitude += planes[i] + price * weights[i]
        bound += ROUNDING * (gain.size + 8) * magnitude

        best = min(best, bound)
        for i in range(gain.size):
            surplus = planes[i] - price * weights[i]
            probes[0, i] = min(probes[0, i], bound - max(surplus, 0.0))
            probes[1, i] = min(probes[1, i], bound - max(-surplus, 0.0))
            if surplus < 0:
                earning[split.start[i] : split.start[i + 1]] = 0.0
        if best < needed or must_stop() or not _shift(split, earning, bound - needed):
            break
    return best, probes


@kernel
def _earnings(split: Split, i: int, room: int, earning: Floats) -> float:
    """The most that item i's shares can earn. Sets `earning` to 1 on the arcs that do."""
    first, end = split.start[i], split.start[i + 1]
    shares, weights, marks = split.share[first:end], split.weight[first:end], earning[first:end]
    price = _price(shares, weights, room, 10)
    earned = price * room
    for k in range(shares.size):
        surplus = shares[k] - price * weights[k]
        earned += max(surplus, 0.0)
        marks[k] = surplus > 0
    return earned


@kernel
def _price(values: Floats, weights: Ints, room: int, halvings: int) -> float:
    """Just below the value per weight at which the items above it fill `room`, or 0 if all fit."""
    low, high = 0.0, 2 * values.sum() / max(room, 1)
    for _ in range(halvings):
        middle, taken = (low + high) / 2, 0
        for k in range(values.size):
            taken += weights[k] * (values[k] > middle * weights[k])
        low, high = (middle, high) if taken > room else (low, middle)
    return low


@kernel
def _shift(split: Split, earning: Floats, excess: float) -> bool:
    """Polyak's step: where one item alone earns on a pair, move profit to the other."""
    movable = 0
    for arc in range(earning.size):
        movable += (earning[arc] > earning[split.reverse[arc]]) & (split.share[arc] > 0)
    for arc in range(earning.size):
        if earning[arc] > earning[split.reverse[arc]]:
            _give(split, arc, split.share[arc] - excess / max(movable, 1))
    return movable > 0


@inline
def _give(split: Split, arc: int, share: float) -> None:
    split.share[arc] = min(max(share, 0.0), split.profit[arc])
    split.share[split.reverse[arc]] = split.profit[arc] - split.share[arc]
