"""Advice names an option as the caller spells it, and only if the caller has it."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

_OFFERED: ContextVar[Mapping[str, str]] = ContextVar("offered")


@contextmanager
def offering(spellings: Mapping[str, str]) -> Iterator[None]:
    """Within, each argument of `read` is spelled as given, as in ``{"pairs": "--pairs"}``.

    The outermost caller is the one that the user sees, so its spellings stay.
    """
    token = _OFFERED.set(_OFFERED.get(spellings))
    try:
        yield
    finally:
        _OFFERED.reset(token)


def advice(option: str, words: str) -> str:
    """`words` with the option in place of ``{}``, or nothing if the user has no such option."""
    spelling = _OFFERED.get({}).get(option)
    return words.replace("{}", spelling, 1) if spelling else ""


def in_python(options: Iterable[str]) -> AbstractContextManager[None]:
    """Offers arguments of `read` and `write`, which are flags of the commands too."""
    return offering({name: f"--{name.replace('_', '-')} ({name}= in Python)" for name in options})
