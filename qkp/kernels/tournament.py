"""A priority queue for keys that only rise, in which a small rise usually costs O(1)."""

import numpy as np

from qkp.kernels.compile import inline, kernel
from qkp.problem import Floats, Items

OUT = -np.inf  # the key of an item that takes no part


@kernel
def tournament(keys: Floats) -> Items:
    """``winner[k]`` is the better of ``winner[2k]`` and ``winner[2k + 1]``, so the best is at 1.

    The higher key wins, then the lower index. O(n).
    """
    winner = np.empty(2 * keys.size, np.int32)
    for i in range(keys.size):
        winner[keys.size + i] = i
    for match in range(keys.size - 1, 0, -1):
        _play(keys, winner, match)
    return winner


@kernel
def retire(keys: Floats, winner: Items, i: int) -> None:
    keys[i] = OUT
    match = (keys.size + i) >> 1
    while match:
        _play(keys, winner, match)
        match >>= 1


@inline
def promote(keys: Floats, winner: Items, i: int, key: float) -> None:
    """Raise the key of item i, which then climbs until it loses."""
    keys[i] = key
    match = (keys.size + i) >> 1
    while match and not _beats(keys[winner[match]], winner[match], key, i):
        winner[match] = i
        match >>= 1


@kernel
def _play(keys: Floats, winner: Items, match: int) -> None:
    left, right = winner[2 * match], winner[2 * match + 1]
    winner[match] = left if _beats(keys[left], left, keys[right], right) else right


@inline
def _beats(key: float, item: int, other_key: float, other: int) -> bool:
    return key > other_key or (key == other_key and item < other)
