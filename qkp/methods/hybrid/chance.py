"""Random numbers for kernels: SplitMix64, which is the same on every machine and release."""

import numpy as np
from numpy.typing import NDArray

from qkp.kernels import kernel

Dice = NDArray[np.uint64]


def seeded(seed: int) -> Dice:
    return np.array([seed], np.uint64)


@kernel
def uniform(dice: Dice) -> float:
    """A number from 0 up to, but not including, 1."""
    dice[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = dice[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@kernel
def below(dice: Dice, limit: int) -> int:
    return int(uniform(dice) * limit)


@kernel
def any_scale(dice: Dice, limit: int) -> int:
    """A number from 1 to `limit`, with about the same chance for each power of two."""
    octaves = 1
    while 1 << octaves < limit:
        octaves += 1
    return 1 + below(dice, min(2 << below(dice, octaves), limit))
