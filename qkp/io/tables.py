"""Named items and their pairs, as two CSV files or two sheets of a workbook."""

from collections.abc import Callable, Mapping
from difflib import get_close_matches

import numpy as np

from qkp.io import sheets
from qkp.io.faults import (
    MAX_ENTRIES,
    MAX_ITEMS,
    FilePath,
    blaming,
    check_limit,
    check_total,
    first_repeat,
    note,
    quote,
)
from qkp.io.headers import (
    Columns,
    Table,
    find_table,
    item_columns,
    key,
    pair_columns,
    unread_headings,
)
from qkp.io.lines import Contents
from qkp.problem import InputError, Instance, Number

_HEADERS: dict[str, tuple[Callable[[list[str]], Columns | None], str]] = {
    "items": (item_columns, "name, weight and, if you like, profit"),
    "pairs": (pair_columns, "first, second and profit"),
}


def from_csv(text: str, kind: str) -> Table:
    recognise, wanted = _HEADERS[kind]
    separator = sheets.find_separator(text, recognise)
    if table := separator and find_table(sheets.from_csv(text, separator), recognise):
        return table
    raise InputError(f"line 1: a table of {kind} needs a header with the columns {wanted}")


def from_workbook(workbook: Mapping[str, sheets.Sheet], kind: str) -> Table:
    """The sheet called `kind`, or else the only one with the right header."""
    recognise, wanted = _HEADERS[kind]
    titles = [title for title in workbook if key(title) == key(kind)] or list(workbook)
    tables = [table for title in titles if (table := find_table(workbook[title], recognise))]
    if len(tables) != 1:
        listed = ", ".join(map(quote, titles))
        raise InputError(
            f"expected one sheet of {kind}, with the columns {wanted}, "
            f"but found {len(tables)} among: {listed}"
        )
    return tables[0]


def combine(items: Table, path: FilePath, pairs: Table | None, pairs_path: FilePath) -> Contents:
    if "profit" not in items.columns and (others := unread_headings(items)):
        listed = ", ".join(map(quote, others))
        note(path, f"no 'profit' column, so items earn nothing alone. Not read: {listed}")
    numbers, weights, profits = _items(items)
    first, second = list(range(len(numbers))), list(range(len(numbers)))
    if pairs is not None:
        with blaming(pairs_path):
            more_first, more_second, more_profits = _pairs(pairs, numbers)
            first, second, profits = (
                first + more_first,
                second + more_second,
                profits + more_profits,
            )
            rows = items.rows + pairs.rows
            check_total(np.array(profits), "profits", lambda entry: rows[entry].place)
    instance = Instance.from_pairs(first, second, profits, weights, 0, item_names=list(numbers))
    return Contents(instance, [])


def number_of(name: str, numbers: Mapping[str, int], place: str) -> int:
    if name in numbers:
        return numbers[name]
    by_case = [known for known in numbers if known.casefold() == name.casefold()]
    nearest = by_case or get_close_matches(name[:100], list(numbers)[:20_000], n=1)
    hint = f". Did you mean {quote(nearest[0])}?" if nearest else ""
    raise InputError(f"{place}: unknown name {quote(name)}: it is not among the items{hint}")


def _items(table: Table) -> tuple[dict[str, int], list[Number], list[Number]]:
    if not table.rows:
        raise InputError(f"{table.header.place}: no items follow this header")
    check_limit(len(table.rows), MAX_ITEMS, "items")
    numbers: dict[str, int] = {}
    weights, profits = [], []
    for place, cells in table.records():
        if not (name := cells["name"]):
            raise InputError(f"{place}: the name is empty")
        if name in numbers:
            earlier = table.rows[numbers[name]].place
            raise InputError(f"{place}: the name {quote(name)} is given twice, first on {earlier}")
        numbers[name] = len(numbers)
        weights.append(table.notation.amount(cells["weight"], "weight", place))
        profits.append(table.notation.amount(cells.get("profit") or "0", "profit", place))
    if key(name) in ("total", "grandtotal", "sum") and np.isclose(sum(weights), 2 * weights[-1]):
        raise InputError(f"{place}: {quote(name)} is the sum of the rows above: remove this row")
    for values, what in ((weights, "weights"), (profits, "profits")):
        check_total(np.array(values), what, lambda item: table.rows[item].place)
    return numbers, weights, profits


def _pairs(table: Table, numbers: Mapping[str, int]) -> tuple[list[int], list[int], list[Number]]:
    check_limit(len(table.rows), MAX_ENTRIES, "pairs")
    first, second, profits = [], [], []
    for place, cells in table.records():
        first.append(number_of(cells["first"], numbers, place))
        second.append(number_of(cells["second"], numbers, place))
        if first[-1] == second[-1]:
            raise InputError(
                f"{place}: {quote(cells['first'])} is paired with itself. "
                "An item's own profit belongs in the table of items"
            )
        profits.append(table.notation.amount(cells["profit"], "profit", place))
    low, high = np.sort(np.array([first, second], np.int64), axis=0)
    if repeat := first_repeat(low, high, len(numbers)):
        earlier, later = (table.rows[entry] for entry in repeat)
        both = " and ".join(quote(later.cells[table.columns[end]]) for end in ("first", "second"))
        raise InputError(
            f"{later.place}: the pair {both} is given twice, first on {earlier.place}. "
            "List each pair once, with its whole profit"
        )
    return first, second, profits
