"""Greedy by gain per weight: a method, a base policy, and the repair of other methods."""

import numpy as np

from qkp._arrays import Floats, Ints, Items, Problem
from qkp._kernels.compile import inline, kernel
from qkp._kernels.knapsack import Knapsack, pack, per_weight

_OUT = -1.0  # the ratio of an item that is packed or too heavy


@kernel
def fill(problem: Problem, sack: Knapsack) -> tuple[Knapsack, Ints, Ints]:
    """Pack the fitting item of most gain per weight, lowest index on ties, until none is left.

    Returns the knapsack, the picks and the profit after each. The items play a tournament:
    ``winner[k]`` is the better of ``winner[2k]`` and ``winner[2k + 1]``. O((n + pairs) log n).
    """
    weights, gain, n = problem.weights, sack.gain, problem.weights.size
    ratio, winner = np.empty(n), np.empty(2 * n, np.int32)
    for i in range(n):
        out = sack.packed[i] or weights[i] > sack.room
        ratio[i] = _OUT if out else per_weight(gain[i], weights[i])
        winner[n + i] = i
    for match in range(n - 1, 0, -1):
        _play(ratio, winner, match)

    picks, profits = np.empty(n, np.int64), np.empty(n, np.int64)
    count = 0
    while ratio[winner[1]] != _OUT:
        i = int(np.int64(winner[1]))
        _retire(ratio, winner, i)
        if weights[i] > sack.room:
            continue
        sack = pack(problem, sack, i)
        picks[count], profits[count] = i, sack.profit
        count += 1
        for arc in range(problem.start[i], problem.start[i + 1]):
            j = problem.partner[arc]
            if ratio[j] != _OUT:
                ratio[j] = per_weight(gain[j], weights[j])
                match = (n + j) >> 1  # a ratio only rises, so j climbs until it loses
                while match and not _beats(ratio[winner[match]], winner[match], ratio[j], j):
                    winner[match] = j
                    match >>= 1
    return sack, picks[:count], profits[:count]


@inline
def _beats(ratio: float, item: int, other_ratio: float, other: int) -> bool:
    return ratio > other_ratio or (ratio == other_ratio and item < other)


@kernel
def _play(ratio: Floats, winner: Items, match: int) -> None:
    left, right = winner[2 * match], winner[2 * match + 1]
    winner[match] = left if _beats(ratio[left], left, ratio[right], right) else right


@kernel
def _retire(ratio: Floats, winner: Items, i: int) -> None:
    ratio[i] = _OUT
    match = (ratio.size + i) >> 1
    while match:
        _play(ratio, winner, match)
        match >>= 1
