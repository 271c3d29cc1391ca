"""The core: the few items that are in doubt, as a small dense problem with all others fixed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qkp.kernels import kernel
from qkp.methods.hybrid.packing import Packing
from qkp.problem import Ints, Items, Problem

Narrow = NDArray[np.int32]
LANES = 64  # rows are padded to a multiple of this, so that vector loops have no remainder


class Core(NamedTuple):
    """Profits are rounded to 30 bits if they must be. Weights stay exact."""

    pairs: Narrow
    gain: Narrow
    sign: Narrow  # +1 for an item that can be added, -1 for one that can be dropped, 0 for padding
    weights: Ints
    unit: int  # the profit that 1 stands for


@kernel
def dense_core(
    problem: Problem, packing: Packing, full_gain: Ints, items: Items, slot: Items
) -> Core:
    """The core of `items`, whose inverse is `slot`. O(the items' arcs + their number squared)."""
    _, start, partner, profit, weights, _ = problem
    shift = 0
    for i in items:
        while full_gain[i] >> shift >= 2**30:
            shift += 1
    half = 1 << shift >> 1

    width = (items.size + LANES - 1) // LANES * LANES
    pairs = np.empty((items.size, width), np.int32)
    gain, sign = np.zeros(width, np.int32), np.zeros(width, np.int32)
    core = Core(pairs, gain, sign, np.zeros(width, np.int64), 1 << shift)
    row = np.zeros(width + 1, np.int32)  # row[0] takes what is outside the core, to spare a branch
    for k in range(items.size):
        i = items[k]
        gain[k] = (packing.gain[i] + half) >> shift
        sign[k] = -1 if packing.chosen[i] else 1
        core.weights[k] = weights[i]
        for arc in range(np.uint64(start[i]), np.uint64(start[i + 1])):
            row[np.uint32(slot[np.uint32(partner[arc])] + 1)] = (profit[arc] + half) >> shift
        for column in range(width):
            pairs[k, column], row[column + 1] = row[column + 1], 0
    return core
