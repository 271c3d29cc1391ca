"""The large collection of Hochbaum, Baumann, Goldschmidt and Zhang, rebuilt from its recipe.

Its 24 graphs come from one random stream, so each starts where the one before it ended.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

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
CAPACITY_SHARES = (0.025, 0.05, 0.1, 0.25, 0.5, 0.75)

_ROWS_PER_DRAW = 100
# Where the stream stands in front of each graph that has been reached so far.
_states: dict[int, Any] = {0: np.random.RandomState(24).get_state()}


def large_instances(name: str) -> list[Instance]:
    """The graph `name` under each of `CAPACITY_SHARES`. The instances share their arrays."""
    if name not in LARGE_GRAPHS:
        raise unknown("large graph", name, LARGE_GRAPHS)
    shapes, position = list(LARGE_GRAPHS.values()), list(LARGE_GRAPHS).index(name)
    known = max(reached for reached in _states if reached <= position)
    random = np.random.RandomState()
    random.set_state(_states[known])
    for current in range(known, position + 1):
        n, percent = shapes[current]
        first, second, profits, weights = _draw(random, n, percent if current == position else 0)
        _states[current + 1] = random.get_state()
    graph = Instance.from_pairs(first, second, profits, weights, 0, name=name)
    return [graph.with_capacity(int(share * weights.sum())) for share in CAPACITY_SHARES]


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
