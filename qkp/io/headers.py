"""Finds the columns of a table by its header, whatever their case, order and units."""

import re
from collections.abc import Callable, Iterator, Mapping
from difflib import get_close_matches
from typing import NamedTuple

from qkp.io.faults import quote
from qkp.io.lines import TITLE_LINES
from qkp.io.numerals import Notation
from qkp.io.sheets import Row, Sheet
from qkp.problem import InputError

Columns = Mapping[str, list[int]]  # for each role, the columns that claim it
_ENDS = [("first", "second"), ("1", "2"), ("a", "b"), ("i", "j"), ("from", "to")]
_ENDS += [("source", "target"), ("left", "right")]


class Table(NamedTuple):
    header: Row
    columns: dict[str, int]
    rows: list[Row]
    notation: Notation

    def records(self) -> Iterator[tuple[str, dict[str, str]]]:
        """Each row's place, and its cells by role."""
        needed, width = max(self.columns.values()) + 1, len(self.header.cells)
        for place, cells in self.rows:
            if len(cells) < needed:
                raise InputError(f"{place}: expected {needed} cells, found {len(cells)}")
            if any(cells[width:]):
                raise InputError(
                    f"{place}: found {len(cells)} cells under a header of {width}. "
                    "Put quotes round a name or number that holds the separator"
                )
            yield place, {role: cells[column] for role, column in self.columns.items()}


def item_columns(cells: list[str]) -> Columns | None:
    keys = [key(cell) for cell in cells]
    name = _where(keys, "name") or _where(keys, "itemname") or _where(keys, "item")
    if not name or not (weight := _where(keys, "weight")):
        return None
    profit = _where(keys, "profit")
    return {"name": name, "weight": weight} | ({"profit": profit} if profit else {})


def pair_columns(cells: list[str]) -> Columns | None:
    """Beside the profit, any two columns are the names. Of more, two must say that they are."""
    keys = [key(cell) for cell in cells]
    profit = _where(keys, "profit") or _where(keys, "pairprofit")
    if not profit or "weight" in keys:
        return None
    names = [column for column, cell in enumerate(cells) if cell and column not in profit]
    if len(names) > 2:
        ends = [re.sub("name|item", "", each) for each in keys]
        found = (_where(ends, first) + _where(ends, second) for first, second in _ENDS)
        names = next((both for both in found if len(both) == 2), [])
    return {"first": names[:1], "second": names[1:], "profit": profit} if len(names) == 2 else None


def find_table(sheet: Sheet, recognise: Callable[[list[str]], Columns | None]) -> Table | None:
    for position, header in enumerate(sheet.rows[:TITLE_LINES]):
        if not (claims := recognise(header.cells)):
            continue
        for role, claimants in claims.items():
            if len(claimants) > 1:
                raise InputError(f"{header.place}: there are {len(claimants)} {role} columns")
        columns = {role: claimants[0] for role, claimants in claims.items()}
        rows = sheet.rows[position + 1 :]
        numeric = [columns[role] for role in ("weight", "profit") if role in columns]
        samples = (row.cells[each] for row in rows for each in numeric if each < len(row.cells))
        return Table(header, columns, rows, Notation(samples, sheet.usual_mark))
    return None


def unread_headings(table: Table) -> list[str]:
    """The other columns of an items table, of which none may be a mistyped profit."""
    read = table.columns.values()
    others = [cell for at, cell in enumerate(table.header.cells) if cell and at not in read]
    for heading in others:
        if "profit" in key(heading) or get_close_matches(key(heading), ["profit"], cutoff=0.8):
            raise InputError(
                f"{table.header.place}: unknown column {quote(heading)}. Did you mean 'profit'?"
            )
    return others


def key(heading: str) -> str:
    """``Weights (kg)`` is ``weight``."""
    bare = re.sub(r"[(\[].*|[\W_]", "", heading[:100].casefold())
    return bare.removesuffix("s")


def _where(keys: list[str], wanted: str) -> list[int]:
    return [column for column, each in enumerate(keys) if each == wanted]
