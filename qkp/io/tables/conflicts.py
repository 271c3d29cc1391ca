"""A table of the pairs that cannot both be chosen: two items to a row, and a header if you like."""

from qkp.io.faults import FilePath, blaming, quote
from qkp.io.names import Names, whole_number
from qkp.io.options import Options, headings
from qkp.io.source import Source
from qkp.io.tables import sheets
from qkp.io.tables.headers import at, ends, key
from qkp.problem import InputError


def is_title_of_conflicts(title: str) -> bool:
    return "conflict" in key(title) or "incompatib" in key(title)


def read_conflicts(path: FilePath, names: Names, options: Options) -> list[tuple[int, int]]:
    with blaming(path):
        source = Source.open(path, options)
        if not source.archive:
            separator = sheets.find_separator(source.text, names.count, sheets.SEPARATORS + " ")
            return conflicts_in(sheets.from_csv(source.text, separator or ","), names, options)
        workbook = sheets.from_workbook(source.archive)
        titles = list(filter(is_title_of_conflicts, workbook)) or list(workbook)
        if len(titles) != 1:
            raise InputError("expected one sheet, or one that is called conflicts")
        return conflicts_in(workbook[titles[0]], names, options)


def conflicts_in(sheet: sheets.Sheet, names: Names, options: Options) -> list[tuple[int, int]]:
    """Above the first row that mentions an item may stand titles, and one header."""
    rows, columns, is_title = sheet.rows, [], False
    while rows and not any(_is_item(cell, names) for cell in rows[0].cells):
        filled = [column for column, cell in enumerate(rows[0].cells) if cell]
        if len(filled) > 1:
            if columns and not is_title:
                names.item(at(rows[0], columns[0]), rows[0].place)
            columns = ends(rows[0].cells, filled, headings(options)) or filled[:2]
            is_title = " " in rows[0].cells[filled[0]]
        rows = rows[1:]
    pairs = []
    for row in rows:
        filled = [cell for cell in row.cells if cell]
        both = [at(row, column) for column in columns] or filled[:2]
        may_be_remarks = columns and not names.numbers  # further numbers, under their own headings
        if len(filled) < 2 or (names.count(filled) > 2 and not may_be_remarks):
            raise InputError(f"{row.place}: a conflict is two items, each pair on a row of its own")
        first, second = (names.item(each, row.place) for each in both)
        if first == second:
            raise InputError(f"{row.place}: {quote(both[0])} cannot conflict with itself")
        pairs.append((first, second))
    return pairs


def _is_item(cell: str, names: Names) -> bool:
    return cell in names or whole_number(cell) is not None
