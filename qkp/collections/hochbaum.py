"""What the collections of Hochbaum, Baumann, Goldschmidt and Zhang have in common."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

CREDIT = "Hochbaum, Baumann, Goldschmidt and Zhang (arXiv 2408.12183)"
SEED = 24
_DECIMALS = 6  # in their files


class Stream:
    """Graphs that are drawn one after another from one random stream."""

    def __init__(self, draw: Callable[[np.random.RandomState, int], object]) -> None:
        """`draw` makes all the draws of the graph at a position."""
        self._draw = draw
        self._states: dict[int, Any] = {0: np.random.RandomState(SEED).get_state()}

    def at(self, position: int) -> np.random.RandomState:
        """The stream as it stands in front of a graph. What was passed once is not redrawn."""
        reached = min(position, max(self._states))
        random = np.random.RandomState()
        random.set_state(self._states[reached])
        for passed in range(reached, position):
            self._draw(random, passed)
            self._states[passed + 1] = random.get_state()
        return random


def as_printed(profits: NDArray[Any]) -> NDArray[Any]:
    """Rounded as in the published files. NumPy alone may round a near tie the other way."""
    rounded: NDArray[Any] = profits.round(_DECIMALS)
    near_ties = np.flatnonzero(abs(profits * 10**_DECIMALS % 1 - 0.5) < 1e-3)
    rounded[near_ties] = [round(profit, _DECIMALS) for profit in profits[near_ties].tolist()]
    return rounded
