"""The clock of one run: its time limit, and Ctrl-C while compiled code is running."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field


@dataclass
class Deadline:
    """Remembers whether a search was told to stop, so that no method has to report it."""

    seconds: float = math.inf
    started: float = field(default_factory=time.perf_counter)
    interrupted: bool = False
    reached: bool = False

    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def expired(self) -> bool:
        self.reached = self.elapsed() >= self.seconds
        return self.reached or self.interrupted


_current: ContextVar[Deadline] = ContextVar("deadline")


def current_deadline() -> Deadline:
    return _current.get(None) or Deadline()


@contextmanager
def running_under(deadline: Deadline, *, defer_interrupt: bool) -> Iterator[None]:
    """Make `deadline` current. With `defer_interrupt`, Ctrl-C expires it instead of raising."""
    defer_interrupt = (
        defer_interrupt
        and threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    token = _current.set(deadline)
    if defer_interrupt:
        signal.signal(signal.SIGINT, lambda *_: setattr(deadline, "interrupted", True))
    try:
        yield
    finally:
        if defer_interrupt:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        _current.reset(token)
