"""The summary as plain text, which reads the same in a terminal and in a log."""

import io
import textwrap
from collections.abc import Iterable

import rich.box
import rich.console
import rich.table
from rich.cells import cell_len

from sweeps.report import notices, opening, records
from sweeps.report.cells import Grid
from sweeps.report.table import GUTTER, Column, Table, blocks
from sweeps.report.tables import by_group, overview, paper
from sweeps.text import printable
from tracking import Outcome

WIDTH = 100
_TABLE_WIDTH = 120  # enough for the paper's Table 2
_MOST_ROWS = 60
_RULED_HEAD = rich.box.Box("    \n    \n -- \n" + "    \n" * 5, ascii=True)


def print_summary(outcome: Outcome) -> None:
    grid = Grid(outcome)
    parts = [
        paragraphs(records.announcement(grid)),
        paragraphs(notices.failures(grid)),
        paragraphs([notices.heading(grid), notices.scope(grid), *opening.answer(grid)]),
        paragraphs([*notices.set_apart(grid), *notices.cautions(grid)]),
    ]
    if grid.rows:
        shown = [*filter(None, paper.build(grid))] or overview.build(grid, intervals=False)
        parts += map(as_text, shown)
        if len(grid.cells) <= _MOST_ROWS:
            parts.append(as_text(by_group.means(grid)))
        else:
            parts.append("The means in each row are too many to print: see the report.")
    print("\n\n".join(filter(None, parts)), flush=True)


def paragraphs(texts: Iterable[str]) -> str:
    wrapper = textwrap.TextWrapper(WIDTH, subsequent_indent="  ", break_on_hyphens=False)
    return "\n".join(wrapper.fill(printable(text)) for text in texts)


def as_text(table: Table) -> str:
    """Nothing is cut: a table that is too wide goes on below, with its keys again."""
    panels = "\n\n".join(map(_panel_text, table.panels(_TABLE_WIDTH)))
    notes = textwrap.fill(printable(" ".join(table.notes)), WIDTH, break_on_hyphens=False)
    return "\n".join(filter(None, [paragraphs([table.title]), panels, notes]))


def _panel_text(panel: Table) -> str:
    """Rich has no headings that span columns, so each block is a table of its own."""
    sides = rich.table.Table.grid(padding=(0, GUTTER))
    sides.add_row(*(_block(panel, columns) for columns in blocks(panel.columns)))
    text = io.StringIO()
    console = rich.console.Console(
        file=text, width=10**5, color_system=None, markup=False, emoji=False, force_jupyter=False
    )
    console.print(sides)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines()).strip("\n")


def _block(panel: Table, columns: list[Column]) -> rich.table.Table:
    under = printable(columns[0].under)
    block = rich.table.Table(
        title=under or " ",
        title_justify="center" if columns[1:] else "right",
        min_width=cell_len(under),
        box=_RULED_HEAD,
        padding=(0, GUTTER - 1, 0, 0),
        show_edge=False,
        pad_edge=False,
    )
    for column in columns:
        block.add_column(printable(column.header), justify="right" if column.show else "left")
    for heading, rows in panel.body():
        if heading:
            block.add_row("\n" * (rows[0] > 0) + heading * (columns[0] is panel.columns[0]))
        for row in rows:
            block.add_row(*(column.texts[row] for column in columns))
    return block
