"""A priority queue for keys that only fall, as they do while items are peeled or packed.

It keeps the least key of each block of about sqrt(n) items. Lowering a key takes no branch, and
popping is two short vectorised scans. There is a lowering per pair but only a pop per item.
"""

from typing import NamedTuple

import numpy as np

from qkp.kernels import in_place, inline, kernel
from qkp.problem import Ints

ABSENT = 2**63 - 1
ITEM_BITS = 2**32 - 1


class Tournament(NamedTuple):
    keys: Ints
    least: Ints
    shift: int


@kernel
def key_of(item: int, priority: float, wanted: bool) -> int:
    """A whole number that sorts by `priority` (to six digits), then by `item`."""
    bits = int(np.float64(priority).view(np.int64))
    key = (bits ^ (bits >> 63 & ABSENT)) & ~ITEM_BITS | item
    return key if wanted else ABSENT


@kernel
def tournament(n: int) -> Tournament:
    """An empty queue for the items below `n`."""
    shift = 5
    while 1 << 2 * shift < n:
        shift += 1
    blocks = (n >> shift) + 1
    return Tournament(np.full(blocks << shift, ABSENT), np.full(blocks, ABSENT), shift)


@inline
def enter(queue: Tournament, item: int, priority: float, wanted: bool) -> None:
    """If `wanted`, add `item` or lower its priority. If not, it must be absent and stays so."""
    key, block = key_of(item, priority, wanted), np.uint32(item >> queue.shift)
    queue.keys[np.uint32(item)] = key
    queue.least[block] = min(queue.least[block], key)


@in_place
def pop(queue: Tournament) -> int:
    """Remove the item of least priority. Returns -1 if there is none."""
    keys, least, shift = queue
    first = ABSENT
    for block in range(least.size):
        first = min(first, least[block])
    if first == ABSENT:
        return -1
    item = first & ITEM_BITS
    keys[item] = first = ABSENT
    for offset in range(1 << shift):
        first = min(first, keys[np.uint64((item >> shift << shift) + offset)])
    least[item >> shift] = first
    return item
