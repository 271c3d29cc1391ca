"""Which items a round of the search may move.

Each function extends a list of `items` and its inverse, `slot`, which is -1 for all others.
Items without weight are always packed and those over the capacity never, so neither is listed.
"""

from qkp.kernels import kernel
from qkp.methods.hybrid.chance import Dice, uniform
from qkp.methods.hybrid.packing import Packing
from qkp.methods.hybrid.tournament import enter, pop, tournament
from qkp.problem import Floats, Items, Problem

_SAME_LEVEL = 0.03  # how far the levels within a cluster may differ
_TIED = 0.002  # clusters this near to the critical level are equally likely


@kernel
def threshold(problem: Problem, packing: Packing) -> float:
    """The gain per weight that parts the chosen items from the others.

    It lies between the third item of each side, as the first two may be there only for their fit.
    """
    chosen, gain, _, rate = packing
    weights, total = problem.weights, 0.0
    for side in (-1, 1):
        queue = tournament(chosen.size)
        for i in range(chosen.size):
            free = (weights[i] > 0) & (weights[i] <= problem.capacity)
            enter(queue, i, -side * gain[i] * rate[i], free & (chosen[i] == (side < 0)))
        ratio = 0.0
        for _ in range(3):
            i = pop(queue)
            if i >= 0:
                ratio = gain[i] * rate[i]
        total += ratio
    return total / 2


@kernel
def choose_marginal(
    problem: Problem,
    packing: Packing,
    price: float,
    by_ratio: bool,
    slot: Items,
    items: Items,
    size: int,
) -> int:
    """Extend ``items[:size]`` to its full length with the flips that cost least at `price`.

    The two sides take turns. With `by_ratio`, costs count per weight. Returns the new size.
    """
    n = slot.size
    packed, unpacked = tournament(n), tournament(n)
    for i in range(n):
        weight = problem.weights[i]
        free = (slot[i] < 0) & (weight > 0) & (weight <= problem.capacity)
        surplus = (packing.gain[i] - price * weight) * (packing.rate[i] if by_ratio else 1.0)
        enter(packed, i, surplus, free & packing.chosen[i])
        enter(unpacked, i, -surplus, free & ~packing.chosen[i])
    misses = turn = 0
    while size < items.size and misses < 2:
        turn += 1
        i = pop(packed if turn % 2 else unpacked)
        misses = misses + 1 if i < 0 else 0
        if i >= 0:
            items[size], slot[i] = i, size
            size += 1
    return size


@kernel
def choose_clusters(
    problem: Problem,
    packing: Packing,
    level: Floats,
    critical: float,
    slot: Items,
    items: Items,
    dice: Dice,
) -> int:
    """Fill `items` with whole clusters: connected items of about one level, and on one side.

    The nearer a cluster is to the `critical` level, the likelier it is taken. Returns the count.
    """
    _, start, partner, _, weights, capacity = problem
    chosen = packing.chosen
    seeds = tournament(slot.size)
    for i in range(slot.size):
        regret = level[i] - critical if chosen[i] else critical - level[i]
        priority = (max(regret, 0.0) + _TIED * critical) * uniform(dice)
        enter(seeds, i, priority, 0 < weights[i] <= capacity)
    size = 0
    while size < items.size:
        seed = pop(seeds)
        if seed < 0:
            break
        if slot[seed] >= 0:
            continue
        items[size], slot[seed] = seed, size
        front, size = size, size + 1
        while front < size < items.size:
            for arc in range(start[items[front]], start[items[front] + 1]):
                j = partner[arc]
                alike = abs(level[j] - level[seed]) <= _SAME_LEVEL * level[seed]
                free = slot[j] < 0 and 0 < weights[j] <= capacity and size < items.size
                if alike and free and chosen[j] == chosen[seed]:
                    items[size], slot[j] = j, size
                    size += 1
            front += 1
    return size
