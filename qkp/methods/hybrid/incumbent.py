"""The best answer and bound of a run, which its threads share."""

import threading
from collections.abc import Callable

from qkp.methods.hybrid.packing import PROFIT, Packing
from qkp.problem import Deadline, Mask

Listener = Callable[[Mask | None, int | None], None]  # takes the items and the bound, if new


class Incumbent:
    """`packing` always fits and `bound` always holds, so a run can end after any step.

    `history` has the time, profit and bound after each change.
    """

    def __init__(
        self, packing: Packing, bound: int, deadline: Deadline, listener: Listener | None
    ) -> None:
        self.packing, self.bound = packing.copy(), bound
        self.profit = int(packing.totals[PROFIT])
        self.history: list[tuple[float, int, int]] = []
        self._deadline, self._listener, self._lock = deadline, listener, threading.Lock()
        self._record(self.packing.chosen, self.bound)

    @property
    def proved(self) -> bool:
        return self.profit >= self.bound

    def offer(self, packing: Packing) -> None:
        """Keep a copy of `packing`, which must fit, if it is better."""
        with self._lock:
            if packing.totals[PROFIT] > self.profit:
                self.packing, self.profit = packing.copy(), int(packing.totals[PROFIT])
                self._record(self.packing.chosen, None)

    def tighten(self, whole: int) -> None:
        with self._lock:
            if whole < self.bound:
                self.bound = whole
                self._record(None, whole)

    def _record(self, chosen: Mask | None, bound: int | None) -> None:
        self.history.append((self._deadline.elapsed(), self.profit, self.bound))
        if self._listener:
            self._listener(chosen, bound)
