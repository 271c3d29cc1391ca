"""Rows of cells from CSV files and xlsx workbooks, each with its place in the file."""

import csv
import io
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from qkp.io.faults import check_limit, unpacking
from qkp.io.lines import TITLE_LINES
from qkp.io.npz import open_archive
from qkp.problem import InputError

MAX_WORKBOOK_BYTES = 2**28
MAX_WORKBOOK_CELLS = 20_000_000
_EXCEL_ROWS = 2**20
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u2060\ufeff\u00ad"))


class Row(NamedTuple):
    place: str
    cells: list[str]


class Sheet(NamedTuple):
    """The rows that are not empty, and the decimal mark that goes with their separator."""

    rows: list[Row]
    usual_mark: str = "."


HeaderTest = Callable[[list[str]], object]


def find_separator(text: str, is_header: HeaderTest) -> str | None:
    """The separator under which one of the first lines is the header."""
    filled = (line for line in text[: 2**16].split("\n") if re.search(r"\w", line))
    for line in islice(filled, TITLE_LINES):
        for separator in ",;\t|":
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            if is_header([clean(cell) for cell in cells]):
                return separator
    return None


def from_csv(text: str, separator: str) -> Sheet:
    # Spaces after a closing quote are harmless, but the strict reader would stop at them.
    text = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows, line = [], 1
    try:
        for record in reader:
            if any(cells := [clean(cell) for cell in record]):
                rows.append(Row(f"line {line}", cells))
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
                row = Row(f"sheet {title!r}, row {number}", texts)
                sheets.setdefault(title, Sheet([])).rows.append(row)
    for sheet in sheets.values():  # a workbook does not store the empty cells that end a row
        width = max(len(row.cells) for row in sheet.rows[:TITLE_LINES])
        check_limit(width * len(sheet.rows), MAX_WORKBOOK_CELLS, "cells")
        for row in sheet.rows:
            row.cells.extend([""] * (width - len(row.cells)))
    return sheets


def clean(cell: str) -> str:
    """One spelling for text that looks the same: no stray spaces, accents composed."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    return " ".join(cell.split())


def _workbook_rows(data: bytes, *, data_only: bool) -> Iterator[tuple[str, int, Any]]:
    from openpyxl import load_workbook  # slow, and seldom needed

    count = 0
    for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=data_only).worksheets:
        sheet.reset_dimensions()  # writers often get them wrong
        for number, cells in enumerate(sheet.iter_rows(), 1):
            count += len(cells) + 1
            check_limit(number, _EXCEL_ROWS, "rows")
            check_limit(count, MAX_WORKBOOK_CELLS, "cells")
            yield sheet.title, number, cells


def _text(saved: Any, source: Any) -> str:
    if saved.value is None:
        # Keeping a formula that was never calculated gets it refused, rather than read as zero.
        never_calculated = source.data_type == "f" and saved.data_type == "n"
        return str(source.value) if never_calculated else ""
    if isinstance(saved.value, float):
        text = repr(saved.value).removesuffix(".0")
        return text + "0" if re.fullmatch(r"\d{1,3}\.\d{3}", text) else text  # never thousands
    return clean(str(saved.value))
