"""Tells the user why the first call is slow."""

from contextlib import AbstractContextManager

from numba.core import event

from sweeps.text import say


class _Announcer(event.Listener):  # type: ignore[misc]
    said = False

    def on_start(self, happening: event.Event) -> None:
        # Numba also compiles small helpers of its own, which are quick and never cached.
        if not self.said and happening.data["dispatcher"].py_func.__module__.startswith("qkp."):
            self.said = True
            say("compiling for this machine, once: later calls start at once")

    def on_end(self, happening: event.Event) -> None:
        """Only the start is news."""


def announcing_compilation() -> AbstractContextManager[object]:
    """Numba raises this event only when its cache has missed."""
    listening: AbstractContextManager[object] = event.install_listener(
        "numba:compile", _Announcer()
    )
    return listening
