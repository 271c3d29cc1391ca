"""Tabu search on a core: single flips that oscillate about the capacity, and cluster kicks.

Every step is one vectorised pass over 32-bit arrays, and nothing is allocated along the way.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qkp.kernels import in_place, kernel
from qkp.methods.hybrid.chance import Dice, any_scale, below, uniform
from qkp.methods.hybrid.core import Core, Narrow
from qkp.problem import Ints

MAX_CORE = 1024  # an item's number shares 32 bits with its score
_NONE = np.int32(-(2**31))
_VALUE, _ROOM, _BEST, _STEP = range(4)


class Walk(NamedTuple):
    """A flip scores ``(gain - cost) * scale``. `scale` and `heft` carry the core's signs."""

    cost: NDArray[np.float32]
    scale: NDArray[np.float32]
    heft: NDArray[np.float32]  # the weight, rounded; infinite for padding
    until: Narrow  # the last step at which an item is tabu
    link: Narrow
    best_sign: Narrow
    state: Ints  # at _VALUE (relative to the start), _ROOM, _BEST and _STEP


@kernel
def tabu_search(core: Core, room: int, price: float, steps: int, dice: Dice) -> Narrow:
    """The signs of the best packing met in about `steps` flips. `price` is the threshold."""
    size, width = core.pairs.shape
    reals, wholes = np.zeros((3, width), np.float32), np.zeros((3, width), np.int32)
    state = np.zeros(4, np.int64)
    walk = Walk(reals[0], reals[1], reals[2], wholes[0], wholes[1], wholes[2], state)
    state[_ROOM] = room
    for k in range(width):
        walk.heft[k] = core.sign[k] * core.weights[k] if k < size else np.inf
        walk.best_sign[k] = core.sign[k]
    while state[_STEP] < steps:
        _aim(core, walk, price, dice)
        _oscillate(core, walk, min(16 + any_scale(dice, 128), steps), dice)
        if uniform(dice) < 0.5:
            for k in range(size):
                if core.sign[k] != walk.best_sign[k]:
                    _flip(core, walk, k)
        for _ in range(1 + below(dice, 2)):
            _kick(core, walk, dice)
    return walk.best_sign


@kernel
def random_tilt(dice: Dice) -> float:
    """A factor for the price of weight, from about 1/4 to 4.

    A high price trades heavy items for light ones until one more fits, and a low price does the
    reverse. On dense instances no short run of flips at the true price changes the count like this.
    """
    root = 1 + uniform(dice)
    return root * root if uniform(dice) < 0.5 else 1 / (root * root)


@in_place
def _aim(core: Core, walk: Walk, price: float, dice: Dice) -> None:
    """Score flips either by gain per weight, or by gain less weight at a tilted price."""
    by_ratio = walk.state[_STEP] == 0 or uniform(dice) < 0.3
    price *= 1.0 if by_ratio else random_tilt(dice)
    for k in range(core.pairs.shape[0]):
        walk.cost[k] = price * abs(walk.heft[k])
        walk.scale[k] = 1 / walk.heft[k] if by_ratio else core.sign[k]


@in_place
def _oscillate(core: Core, walk: Walk, steps: int, dice: Dice) -> None:
    """Add the best item while there is room and drop the worst while there is none.

    Each pass also finds the best flip that ends within the capacity, tabu or not, so every swap
    that begins with the last flip is tried at no extra cost.
    """
    pairs, gain, sign, weights, _ = core
    cost, scale, heft, until, _, best_sign, state = walk
    value, room, best, step = state[_VALUE], state[_ROOM], state[_BEST], state[_STEP]
    tenure, noise, end = 2 + below(dice, 8), below(dice, 2**31), step + steps
    k, moved = 0, np.int32(0)  # the last flip, which the next pass adds to the gains
    while step < end:
        step += 1
        side, now, space = np.int32(1 if room >= 0 else -1), np.int32(step), np.float32(room)
        shuffle = noise >> 10 & MAX_CORE - 1  # breaks ties at random
        top = finish = _NONE
        for j in range(gain.size):
            current = np.int32(gain[j] + moved * pairs[k, j])
            gain[j] = current
            key = _key((np.float32(current) - cost[j]) * scale[j], j ^ shuffle)
            top = max(top, key if (sign[j] == side) & (until[j] < now) else _NONE)
            change = np.int32(current * sign[j])
            finish = max(finish, change if heft[j] <= space else _NONE)
        if value + finish > best:
            for j in range(pairs.shape[0]):  # again, with exact weights
                if sign[j] * weights[j] <= room and value + sign[j] * gain[j] > best:
                    best, end = value + sign[j] * gain[j], max(end, step + 32)
                    for other in range(sign.size):
                        best_sign[other] = sign[other]
                    best_sign[j] = -sign[j]
        moved = np.int32(0)
        if top != _NONE:
            k, moved = int(top & MAX_CORE - 1) ^ shuffle, side
            value, room = value + side * gain[k], room - side * weights[k]
            sign[k], scale[k], heft[k] = -side, -scale[k], -heft[k]
            noise = (noise * 1103515245 + 12345) & 0x7FFFFFFF
            until[k] = step + 1 + (noise * tenure >> 31)
    for j in range(gain.size):
        gain[j] += moved * pairs[k, j]
    state[_VALUE], state[_ROOM], state[_BEST], state[_STEP] = value, room, best, step


@in_place
def _kick(core: Core, walk: Walk, dice: Dice) -> None:
    """Flip a random item and those on its side most tied to it, and lock them for a while."""
    pairs, sign, link = core.pairs, core.sign, walk.link
    size = pairs.shape[0]
    count = any_scale(dice, 4 + size // 4 * below(dice, 2))
    lock = walk.state[_STEP] + 2 * count + 4 + below(dice, 16)
    k = below(dice, size)
    side = sign[k]
    for member in range(count):
        _flip(core, walk, k)
        walk.until[k] = lock
        walk.state[_STEP] += 1
        top = _NONE
        for j in range(link.size):
            link[j] = link[j] * (member > 0) + pairs[k, j]
            key = _key(np.float32(link[j]) / abs(walk.heft[j]), j)
            top = max(top, key if sign[j] == side else _NONE)
        if top < MAX_CORE:  # nothing else is tied to them
            return
        k = int(top & MAX_CORE - 1)


@in_place
def _flip(core: Core, walk: Walk, k: int) -> None:
    pairs, gain, sign, weights, _ = core
    side = sign[k]
    sign[k], walk.heft[k] = -side, -walk.heft[k]
    walk.state[_VALUE] += side * gain[k]
    walk.state[_ROOM] -= side * weights[k]
    for j in range(gain.size):
        gain[j] += side * pairs[k, j]


@kernel
def _key(score: np.float32, k: int) -> np.int32:
    """A whole number that sorts by `score`, to four digits, and holds `k` in its low bits."""
    bits = np.float32(score).view(np.int32)
    # Numba widens each operation to 64 bits, and only these casts keep the lanes at 32.
    ordered = bits if bits >= 0 else np.int32(bits ^ 0x7FFFFFFF)
    return np.int32(np.int32(ordered & -MAX_CORE) | np.int32(k))
