"""What is left of an instance once some items are decided. All of it is in whole numbers."""

import numpy as np

from qkp.kernels import kernel
from qkp.problem import Floats, Ints, Items, Mask, Problem

ROUNDING = 2.0**-50  # eight times the relative error of one float64 operation


@kernel
def positions(problem: Problem, free: Items) -> Items:
    """Each item's place in `free`, or -1."""
    position = np.full(problem.linear.size, -1, np.int32)
    for i in range(free.size):
        position[free[i]] = i
    return position


@kernel
def pack(problem: Problem, free: Items, gain: Ints, chosen: Mask) -> tuple[int, int]:
    """Add the `chosen` items' pairs to `gain`. Return their profit and weight. O(n + arcs)."""
    position = positions(problem, free)
    profit = weight = 0
    for i in range(free.size):
        if chosen[i]:
            profit += gain[i]
            weight += problem.weights[free[i]]
            for arc in range(problem.start[free[i]], problem.start[free[i] + 1]):
                j = position[problem.partner[arc]]
                if j >= 0:
                    gain[j] += problem.profit[arc]
    return profit, weight


@kernel
def fill(problem: Problem, free: Items, order: Ints, room: int) -> Mask:
    """Take the free items in `order`, skipping those that no longer fit."""
    chosen = np.zeros(free.size, np.bool_)
    for i in order:
        if problem.weights[free[i]] <= room:
            room -= problem.weights[free[i]]
            chosen[i] = True
    return chosen


@kernel
def pair_matrix(problem: Problem, free: Items) -> Floats:
    """The pair profits among the free items, as a dense matrix."""
    position = positions(problem, free)
    pairs = np.zeros((free.size, free.size))
    for i in range(free.size):
        for arc in range(problem.start[free[i]], problem.start[free[i] + 1]):
            j = position[problem.partner[arc]]
            if j >= 0:
                pairs[i, j] = problem.profit[arc]
    return pairs


@kernel
def forced_by_count(problem: Problem, free: Items, room: int, count: int) -> tuple[int, int]:
    """If `count` items are to fit, ``free[:first]`` must be packed and ``free[end:]`` cannot be.

    Returns (first, end), or (-1, -1) if they cannot fit. `free` is sorted lightest first.
    """
    weights = problem.weights
    if not 0 <= count <= free.size:
        return -1, -1
    slack = room
    for i in range(count):
        slack -= weights[free[i]]
    if slack < 0:
        return -1, -1
    if count == 0 or count == free.size:
        return count, count
    first, end = 0, free.size
    while first < count and weights[free[count]] - weights[free[first]] > slack:
        first += 1
    while end > count and weights[free[end - 1]] - weights[free[count - 1]] > slack:
        end -= 1
    return first, end
