"""The limits on a file, and errors that say where it is wrong."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qkp.problem import MAX_TOTAL, InputError

MAX_ITEMS = 10_000_000
MAX_ENTRIES = 100_000_000
MAX_BYTES = 2**30

FilePath = str | os.PathLike[str]
Locate = Callable[[int], str]  # from the number of an entry to its place, such as "line 7"
_BLAMED: ContextVar[FilePath] = ContextVar("blamed")


class FileError(InputError):
    """An error whose message already starts with the file."""


class FileNote(UserWarning):
    """The file was usable, but something was assumed or left out."""


@contextmanager
def blaming(path: FilePath) -> Iterator[None]:
    """Put `path` in front of any complaint or remark from inside."""
    token = _BLAMED.set(path)
    try:
        yield
    except FileError:
        raise
    except InputError as error:
        raise FileError(f"{path}: {error}") from None
    finally:
        _BLAMED.reset(token)


@contextmanager
def unpacking(kind: str) -> Iterator[None]:
    """For calls into archive and XML libraries, which fail on damage in dozens of ways."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"damaged or cut-off {kind}: {cause}") from None


def note(path: FilePath, message: str) -> None:
    warnings.warn(f"{path}: {message}", FileNote, stacklevel=2)


def remark(message: str) -> None:
    """A note about the file that is being read."""
    path = _BLAMED.get(None)
    warnings.warn(message if path is None else f"{path}: {message}", FileNote, stacklevel=2)


def listed(values: Iterable[object], most: int = 10) -> str:
    shown = [quote(value) for value in islice(values, most + 1)]
    return ", ".join(shown[:most]) + ", ..." * (len(shown) > most)


def quote(value: object) -> str:
    """A short, one-line form of something found in a file."""
    return repr(value if len(text := str(value)) <= 40 else text[:37] + "...")


def check_limit(count: int, limit: int, what: str, place: str = "") -> None:
    if count > limit:
        prefix = f"{place}: " if place else ""
        raise InputError(f"{prefix}{count:,} {what} are over the limit of {limit:,}")


def check_total(values: NDArray[Any], what: str, locate: Locate) -> None:
    if np.abs(values).sum(dtype=float) >= MAX_TOTAL:
        entry = int(np.searchsorted(np.abs(values).cumsum(dtype=float)[:-1], MAX_TOTAL))
        raise InputError(
            f"{locate(entry)}: the {what} add up to 2**62 or more, which would overflow: "
            "scale them down"
        )


def first_repeat(rows: NDArray[Any], columns: NDArray[Any], n: int) -> tuple[int, int] | None:
    """The earliest entry that repeats a (row, column), after the entry that it repeats."""
    keys = rows.astype(np.int64) * n + columns
    if np.diff(np.sort(keys)).all():
        return None
    order = np.argsort(keys, kind="stable")
    later = int(order[1:][np.diff(keys[order]) == 0].min())
    return int(np.argmax(keys == keys[later])), later
