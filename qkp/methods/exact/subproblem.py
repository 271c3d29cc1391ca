"""What is left of an instance once some items are decided. All of it is in whole numbers."""

import numpy as np

from qkp.kernels import in_place
from qkp.problem import Ints, Items, Mask, Problem

Arcs = Items | slice


def induced(problem: Problem, free: Items, gain: Ints, room: int) -> tuple[Problem, Arcs]:
    """The problem on the `free` items alone, and where its arcs were. O(n + their arcs).

    The items must be in rising order.
    """
    if free.size == problem.linear.size:
        return problem._replace(linear=gain, capacity=room), slice(None)
    position = np.full(problem.linear.size, -1, np.int32)
    position[free] = np.arange(free.size)
    most = min(problem.partner.size, free.size**2) + 1
    start, (partner, arcs) = np.zeros(free.size + 1, np.int64), np.empty((2, most), np.int32)
    _copy_arcs(problem.start, problem.partner, free, position, start, partner, arcs)
    partner, arcs = partner[: start[-1]], arcs[: start[-1]]
    return Problem(
        gain, start, partner, problem.profit.take(arcs), problem.weights[free], room
    ), arcs


@in_place
def _copy_arcs(
    start: Ints, partner: Items, free: Items, position: Items, ends: Ints, heads: Items, arcs: Items
) -> None:
    """Every arc is written, and the next one overwrites it if its head is not free: no branch."""
    count = 0
    for i in range(free.size):
        for arc in range(np.uint64(start[free[i]]), np.uint64(start[free[i] + 1])):
            head = position[np.uint32(partner[arc])]
            heads[np.uint64(count)], arcs[np.uint64(count)] = head, arc
            count += head >= 0
        ends[i + 1] = count


@in_place
def pack(problem: Problem, order: Ints, gain: Ints, chosen: Mask) -> tuple[int, int]:
    """Pack the items in `order`, skipping those that no longer fit. O(their arcs).

    Marks them in `chosen` and adds their pairs to `gain`. Returns their profit and the room left.
    """
    _, start, partner, profit, weights, room = problem
    total = 0
    for i in order:
        if weights[i] <= room:
            chosen[i], total, room = True, total + gain[i], room - weights[i]
            for arc in range(np.uint64(start[i]), np.uint64(start[i + 1])):
                gain[np.uint32(partner[arc])] += profit[arc]
    return total, room


def pair_matrix(problem: Problem) -> Ints:
    m = problem.linear.size
    pairs = np.zeros((m, m), np.int64)
    pairs[np.arange(m).repeat(problem.start[1:] - problem.start[:-1]), problem.partner] = (
        problem.profit
    )
    return pairs


def best_by_enumeration(problem: Problem) -> Ints:
    """The optimal items, from a table of all subsets."""
    m = problem.linear.size
    profits, weights = np.empty((2, 1 << m), np.int64)
    _tabulate(pair_matrix(problem), problem.linear, problem.weights, profits, weights)
    profits *= weights <= problem.capacity
    return np.flatnonzero(profits.argmax() >> np.arange(m) & 1)


@in_place
def _tabulate(pairs: Ints, gain: Ints, weight: Ints, profits: Ints, weights: Ints) -> None:
    """Each item doubles the table. Its gain beside each earlier subset is found by doubling too."""
    profits[0] = weights[0] = 0
    for i in range(gain.size):
        with_item, with_weight = profits[1 << i :], weights[1 << i :]
        with_item[0] = gain[i]
        for j in range(i):
            with_both, pair = with_item[1 << j :], pairs[i, j]
            for subset in range(1 << j):
                with_both[subset] = with_item[subset] + pair
        for subset in range(1 << i):
            with_item[subset] += profits[subset]
            with_weight[subset] = weights[subset] + weight[i]


def how_many_fit(weights: Ints, room: int) -> int:
    """How many of the first `weights` fit together."""
    return int(weights.cumsum().searchsorted(room, side="right"))


def forced_by_count(weights: Ints, rising: Ints, room: int, least: int) -> tuple[Mask, Mask]:
    """The items that must be packed, and those that may be, if `least` or more are to fit.

    `rising` is `weights` sorted. The `least` lightest must fit, and they must not be all.
    """
    if least == 0:
        return np.zeros(weights.size, np.bool_), weights <= room
    slack = room - int(rising[:least].sum())
    return weights < int(rising[least]) - slack, weights <= int(rising[least - 1]) + slack
