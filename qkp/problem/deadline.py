"""The clock of one run: its time limit, Ctrl-C, and who hears of its better answers."""

import math
import os
import signal
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from qkp.problem.signals import handling

_DEFAULT_HANDLERS: dict[signal.Signals, Any] = {
    signal.SIGINT: signal.default_int_handler,
    signal.SIGTERM: signal.SIG_DFL,
}
_current: ContextVar["Deadline"] = ContextVar("deadline")


@dataclass
class Deadline:
    """Remembers whether a search was told to stop, so that no method has to report it."""

    seconds: float = math.inf
    started: float = field(default_factory=time.perf_counter)
    ended: float | None = None  # stops the clock
    interrupted: bool = False
    reached: bool = False
    listener: Callable[[Iterable[int] | None, float | None, float], None] | None = None
    # A method may itself call `qkp.solve`, and that run must end with it.
    outer: "Deadline | None" = field(default_factory=lambda: _current.get(None))

    def elapsed(self) -> float:
        return (self.ended or time.perf_counter()) - self.started

    def expired(self) -> bool:
        self.reached = self.elapsed() >= self.seconds or bool(self.outer and self.outer.expired())
        return self.reached or self.interrupted


@dataclass(repr=False)  # the signal module takes the repr of each handler that it returns
class _Interrupt:
    deadline: Deadline
    deferred: bool

    def __call__(self, *_: object) -> None:
        self.deadline.interrupted = True
        if not self.deferred:
            raise KeyboardInterrupt


def _restore_handlers() -> None:
    """A method's worker processes must end on SIGTERM, as `multiprocessing` expects."""
    for number, default in _DEFAULT_HANDLERS.items():
        if isinstance(signal.getsignal(number), _Interrupt):
            signal.signal(number, default)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_restore_handlers)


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
def current(deadline: Deadline) -> Iterator[None]:
    token = _current.set(deadline)
    try:
        yield
    finally:
        _current.reset(token)


@contextmanager
def running_under(deadline: Deadline, *, defer_interrupt: bool) -> Iterator[None]:
    """Make `deadline` current. Ctrl-C and SIGTERM expire it, and raise unless `defer_interrupt`.

    Native code that calls back into Python swallows what is raised there, so the caller must
    look at ``deadline.interrupted`` in either case.
    """

    # A program that has its own plans for a signal keeps them.
    ours = [
        number
        for number, default in _DEFAULT_HANDLERS.items()
        if (handler := signal.getsignal(number)) is default or isinstance(handler, _Interrupt)
    ]
    with current(deadline), handling(_Interrupt(deadline, defer_interrupt), *ours):
        yield
