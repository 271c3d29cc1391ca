"""A table, apart from the format that it is written in."""

import math
import re
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from itertools import groupby

from rich.cells import cell_len

from sweeps.text import printable

MISSING = "-"
GUTTER = 2  # characters between columns
_LEAST_ROOM = 40  # characters of a panel that are left for figures, however long its keys are
_LONGEST_HEADER = 16  # characters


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
    shown: bool = True  # a column that tells a reader nothing stands in the CSV file alone
    bold: Container[int] = ()  # the rows in which it holds the best entry
    csv_name: str = ""  # if that is not its heading and its header

    @property
    def name(self) -> str:
        return f"{self.under} {self.header}".strip()

    @cached_property
    def texts(self) -> list[str]:
        return [_text(value, self.show or str) for value in self.values]

    @property
    def header_lines(self) -> list[str]:
        return name_lines(self.header, _LONGEST_HEADER)

    @cached_property
    def width(self) -> int:
        return max(map(cell_len, {*self.header_lines, *self.texts}))


@dataclass(frozen=True)
class Table:
    name: str  # of its files
    title: str
    columns: Sequence[Column]
    notes: Sequence[str] = ()
    keys: int = 1  # how many leading columns identify a row
    sections: Column | None = None  # rows with the same value here stand under one heading
    csv_columns: Sequence[Column] = ()  # if programs are better served by another shape

    def __len__(self) -> int:
        return len(self.columns[0].values)

    def panels(self, width: float = math.inf) -> list["Table"]:
        """What a reader sees, cut into parts of `width` characters that each repeat the keys."""
        keys, rest = list(self.columns[: self.keys]), self.columns[self.keys :]
        room = max(width - _width(keys) - GUTTER, _LEAST_ROOM)
        parts: list[list[Column]] = [[]]
        for block in blocks([c for c in rest if c.shown and set(c.texts) != {MISSING}]):
            for column in block:  # a block is cut only if it is too wide for a panel of its own
                coming = block if column is block[0] else [column]
                if parts[-1] and _width(parts[-1] + coming) > room:
                    parts.append([])
                parts[-1].append(column)
        return [replace(self, columns=keys + part) for part in parts]

    def body(self) -> Iterator[tuple[str, list[int]]]:
        """Each section's heading and the numbers of its rows. Without sections it is empty."""
        headings = self.sections.texts if self.sections else [""] * len(self)
        for heading, rows in groupby(range(len(self)), headings.__getitem__):
            yield heading, list(rows)


def blocks(columns: Sequence[Column]) -> list[list[Column]]:
    """The neighbours that share a heading. A column without one stands alone."""
    return [list(block) for _, block in groupby(columns, lambda c: c.under or id(c))]


def name_lines(name: str, longest: int) -> list[str]:
    """A method's name, with a line for each option if it is too long for one."""
    name = printable(name)
    return re.split(r"(?<=[:,])(?=.)", name) if len(name) > longest else [name]


def percent(share: float) -> str:
    """Two decimals, or two digits where those would make a small gap look like none."""
    return f"{share:.2%}" if abs(share) >= 0.001 else f"{Decimal(f'{100 * share:.2g}'):f}%"


def rate(share: float) -> str:
    """Whole percents, which read as none or all only if it is so."""
    return percent(share) if 0 < min(share, 1 - share) < 0.01 else f"{share:.0%}"


def seconds(time: float) -> str:
    """Three significant digits and no exponent."""
    if time <= 0:
        return "0"
    return f"{time:.{max(0, 2 - math.floor(math.log10(float(f'{time:.3g}'))))}f}"


def objective(value: float) -> str:
    """A whole number in full, and another without the noise of its sum."""
    return str(value) if isinstance(value, int) else f"{value:.12g}"


def p_text(p_value: float) -> str:
    """Rounded up, so that it never claims more than the test showed."""
    return "<0.001" if p_value < 0.001 else f"{math.ceil(1000 * p_value) / 1000:.3f}"


def _width(columns: Sequence[Column]) -> int:
    widths = (
        max(cell_len(printable(block[0].under)) + GUTTER, sum(c.width + GUTTER for c in block))
        for block in blocks(columns)
    )
    return sum(widths) - GUTTER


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
