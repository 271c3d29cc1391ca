"""Rows of cells from CSV files and xlsx workbooks, each with its place in the file."""

import csv
import io
import re
import warnings
from collections.abc import Callable, Iterator
from itertools import islice, product
from typing import Any, NamedTuple

from qkp.io.faults import check_limit, unpacking
from qkp.io.lines import TITLE_LINES
from qkp.io.mentions import clean
from qkp.io.text import open_archive
from qkp.problem import InputError, needing

MAX_WORKBOOK_BYTES = 2**28
MAX_WORKBOOK_CELLS = 20_000_000
EXCEL_ROWS = 2**20
SEPARATORS = ",;\t|"
_TOP = 2**16  # characters in which a header is sought
# A whole formula that sums up a stretch of one column, such as =SUM(B2:B9).
_AGGREGATE = re.compile(
    r"=(?:SUM|AVERAGE|MEDIAN|MIN|MAX|COUNTA?|STDEV[.A-Z]*|SUBTOTAL)\((?:\d+, ?)?"
    r"(?:\$?(?P<column>[A-Z]+)\$?\d+:\$?(?P=column)\$?\d+|\w*\[[^@\]]+\])\)"
)


class SheetRow(NamedTuple):
    place: str
    cells: list[str]
    aggregates: frozenset[int] = frozenset()  # the columns that a formula sums up here


class Sheet(NamedTuple):
    """The rows that are not empty, and the decimal mark that goes with their separator."""

    rows: list[SheetRow]
    usual_mark: str = "."


Fit = Callable[[list[str]], int]  # how well some cells serve as a header, 0 for not at all


def find_separator(text: str, fit: Fit, separators: str = SEPARATORS) -> str | None:
    """The separator under which one of the first lines makes the best header, if any makes one."""
    filled = (line for line in text[:_TOP].split("\n") if re.search(r"\w", line))
    best, found = 0, None
    for line, separator in product(islice(filled, TITLE_LINES), separators):
        if (score := fit(split(line, separator))) > best:
            best, found = score, separator
    return found


def split(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # one enormous cell
        cells = [line]
    return [clean(cell) for cell in cells]


def from_csv(text: str, separator: str) -> Sheet:
    # Spaces after a closing quote are harmless, but the strict reader would stop at them.
    text = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows, line = [], 1
    try:
        for record in reader:
            if any(cells := [clean(cell) for cell in record]):
                rows.append(SheetRow(f"line {line}", cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: a quote is open or misplaced ({error})") from None
    return Sheet(rows, "," if separator == ";" else ".")


def from_workbook(data: bytes) -> dict[str, Sheet]:
    """Every sheet by its title. A formula counts as the value that was saved with it."""
    open_archive(data, MAX_WORKBOOK_BYTES).close()
    with unpacking("xlsx workbook"), warnings.catch_warnings(action="ignore"):
        saved = _workbook_rows(data, data_only=True)
        typed = _workbook_rows(data, data_only=False)
        sheets: dict[str, Sheet] = {}
        for (title, number, cells), (_, _, sources) in zip(saved, typed, strict=True):
            if any(texts := list(map(_text, cells, sources))):
                row = SheetRow(f"sheet {title!r}, row {number}", texts, _aggregates(sources))
                sheets.setdefault(title, Sheet([])).rows.append(row)
    for sheet in sheets.values():  # a workbook does not store the empty cells that end a row
        width = max(len(row.cells) for row in sheet.rows[:TITLE_LINES])
        check_limit(width * len(sheet.rows), MAX_WORKBOOK_CELLS, "cells")
        for row in sheet.rows:
            row.cells.extend([""] * (width - len(row.cells)))
    return sheets


def _workbook_rows(data: bytes, *, data_only: bool) -> Iterator[tuple[str, int, Any]]:
    with needing("Reading a workbook"):
        from openpyxl import load_workbook

    count = 0
    for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=data_only).worksheets:
        sheet.reset_dimensions()  # writers often get them wrong
        for number, cells in enumerate(sheet.iter_rows(), 1):
            count += len(cells) + 1
            check_limit(number, EXCEL_ROWS, "rows")
            check_limit(count, MAX_WORKBOOK_CELLS, "cells")
            yield sheet.title, number, cells


def _aggregates(cells: Any) -> frozenset[int]:
    return frozenset(
        column
        for column, cell in enumerate(cells)
        if cell.data_type == "f"
        and (formula := _AGGREGATE.fullmatch(str(cell.value)))
        and formula["column"] in (None, cell.column_letter)
    )


def _text(saved: Any, source: Any) -> str:
    if saved.value is None:
        # Keeping a formula that was never calculated gets it refused, rather than read as zero.
        never_calculated = source.data_type == "f" and saved.data_type == "n"
        return str(source.value) if never_calculated else ""
    if isinstance(saved.value, float):
        text = repr(saved.value).removesuffix(".0")
        return text + "0" if re.fullmatch(r"-?\d{1,3}\.\d{3}", text) else text  # never thousands
    return clean(str(saved.value))
