"""Names for the array types that kernels take."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Items = NDArray[np.int32]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


class Problem(NamedTuple):
    """An instance as kernels see it: whole numbers, in the pair-once form.

    Item ``i`` has the arcs ``start[i]:start[i + 1]``, sorted by partner. A pair appears as two
    arcs, each with the pair's whole profit, and only if that is positive. All profits together,
    and all weights together, stay below 2**62. The capacity is at most the total weight.
    """

    linear: Ints
    start: Ints
    partner: Items
    profit: Ints
    weights: Ints
    capacity: int
