"""The clock of one run: its time limit, Ctrl-C, and who hears of its better answers."""

import math
import signal
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from qkp.problem.signals import handling

_DEFAULT_HANDLERS = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
_current: ContextVar["Deadline"] = ContextVar("deadline")


@dataclass
class Deadline:
    """Remembers whether a search was told to stop, so that no method has to report it."""

    seconds: float = math.inf
    started: float = field(default_factory=time.perf_counter)
    interrupted: bool = False
    reached: bool = False
    listener: Callable[[Iterable[int] | None, float | None, float], None] | None = None
    # A method may itself call `qkp.solve`, and that run must end with it.
    outer: "Deadline | None" = field(default_factory=lambda: _current.get(None))

    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def expired(self) -> bool:
        self.reached = self.elapsed() >= self.seconds or bool(self.outer and self.outer.expired())
        return self.reached or self.interrupted


def current_deadline() -> Deadline:
    return _current.get(None) or Deadline()


def announce(
    items: Iterable[int] | None = None, bound: float | None = None, *, seconds: float | None = None
) -> None:
    """Hand the harness a better answer or bound. `seconds` is when a kernel found it."""
    deadline = current_deadline()
    if deadline.listener:
        deadline.listener(items, bound, deadline.elapsed() if seconds is None else seconds)


@contextmanager
def running_under(deadline: Deadline, *, defer_interrupt: bool) -> Iterator[None]:
    """Make `deadline` current. Ctrl-C and SIGTERM expire it, and raise unless `defer_interrupt`.

    Native code that calls back into Python swallows what is raised there, so the caller must
    look at ``deadline.interrupted`` in either case.
    """

    def on_interrupt(*_: object) -> None:
        deadline.interrupted = True
        if not defer_interrupt:
            raise KeyboardInterrupt

    # A program that has its own plans for a signal keeps them.
    ours = [
        number
        for number, default in _DEFAULT_HANDLERS.items()
        if (handler := signal.getsignal(number)) is default
        or getattr(handler, "__code__", None) is on_interrupt.__code__
    ]
    token = _current.set(deadline)
    try:
        with handling(on_interrupt, *ours):
            yield
    finally:
        _current.reset(token)
