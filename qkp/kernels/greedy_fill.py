"""Greedy by gain per weight: a method, a base policy, and the repair of other methods."""

import numpy as np

from qkp.kernels.compile import kernel
from qkp.kernels.knapsack import Knapsack, holding, pack, per_weight, unpack
from qkp.kernels.tournament import OUT, promote, retire, tournament
from qkp.problem import Ints, Mask, Problem


@kernel
def fill(problem: Problem, sack: Knapsack) -> tuple[Knapsack, Ints, Ints]:
    """Pack the fitting item of most gain per weight, lowest index on ties, until none is left.

    Returns the knapsack, the picks and the profit after each. O((n + pairs) log n).
    """
    weights, gain, n = problem.weights, sack.gain, problem.weights.size
    keys = np.empty(n)
    for i in range(n):
        out = sack.packed[i] or weights[i] > sack.room
        keys[i] = OUT if out else per_weight(gain[i], weights[i])
    winner = tournament(keys)

    picks, profits = np.empty(n, np.int64), np.empty(n, np.int64)
    count = 0
    while keys[winner[1]] != OUT:
        i = winner[1]
        retire(keys, winner, i)
        if weights[i] > sack.room:
            continue
        sack = pack(problem, sack, i)
        picks[count], profits[count] = i, sack.profit
        count += 1
        for arc in range(problem.start[i], problem.start[i + 1]):
            j = problem.partner[arc]
            if keys[j] != OUT:
                promote(keys, winner, j, per_weight(gain[j], weights[j]))
    return sack, picks[:count], profits[:count]


@kernel
def repair(problem: Problem, chosen: Mask) -> Knapsack:
    """From any set: drop the item of least gain per weight until the rest fits, then `fill`."""
    sack = holding(problem, chosen)
    weights, gain = problem.weights, sack.gain
    keys = np.empty(weights.size)
    for i in range(keys.size):
        keys[i] = -per_weight(gain[i], weights[i]) if chosen[i] else OUT
    winner = tournament(keys)
    while sack.room < 0:
        i = winner[1]
        retire(keys, winner, i)
        sack = unpack(problem, sack, i)
        for arc in range(problem.start[i], problem.start[i + 1]):
            j = problem.partner[arc]
            if keys[j] != OUT:
                promote(keys, winner, j, -per_weight(gain[j], weights[j]))
    return fill(problem, sack)[0]
