"""Anybody's answer to an instance: JSON, JSON lines, a table, or a list of numbers or names."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from qkp.io import sheets
from qkp.io.faults import FilePath, blaming, quote
from qkp.io.headers import find_table, key
from qkp.io.json_format import documents
from qkp.io.numerals import Notation, looks_numeric
from qkp.io.tables import number_of
from qkp.io.text import read_text
from qkp.problem import InputError, Instance, Number

_Mention = tuple[str, Any]  # a place, and the name or number found there
_CLAIMS = ("capacity", "objective")


@dataclass(frozen=True)
class Solution:
    """Distinct items of the instance, and what the file claims about them."""

    items: list[int]
    capacity: Number | None = None
    objective: Number | None = None


def read_solutions(
    path: FilePath, instance: Instance, encoding: str | None = None
) -> list[Solution]:
    text = read_text(path, encoding)
    with blaming(path):
        if not text.strip():
            raise InputError("the file is empty. To choose no items, write []")
        if re.match(r'\s*(\{|\[\s*[]\d"{-])', text):
            return list(_from_json(text, instance))
        if separator := _separator(text, instance):
            return list(_from_table(text, separator, instance))
        return [Solution(_items(_listed(text, instance), instance))]


def _from_json(text: str, instance: Instance) -> Iterator[Solution]:
    found = documents(text)
    if len(found) == 1 and isinstance(found[0], list) and set(map(type, found[0])) == {dict}:
        found = found[0]
    for number, document in enumerate(found, 1):
        place = f"answer {number}"
        fields = document if isinstance(document, dict) else {"items": document}
        if not isinstance(chosen := fields.get("items", fields.get("names")), list):
            raise InputError(f'{place}: expected a list under "items"')
        if fields.get("objective", 0) is None and not chosen and "status" in fields:
            raise InputError(f"{place}: this run found no solution, so there is none to check")
        items = _items([(place, each) for each in chosen], instance)
        names = fields.get("names") if instance.item_names else None
        if isinstance(names, list) and items != _items([(place, each) for each in names], instance):
            raise InputError(f'{place}: "items" and "names" are not the same items')
        claims = (None if fields.get(each) is None else str(fields[each]) for each in _CLAIMS)
        yield Solution(items, *_claims(tuple(claims), Notation(), place))


def _separator(text: str, instance: Instance) -> str | None:
    """A table's. Its header may lie under a title, unless an item's name could pass for one."""
    if any(key(name) in ("name", "item") for name in instance.item_names or ()):
        text = text.lstrip().partition("\n")[0]
    return sheets.find_separator(text, _columns)


def _columns(cells: list[str]) -> dict[str, list[int]] | None:
    keys = [key(cell) for cell in cells]
    roles = {role: [keys.index(role)] for role in ("name", "item", *_CLAIMS) if role in keys}
    return roles if "name" in roles or "item" in roles else None


def _from_table(text: str, separator: str, instance: Instance) -> Iterator[Solution]:
    """One row for each chosen item. Rows in a run with the same claims are one answer."""
    table = find_table(sheets.from_csv(text, separator), _columns)
    if table is None or not table.rows:
        yield Solution([])
        return
    by_name = "name" in table.columns and (instance.item_names or "item" not in table.columns)
    for claims, group in groupby(table.records(), lambda row: tuple(map(row[1].get, _CLAIMS))):
        rows = list(group)
        mentions: list[_Mention] = []
        for place, cells in rows:
            if by_name and cells["name"]:
                mentions.append((place, cells["name"]))
            elif cells.get("item"):
                mentions.append((place, _number_if_numeric(cells["item"], place)))
        yield Solution(_items(mentions, instance), *_claims(claims, table.notation, rows[0][0]))


def _listed(text: str, instance: Instance) -> list[_Mention]:
    """A line is one name, or several names or numbers. A word that is a name is read as one."""
    names = set(map(sheets.clean, instance.item_names or ()))
    mentions: list[_Mention] = []
    for number, line in enumerate(text.split("\n"), 1):
        place, words = f"line {number}", [sheets.clean(line)]
        if words[0] not in names:
            separator = next((mark for mark in "\t;" if mark in line), ",")
            try:
                cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            except csv.Error as error:
                raise InputError(f"{place}: {error}") from None
            words = list(map(sheets.clean, cells))
        for word in words:
            parts = word.split()
            apart = word not in names and all(p in names or looks_numeric(p) for p in parts)
            for part in parts if apart else [word]:
                mentions.append((place, part if part in names else _number_if_numeric(part, place)))
    return mentions


def _number_if_numeric(word: str, place: str) -> int | str:
    return Notation().whole(word, "item number", place) if looks_numeric(word) else word


def _claims(texts: tuple[str | None, ...], notation: Notation, place: str) -> list[Number | None]:
    return [
        notation.amount(text, what, place) if text else None
        for text, what in zip(texts, _CLAIMS, strict=True)
    ]


def _items(mentions: list[_Mention], instance: Instance) -> list[int]:
    names = list(enumerate(instance.item_names or ()))
    # Spreadsheet-safe files put an apostrophe in front of a name that looks like a formula.
    numbers = {f"'{name}": item for item, name in names if not name[:1].isalnum()}
    numbers |= {sheets.clean(name): item for item, name in names}
    numbers |= {name: item for item, name in names}
    chosen: set[int] = set()
    for place, mention in mentions:
        item = number_of(mention, numbers, place) if isinstance(mention, str) and names else mention
        if type(item) is not int:
            raise InputError(f"{place}: {quote(mention)} is not an item number")
        if not 0 <= item < instance.n:
            raise InputError(
                f"{place}: there is no item {quote(item)}: "
                f"items are numbered from 0 to {instance.n - 1}"
            )
        if item in chosen:
            hint = ". List the chosen items, not a 0 or 1 for each" if mention in (0, 1) else ""
            raise InputError(f"{place}: {quote(mention)} is listed more than once{hint}")
        chosen.add(item)
    return sorted(chosen)
