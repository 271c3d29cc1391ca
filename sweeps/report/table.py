"""A table, apart from the format that it is written in."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from sweeps.text import printable

MISSING = "-"


@dataclass(frozen=True, slots=True)
class Estimate:
    """A figure that knows how many runs it covers, and says so unless its row already does."""

    value: float | None
    runs: int
    runs_in_row: int
    margin: float | None = None  # half the width of a 95% confidence interval


@dataclass(frozen=True, slots=True)
class Share:
    """So many out of so many."""

    part: int
    whole: int


Value = str | int | float | Estimate | Share | None


@dataclass(frozen=True)
class Column:
    header: str
    values: Sequence[Value]
    show: Callable[[float], str] | None = None  # how to write a number; text has none
    under: str = ""  # a heading shared with its neighbours

    @property
    def numeric(self) -> bool:
        return self.show is not None

    def texts(self) -> list[str]:
        return [_text(value, self.show or str) for value in self.values]


@dataclass(frozen=True)
class Table:
    name: str  # of its files
    title: str
    columns: Sequence[Column]
    notes: Sequence[str] = ()
    keys: int = 1  # how many leading columns identify a row
    sections: Column | None = None  # rows with the same value here stand under one heading

    def __len__(self) -> int:
        return len(self.columns[0].values)

    def spans(self) -> list[tuple[str, int]]:
        """The shared headings with the number of columns under each, or nothing if none is."""
        unders = [printable(column.under) for column in self.columns]
        return [(text, len(list(run))) for text, run in groupby(unders)] if any(unders) else []

    def headers(self) -> list[str]:
        return [printable(column.header) for column in self.columns]

    def body(self) -> Iterator[tuple[str, list[tuple[str, ...]]]]:
        """Each section's heading and its rows as text. Without sections the heading is empty."""
        headings = self.sections.texts() if self.sections else [""] * len(self)
        rows = zip(*(column.texts() for column in self.columns), strict=True)
        for heading, members in groupby(zip(headings, rows, strict=True), lambda pair: pair[0]):
            yield heading, [row for _, row in members]


def percent(share: float) -> str:
    """Two decimals, or two digits where those would make a small gap look like none."""
    return f"{share:.2%}" if abs(share) >= 0.001 else f"{100 * share:.2g}%"


def seconds(time: float) -> str:
    """Three significant digits and no exponent."""
    if time <= 0:
        return "0"
    return f"{time:.{max(0, 2 - math.floor(math.log10(float(f'{time:.3g}'))))}f}"


def _text(value: Value, show: Callable[[float], str]) -> str:
    match value:
        case None | Estimate(value=None):
            return MISSING
        case str():
            return printable(value)
        case Share(part, whole):
            return f"{part}/{whole}"
        case Estimate(figure, runs, runs_in_row, margin):
            assert figure is not None
            text = show(figure) + (f" ± {show(margin)}" if margin else "")
            return text if runs == runs_in_row else f"{text} ({runs})"
        case _:
            return show(value)
