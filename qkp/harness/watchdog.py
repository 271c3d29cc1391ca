"""Stops Python code that pays no heed to the time limit, by raising an exception in it."""

import ctypes
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from qkp.problem import Deadline, current_deadline, handling

_POLL_SECONDS = 0.02
_AGAIN_SECONDS = 0.25  # for a method that catches everything
_SIGNAL = getattr(signal, "SIGURG", None)  # little used, and harmless if it comes late


class Overrun(BaseException):
    """Not an `Exception`, so that a method's own error handling lets it pass."""


@contextmanager
def watchdog(deadline: Deadline, due: Callable[[], float]) -> Iterator[None]:
    """Raise `Overrun` in the block once `deadline` shows ``due()`` seconds, past its limit."""
    thread, ended, guard = threading.current_thread(), threading.Event(), threading.Lock()
    # A signal also ends a sleep or a wait, but only the main thread can have one.
    signals = [_SIGNAL] if _SIGNAL and thread is threading.main_thread() else []

    def is_due() -> bool:
        return deadline.elapsed() >= due()

    def on_signal(*_: object) -> None:
        # A run within this one ends by itself, and may be in a kernel's callback.
        if not ended.is_set() and current_deadline() is deadline and is_due():
            raise Overrun

    def watch() -> None:
        pause = deadline.seconds - deadline.elapsed()
        while not ended.wait(min(pause, threading.TIMEOUT_MAX)):
            pause = _POLL_SECONDS
            with guard:
                if is_due() and not ended.is_set():
                    pause = _AGAIN_SECONDS
                    _raise_in(thread, signals)

    with handling(on_signal, *signals):
        threading.Thread(target=watch, daemon=True).start()
        try:
            yield
        finally:
            with guard:
                ended.set()


def _raise_in(thread: threading.Thread, signals: list[signal.Signals]) -> None:
    assert thread.ident is not None
    if signals:
        signal.pthread_kill(thread.ident, *signals)
    else:
        exception = ctypes.py_object(Overrun)
        ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread.ident), exception)
