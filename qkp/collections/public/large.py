"""The large collection, rebuilt from its recipe."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from qkp.collections.collection import Collection
from qkp.collections.hochbaum import CREDIT, Stream
from qkp.problem import Instance, unknown

_DENSITIES = {
    500: (5, 10, 15, 20, 25, 50, 75, 100),
    1000: (5, 10, 15, 20, 25, 50),
    2000: (5, 10, 15, 20, 25),
    5000: (5, 10, 15, 20),
    10000: (5,),
}
LARGE_GRAPHS = {
    f"large_{n}_{percent}": (n, percent) for n, row in _DENSITIES.items() for percent in row
}
_ROWS_PER_DRAW = 100

_stream = Stream(lambda random, position: _draw(random, [*LARGE_GRAPHS.values()][position][0], 0))


def large_instances(name: str) -> list[Instance]:
    """The graph `name` under each of its six capacities. The instances share their arrays."""
    if name not in LARGE_GRAPHS:
        raise unknown("large graph", name, LARGE_GRAPHS)
    return next(graph for graph in COLLECTION.graphs if graph.name == name).instances()


def _build(name: str) -> Instance:
    random = _stream.at(list(LARGE_GRAPHS).index(name))
    return Instance.from_pairs(*_draw(random, *LARGE_GRAPHS[name]), capacity=0)


def _draw(random: np.random.RandomState, n: int, percent: int) -> tuple[Any, Any, Any, Any]:
    """One graph's entries and weights. Drawing in bands keeps one byte per cell in memory."""
    profits = np.empty((n, n), np.uint8)
    for top, rows in _bands(n):
        profits[top : top + rows] = random.randint(1, 101, (rows, n), dtype=np.int32)
    cells = [
        top * n + np.flatnonzero(random.rand(rows, n) < percent / 100) for top, rows in _bands(n)
    ]
    first, second = np.divmod(np.concatenate(cells), n)
    upper = first <= second
    first, second = first[upper], second[upper]
    return first, second, profits[second, first], random.randint(1, 51, n)


def _bands(n: int) -> Iterator[tuple[int, int]]:
    return ((top, min(_ROWS_PER_DRAW, n - top)) for top in range(0, n, _ROWS_PER_DRAW))


COLLECTION = Collection(
    name="large",
    about="Random profits 1 to 100 and weights 1 to 50",
    credit=CREDIT,
    source=CREDIT,
    group=r"large_\d+_\d+",
    recipe=_build,
)
