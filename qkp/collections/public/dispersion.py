"""The dispersion collection, rebuilt from its recipe. Each size has a random stream of its own."""

from functools import cache
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qkp.collections.collection import Collection
from qkp.collections.hochbaum import CREDIT, SEED, Stream, as_printed
from qkp.problem import Instance

_ORDER = list(product(("geo", "wgeo", "expo", "ran"), (5, 10, 25, 50, 75, 100)))


def _build(name: str) -> Instance:
    kind, size, percent = name.split("_")
    n, position = int(size), _ORDER.index((kind, int(percent)))
    distances, kept = _draw(_stream(n).at(position), n, position)
    first, second = np.triu(kept, 1).nonzero()
    profits = as_printed(distances[first, second].astype(float))
    return Instance.from_pairs(first, second, profits, _weights(np.random.RandomState(SEED), n), 0)


@cache
def _stream(n: int) -> Stream:
    return Stream(lambda random, position: _draw(random, n, position))


def _weights(random: np.random.RandomState, n: int) -> NDArray[Any]:
    return random.randint(1, 101, n)


def _draw(random: np.random.RandomState, n: int, position: int) -> tuple[Any, Any]:
    """A matrix of distances, and which of them are kept."""
    if position == 0:  # all graphs of a size share the weights, which are drawn first
        _weights(random, n)
    kind, percent = _ORDER[position]
    return _distances(random, n, kind), random.rand(n, n) < percent / 100


def _distances(random: np.random.RandomState, n: int, kind: str) -> Any:
    if kind == "expo":
        drawn = random.exponential(50, (n, n))
        return (drawn + drawn.T) / 2
    if kind == "ran":
        whole = random.randint(1, 101, (n, n))
        return (whole + whole.T) // 2
    x, y = random.rand(n, 2).T * 100
    distances = np.sqrt(np.subtract.outer(x, x) ** 2 + np.subtract.outer(y, y) ** 2)
    if kind == "geo":
        return distances
    factors = random.uniform(5, 10, n)
    return np.outer(factors, factors) * distances


COLLECTION = Collection(
    name="dispersion",
    about="Distances of four kinds as profits",
    credit=CREDIT,
    source=CREDIT,
    group=r"[a-z]+_\d+",
    recipe=_build,
)
