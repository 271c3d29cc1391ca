"""Tables as CSV and Markdown."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence

from sweeps.report.table import Column, Estimate, Share, Table
from sweeps.text import printable, spreadsheet_safe

# Markup, and what GitHub would turn into a link or a mention.
_MARKDOWN_SPECIAL = re.compile(r"[\\`*_\[\]<>|&~$#@]|:(?=//|[\w+-]+:)|(?<=www)\.", re.IGNORECASE)


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(
        [spreadsheet_safe(printable(value)) if isinstance(value, str) else value for value in row]
        for row in rows
    )
    return buffer.getvalue()


def as_csv(table: Table) -> str:
    """Unrounded numbers, one to a field. Gaps are fractions."""
    fields = [field for column in _flat_columns(table) for field in _fields(column)]
    return csv_text(zip(*([header, *values] for header, values in fields), strict=True))


def as_markdown(table: Table) -> str:
    columns = _flat_columns(table)
    rows = zip(*(column.texts() for column in columns), strict=True)
    lines = [
        f"**{_escaped(table.title)}**",
        "",
        _markdown_row([_full_header(column) for column in columns]),
        f"|{'|'.join('--:' if column.numeric else '---' for column in columns)}|",
        *map(_markdown_row, rows),
        "",
        _escaped(" ".join(table.notes)),
    ]
    return "\n".join(lines) + "\n"


def _flat_columns(table: Table) -> list[Column]:
    return [table.sections, *table.columns] if table.sections else list(table.columns)


def _full_header(column: Column) -> str:
    return f"{column.under} {column.header}".strip()


def _fields(column: Column) -> Iterator[tuple[str, Sequence[object]]]:
    header = _full_header(column)
    if any(isinstance(value, Estimate) for value in column.values):
        parts = {"": "value", " runs": "runs"}
        if any(getattr(value, "margin", None) is not None for value in column.values):
            parts[" ci95"] = "margin"
    elif any(isinstance(value, Share) for value in column.values):
        parts = {"": "part", " out of": "whole"}  # a spreadsheet would read 9/10 as a date
    else:
        yield header, column.values
        return
    for suffix, part in parts.items():
        yield header + suffix, [getattr(value, part, None) for value in column.values]


def _markdown_row(texts: Sequence[str]) -> str:
    return f"| {' | '.join(map(_escaped, texts))} |"


def _escaped(text: str) -> str:
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", printable(text))
