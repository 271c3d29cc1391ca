"""A set of items with its gains kept current, and the two greedy moves: peel and fill."""

from typing import NamedTuple

import numpy as np

from qkp.kernels import in_place, kernel
from qkp.methods.hybrid.chance import Dice, any_scale, below, uniform
from qkp.methods.hybrid.tournament import ABSENT, ITEM_BITS, enter, key_of, pop, tournament
from qkp.problem import Floats, Ints, Items, Mask, Problem

PROFIT, WEIGHT = 0, 1
LIGHTEST = 1e-9  # stands in for a weight of zero in a ratio
_SCAN_DENSITY = 1 / 16  # above it, scanning all items is quicker than keeping a queue


class Packing(NamedTuple):
    """It may be over the capacity."""

    chosen: Mask
    gain: Ints  # an item's linear profit plus its pairs with the chosen ones
    totals: Ints  # at PROFIT and WEIGHT
    rate: Floats  # 1 / weight

    def copy(self) -> "Packing":
        return Packing(self.chosen.copy(), self.gain.copy(), self.totals.copy(), self.rate)


@in_place
def flip(problem: Problem, packing: Packing, item: int) -> None:
    """Pack `item`, or unpack it. O(its arcs)."""
    chosen, gain, totals, _ = packing
    sign = -1 if chosen[item] else 1
    chosen[item] = not chosen[item]
    totals[PROFIT] += sign * gain[item]
    totals[WEIGHT] += sign * problem.weights[item]
    for arc in range(np.uint64(problem.start[item]), np.uint64(problem.start[item + 1])):
        gain[np.uint32(problem.partner[arc])] += sign * problem.profit[arc]


@kernel
def move_to(problem: Problem, packing: Packing, chosen: Mask) -> None:
    """Become `chosen`, less what could never fit; peel until the rest does; fill what is left."""
    n = chosen.size
    for item in range(n):
        if packing.chosen[item] != (chosen[item] and problem.weights[item] <= problem.capacity):
            flip(problem, packing, item)
    order, load = np.empty(n, np.int32), np.empty(n)
    if packing.totals[WEIGHT] > problem.capacity:
        greedy(problem, packing, problem.capacity, order, load)
    greedy(problem, packing, problem.capacity, order, load)


@kernel
def greedy(problem: Problem, packing: Packing, capacity: int, order: Items, load: Floats) -> None:
    """Over `capacity`, peel: drop the worst gain per weight until the rest fits.

    Within it, fill: add the best gain per weight that fits. `order` receives the items moved,
    and `load` the gain with which each moved. O(n), plus sqrt(n) and its arcs per item moved.
    """
    start, partner, weights = problem.start, problem.partner, problem.weights
    chosen, gain, totals, rate = packing
    n = weights.size
    peeling = totals[WEIGHT] > capacity
    sign = -1 if peeling else 1
    scanning = partner.size > _SCAN_DENSITY * n * n
    queue = tournament(n)
    keys = queue.keys
    for i in range(n):
        fits = peeling | (weights[i] <= capacity - totals[WEIGHT])
        enter(queue, i, -sign * gain[i] * rate[i], (chosen[i] == peeling) & fits)
    moved = 0
    while (totals[WEIGHT] > capacity) == peeling:
        heaviest = ABSENT if peeling else capacity - totals[WEIGHT]
        if scanning:
            first = ABSENT
            for j in range(n):
                movable = (chosen[j] == peeling) & (weights[j] <= heaviest)
                first = min(first, key_of(j, -sign * gain[j] * rate[j], movable))
            i = -1 if first == ABSENT else first & ITEM_BITS
        else:
            i = pop(queue)
        if i < 0:
            return
        if weights[i] <= heaviest:
            order[moved], load[i] = i, gain[i]
            moved += 1
            flip(problem, packing, i)
            if not scanning:
                for arc in range(np.uint64(start[i]), np.uint64(start[i + 1])):
                    j = int(np.int64(np.uint32(partner[arc])))
                    enter(queue, j, -sign * gain[j] * rate[j], keys[j] != ABSENT)


@kernel
def shaken(problem: Problem, chosen: Mask, dice: Dice) -> Mask:
    """A start for a new search: from a few to all of the items gone, and a random cluster in."""
    start, partner, n = problem.start, problem.partner, chosen.size
    count = 1
    for i in range(n):
        count += chosen[i]
    loss = any_scale(dice, 2 * count) / count
    result = np.empty(n, np.bool_)
    for i in range(n):
        result[i] = chosen[i] and uniform(dice) >= loss
    item = below(dice, n)
    for _ in range(any_scale(dice, count)):  # a random walk tends to stay within a cluster
        result[item] = True
        if start[item] < start[item + 1]:
            item = partner[start[item] + below(dice, start[item + 1] - start[item])]
    return result
