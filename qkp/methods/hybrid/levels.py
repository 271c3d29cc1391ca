"""Splits of the pairs' profits that approach the parametric cut, for all multipliers at once.

An item's *load* is its linear profit plus its shares, and its *level* is load per weight. When no
share can move to a lower level, the items above any multiplier are that multiplier's maximiser.
Long before that, the levels show which clusters are near the threshold, and the split is a flow
that leaves the exact cut little to do.
"""

import numpy as np

from qkp.kernels import kernel
from qkp.methods.hybrid.packing import LIGHTEST, WEIGHT, Packing, greedy
from qkp.problem import Floats, Ints, Items, Problem

_OVERSHOOT = 1.5  # successive over-relaxation


@kernel
def peel_all(problem: Problem, rate: Floats) -> tuple[Ints, Items, Floats, Ints, float]:
    """Peel every item, which splits each pair in favour of the first of its two items to leave.

    Returns each item's gain at the start, its turn to leave, its load, and the weight that was
    still packed at its turn. The last figure counts cascades: it adds up the relative falls from
    one level to the next.
    """
    linear, start, _, profit, weights, _ = problem
    n = weights.size
    packing = Packing(np.empty(n, np.bool_), np.empty(n, np.int64), np.full(2, 0), rate)
    for i in range(n):
        gain = linear[i]
        for arc in range(np.uint64(start[i]), np.uint64(start[i + 1])):
            gain += profit[arc]
        packing.chosen[i], packing.gain[i] = True, gain
        packing.totals[WEIGHT] += weights[i]
    full_gain, weight = packing.gain.copy(), packing.totals[WEIGHT]
    order, load = np.empty(n, np.int32), np.empty(n)
    less_than_none = int(np.int64(-1))  # a literal would have `greedy` compiled a second time
    greedy(problem, packing, less_than_none, order, load)

    turn, packed = np.empty(n, np.int32), np.empty(n, np.int64)
    cascades = previous = 0.0
    for step in range(n):
        i = order[step]
        turn[i], packed[i] = step, weight
        weight -= weights[i]
        level = load[i] * rate[i]
        if level < previous:
            cascades += 1 - level / previous
        previous = level
    return full_gain, turn, load, packed, cascades


@kernel
def peeled_split(problem: Problem, turn: Items) -> Floats:
    """Per arc, its tail's share when each pair goes to the item with the earlier `turn`."""
    _, start, partner, profit, _, _ = problem
    share = np.empty(partner.size)
    for i in range(turn.size):
        for arc in range(np.uint64(start[i]), np.uint64(start[i + 1])):
            share[arc] = profit[arc] * (turn[i] < turn[np.uint32(partner[arc])])
    return share


@kernel
def balance(problem: Problem, share: Floats, load: Floats) -> None:
    """One sweep: each pair in turn moves profit to even out its two levels. O(pairs).

    Only the arcs that lead to a lower item number are kept current: see `mirror`.
    """
    _, start, partner, profit, weights, _ = problem
    for i in range(weights.size):
        own_load, own_weight = load[i], weights[i] + LIGHTEST
        for arc in range(np.uint64(start[i]), np.uint64(start[i + 1])):
            j = np.uint32(partner[arc])
            if j > i:
                break
            step = _OVERSHOOT / (own_weight + weights[j])
            amount = own_load * (weights[j] * step) - load[j] * (own_weight * step)
            amount = min(max(amount, share[arc] - profit[arc]), share[arc])
            share[arc] -= amount
            own_load -= amount
            load[j] += amount
        load[i] = own_load


@kernel
def mirror(problem: Problem, share: Floats, reverse: Items, both_ways: Floats) -> None:
    """Write the split that `balance` keeps on half of the arcs to all arcs of `both_ways`."""
    for arc in range(share.size):
        if reverse[arc] < arc:
            both_ways[arc] = max(share[arc], 0.0)
            both_ways[np.uint32(reverse[arc])] = max(problem.profit[arc] - share[arc], 0.0)


@kernel
def load_bound(load: Floats, weights: Ints, capacity: int) -> tuple[float, float]:
    """The fractional knapsack over loads, which bounds the optimum, and its critical level.

    Each step prices weight at the mean level of the items still in doubt. O(n) a step.
    """
    low, high = -1.0, np.inf
    bound, critical = np.inf, 0.0
    price = 0.0
    for _ in range(64):
        value, heft = price * capacity, 0
        for i in range(load.size):
            surplus = load[i] - price * weights[i]
            value += max(surplus, 0.0)
            heft += weights[i] * (surplus > 0)
        if value < bound:
            bound, critical = value, price
        low, high = (price, high) if heft > capacity else (low, price)
        doubtful_load = doubtful_weight = 0.0
        for i in range(load.size):
            doubtful = (low * weights[i] < load[i]) & (load[i] <= high * weights[i])
            doubtful_load += load[i] * doubtful
            doubtful_weight += weights[i] * doubtful
        price = doubtful_load / doubtful_weight
        if not low < price < high:
            break
    return bound, critical
