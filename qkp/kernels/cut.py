"""The Lagrangian subproblem, max f(y) - multiplier * w.y, as a minimum cut.

The flow is kept as a split of each pair's profit between its two items. An item's *surplus* is
its linear profit, plus its shares, minus its price. Under any split, the positive surpluses add up
to an upper bound on the subproblem, and a maximum flow makes that bound tight. Since every split is
a valid flow, a later cut starts from the last one whatever has changed in between.

Scans over arcs are written with `&` and unsigned indices: on a dense graph, mispredicted branches
and checks for negative indices would cost several times more than the scan itself.
"""

from typing import NamedTuple

import numpy as np

from qkp.kernels.compile import kernel
from qkp.problem import Floats, Ints, Items, Mask, Problem


class Network(NamedTuple):
    """The flow, and the work arrays that spare each cut its allocations."""

    share: Floats  # per arc: the part of the pair's profit that the arc's tail holds
    reverse: Items  # per arc: the same pair, seen from its head
    surplus: Floats
    height: Items  # -1 for items outside the current cut
    cursor: Ints
    queue: Items


@kernel
def network(problem: Problem) -> Network:
    """Every pair split evenly. O(n + pairs)."""
    n = problem.linear.size
    reverse = np.empty(problem.partner.size, np.int32)
    cursor = problem.start[:n].copy()
    share = np.empty(problem.partner.size)
    for arc in range(reverse.size):
        head = problem.partner[arc]
        reverse[arc] = cursor[head]  # rows are sorted, so tails arrive in the head's own order
        cursor[head] += 1
        share[arc] = 0.5 * problem.profit[arc]
    height = np.full(n, -1, np.int32)
    return Network(share, reverse, np.zeros(n), height, cursor, np.empty(n + 1, np.int32))


@kernel
def maximise(
    problem: Problem, flow: Network, items: Items, linear: Ints, multiplier: float, chosen: Mask
) -> float:
    """Set `chosen`, on `items` only, to the smallest maximiser, and return the maximum.

    The subproblem has the given items, the pairs among them, and the profits `linear`. It is exact
    while the sums are exact in float64, as with whole multipliers and totals below 2**52.
    Afterwards ``flow.surplus[i]`` bounds the cost of deciding item i the other way.
    """
    start, partner = problem.start, problem.partner
    share, surplus, height = flow.share, flow.surplus, flow.height
    for i in items:
        height[i] = 0
    for i in items:
        held = linear[i] - multiplier * problem.weights[i]
        for arc in range(np.uint64(start[i]), np.uint64(start[i + 1])):
            held += share[arc] * (height[np.uint32(partner[arc])] + 1)
        surplus[i] = held

    while _relabel(problem, flow, items):
        _push(problem, flow, items)
    _mark_reached(problem, flow, items, chosen)

    maximum = 0.0
    for i in items:
        maximum += max(surplus[i], 0.0)
        height[i] = -1
    return maximum


@kernel
def _relabel(problem: Problem, flow: Network, items: Items) -> bool:
    """Set heights to the distance from a deficit. True if some surplus can still reach one."""
    start, partner = problem.start, problem.partner
    share, reverse, surplus, height, cursor, queue = flow
    unreached = items.size
    size = 0
    for i in items:
        cursor[i] = start[i]
        height[i] = unreached
        if surplus[i] < 0:
            height[i] = 0
            queue[size] = i
            size += 1
    deficits, front = size, 0
    while front < size < items.size:
        layer_end, distance = size, height[queue[front]]
        if 2 * (size - front) > items.size - size:  # a wide layer: the rest find it sooner
            for i in items:
                if height[i] == unreached:
                    for arc in range(np.uint64(start[i]), np.uint64(start[i + 1])):
                        if (height[np.uint32(partner[arc])] == distance) & (share[arc] > 0):
                            height[i], queue[size] = distance + 1, i
                            size += 1
                            break
        else:
            for j in queue[front:layer_end]:
                for arc in range(np.uint64(start[j]), np.uint64(start[j + 1])):
                    i = partner[arc]
                    if height[np.uint32(i)] == unreached and share[reverse[arc]] > 0:
                        height[i], queue[size] = distance + 1, i
                        size += 1
        front = layer_end
    movable = False
    for i in queue[deficits:size]:
        movable |= surplus[i] > 0
    return movable


@kernel
def _push(problem: Problem, flow: Network, items: Items) -> None:
    """First-in first-out push-relabel, until all is settled or the heights are due a refresh."""
    start, partner = problem.start, problem.partner
    share, reverse, surplus, height, cursor, queue = flow
    unreached = items.size
    front = back = 0
    for i in items:
        if surplus[i] > 0 and height[i] < unreached:
            queue[back] = i
            back += 1
    lifts = 0
    while front != back and 2 * lifts <= items.size:
        i = queue[front]
        front = front + 1 if front < items.size else 0
        arc, below = cursor[i], height[i] - 1
        end = start[i + 1] if below >= 0 else arc
        while arc < end:
            j = np.uint32(partner[np.uint64(arc)])
            if share[np.uint64(arc)] * (height[j] == below) > 0:
                amount = min(surplus[i], share[arc])
                share[arc] -= amount
                share[reverse[arc]] += amount
                surplus[i] -= amount
                if surplus[j] <= 0 < surplus[j] + amount:
                    queue[back] = j
                    back = back + 1 if back < items.size else 0
                surplus[j] += amount
                if surplus[i] <= 0:
                    break
            arc += 1
        cursor[i] = arc
        if surplus[i] > 0:
            lowest = unreached
            for out in range(np.uint64(start[i]), np.uint64(start[i + 1])):
                outside_is_high = np.uint32(height[np.uint32(partner[out])])
                lowest = min(lowest, outside_is_high + unreached * (share[out] <= 0))
            height[i], cursor[i] = min(lowest + 1, unreached), start[i]
            lifts += 1
            if height[i] < unreached:
                queue[back] = i
                back = back + 1 if back < items.size else 0


@kernel
def _mark_reached(problem: Problem, flow: Network, items: Items, chosen: Mask) -> None:
    """The smallest maximiser: all that the remaining surplus reaches through shares it holds."""
    start, partner = problem.start, problem.partner
    share, surplus, height, queue = flow.share, flow.surplus, flow.height, flow.queue
    size = 0
    for i in items:
        chosen[i] = surplus[i] > 0
        if chosen[i]:
            queue[size] = i
            size += 1
    front = 0
    while front < size < items.size:
        i = queue[front]
        front += 1
        for arc in range(np.uint64(start[i]), np.uint64(start[i + 1])):
            j = np.uint32(partner[arc])
            if share[arc] * ((height[j] >= 0) & (not chosen[j])) > 0:
                chosen[j] = True
                queue[size] = j
                size += 1
