"""Tables as plain text, which reads the same in a terminal and in a log."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from rich.cells import cell_len

from sweeps.report import notices, tables
from sweeps.report.cells import Grid
from sweeps.report.paper import PaperLayout
from sweeps.report.table import Table
from sweeps.text import printable

WIDTH = 100
_TABLE_WIDTH = 120  # enough for the paper's Table 2
_GUTTER = "  "
_MOST_ROWS = 60


def summary_text(grid: Grid) -> str:
    blocks = [
        paragraphs(notices.failures(grid)),
        paragraphs([notices.heading(grid), notices.scope(grid), *notices.cautions(grid)]),
    ]
    if grid.rows:
        paper = PaperLayout(grid)
        shown = [paper.reproduction(), paper.continuation()]
        if not paper.sizes:
            shown = [tables.overview(grid, intervals=False)]
        blocks += map(as_text, shown)
        if len(grid.cells) <= _MOST_ROWS:
            blocks.append(as_text(tables.means(grid)))
        else:
            blocks.append("The means in each row are too many to print: see the report.")
    return "\n\n".join(filter(None, blocks))


def paragraphs(texts: Iterable[str]) -> str:
    wrapper = textwrap.TextWrapper(WIDTH, subsequent_indent="  ", break_on_hyphens=False)
    return "\n".join(wrapper.fill(printable(text)) for text in texts)


def as_text(table: Table) -> str:
    """Nothing is cut or wrapped: a table that is too wide goes on below, with its keys again."""
    panels = "\n\n".join("\n".join(_lines(panel)) for panel in _panels(table))
    notes = textwrap.fill(printable(" ".join(table.notes)), WIDTH, break_on_hyphens=False)
    return "\n".join(filter(None, [paragraphs([table.title]), panels, notes]))


def _panels(table: Table) -> Iterator[Table]:
    keys = list(table.columns[: table.keys])
    columns = keys
    rest = table.columns[table.keys :]
    for _, together in groupby(rest, lambda column: column.under or id(column)):
        block = list(together)
        wider = replace(table, columns=columns + block)
        if len(columns) > len(keys) and _joint_width(_widths(wider)) > _TABLE_WIDTH:
            yield replace(table, columns=columns)
            columns = keys
        columns = columns + block
    yield replace(table, columns=columns)


def _lines(table: Table) -> Iterator[str]:
    widths = _widths(table)

    def line(texts: Sequence[str]) -> str:
        padded = []
        for text, width, column in zip(texts, widths, table.columns, strict=True):
            padding = " " * (width - cell_len(text))
            padded.append(padding + text if column.numeric else text + padding)
        return _GUTTER.join(padded).rstrip()

    if spans := list(_spans(table)):
        headings = (_span_text(text, widths[columns]) for text, columns in spans)
        yield _GUTTER.join(headings).rstrip()
    yield line(table.headers())
    yield "-" * _joint_width(widths)
    for index, (heading, rows) in enumerate(table.body()):
        if heading:
            yield "\n" * (index > 0) + heading
        yield from map(line, rows)


def _span_text(text: str, widths: list[int]) -> str:
    room = _joint_width(widths) - cell_len(text)
    if len(widths) == 1 or not text or room < 4:
        return " " * room + text
    return f"{'-' * (room // 2 - 1)} {text} {'-' * (room - room // 2 - 1)}"


def _widths(table: Table) -> list[int]:
    named = zip(table.headers(), table.columns, strict=True)
    widths = [max(map(cell_len, [header, *column.texts()])) for header, column in named]
    for text, columns in _spans(table):
        widths[columns.start] += max(0, cell_len(text) - _joint_width(widths[columns]))
    return widths


def _spans(table: Table) -> Iterator[tuple[str, slice]]:
    start = 0
    for text, count in table.spans():
        yield text, slice(start, start := start + count)


def _joint_width(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GUTTER) * (len(widths) - 1)
