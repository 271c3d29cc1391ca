"""Names for the array types that kernels take."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Number = int | float
Ints = NDArray[np.int64]
Items = NDArray[np.int32]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


class Problem(NamedTuple):
    """An instance as kernels see it: whole numbers, in the pair-once form.

    Item ``i`` has the arcs ``start[i]:start[i + 1]``, sorted by partner. A pair appears as two
    arcs, each with the pair's whole profit, and only if that is not 0. The sizes of all profits
    together, and all weights together, stay below 2**62. The capacity is at most the total weight.
    """

    linear: Ints
    start: Ints
    partner: Items
    profit: Ints
    weights: Ints
    capacity: int


class Rows(NamedTuple):
    """An instance's further constraints as kernels see them, in whole numbers.

    Row ``r`` has the entries ``start[r]:start[r + 1]``, whose sum over the chosen items must lie in
    ``lower[r]..upper[r]``. A side that is absent is the least or the greatest possible sum.
    """

    start: Ints
    item: Ints
    coefficient: Ints
    lower: Ints
    upper: Ints
