"""Anybody's answer to an instance: JSON, a table, a list of numbers or names, or a 0/1 vector."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from qkp.io.faults import FilePath, blaming, quote, remark
from qkp.io.json_text import documents
from qkp.io.mentions import Names, clean, whole_number
from qkp.io.numerals import Notation, looks_numeric
from qkp.io.tables import sheets
from qkp.io.tables.headers import Claims, Listing, headed, key
from qkp.io.text import read_text
from qkp.problem import InputError, Instance, Number

_Mention = tuple[str, Any]  # a place, and the name or number found there
_CLAIMS = ("capacity", "objective")
_CHOICE = ("chosen", "selected", "packed", "x")  # headings of a column with a 0 or 1 for each item
_BITS = {"0": 0, "1": 1, "false": 0, "true": 1, "no": 0, "yes": 1, "": 0}
_INTEGRALITY = 1e-5  # how far from 0 or 1 solvers let a binary variable be


@dataclass(frozen=True)
class Solution:
    """Distinct items of the instance, and what the file claims about them."""

    items: list[int]
    capacity: Number | None = None
    objective: Number | None = None


def read_solutions(
    path: FilePath, instance: Instance, encoding: str | None = None
) -> list[Solution]:
    text, names = read_text(path, encoding), Names.of(instance)
    with blaming(path):
        if not text.strip():
            raise InputError("the file is empty. To choose no items, write []")
        if (printed := re.fullmatch(r'\s*\[([^][,"{]*)\]\s*', text)) and printed[1].split()[1:]:
            text = printed[1]  # as NumPy prints an array
        if re.match(r'\s*(\{|\[\s*(?:[]\d"{[-]|true|false))', text):
            return list(_from_json(text, names, instance.name))
        if separator := _separator(text, names):
            return list(_from_table(text, separator, names))
        return [Solution(_items_or_vector(_listed(text, names), names))]


def _from_json(text: str, names: Names, instance: str) -> Iterator[Solution]:
    found = documents(text)
    if len(found) == 1 and isinstance(found[0], list) and set(map(type, found[0])) == {dict}:
        found = found[0]
    ours = [each for each in found if isinstance(each, dict) and each.get("instance") == instance]
    for number, document in enumerate(ours or found, 1):
        place = f"answer {number}"
        fields = document if isinstance(document, dict) else {"items": document}
        if not isinstance(
            chosen := fields.get("items", fields.get("names", fields.get("x"))), list
        ):
            raise InputError(f'{place}: expected a list under "items"')
        if fields.get("objective", 0) is None and not chosen and "status" in fields:
            raise InputError(f"{place}: this run found no solution, so there is none to check")
        mentions = [(place, each) for each in chosen]
        if "status" in fields and "items" in fields:  # our own, and so a list of items
            items = _items(mentions, names)
        else:
            items = _items_or_vector(mentions, names, vector=not {"items", "names"} & fields.keys())
        named = fields.get("names") if names.numbers else None
        if isinstance(named, list) and items != _items([(place, each) for each in named], names):
            raise InputError(f'{place}: "items" and "names" are not the same items')
        claims = ("" if fields.get(each) is None else str(fields[each]) for each in _CLAIMS)
        yield Solution(items, *_claims(tuple(claims), Notation(), place))


def _separator(text: str, names: Names) -> str | None:
    """A table's. Its header may lie under a title, unless an item's name could pass for one."""
    if any(key(name) in ("name", "item") for name in names.numbers):
        text = text.lstrip().partition("\n")[0]
    return sheets.find_separator(text, lambda cells: len(_columns(cells)))


def _columns(cells: list[str]) -> Claims:
    roles = {role: headed(cells, role)[:1] for role in ("name", "item", *_CLAIMS)}
    roles["chosen"] = headed(cells, *_CHOICE)[:1]
    return {role: at for role, at in roles.items() if at} if roles["name"] or roles["item"] else {}


def _from_table(text: str, separator: str, names: Names) -> Iterator[Solution]:
    """One row for each chosen item. Rows in a run with the same claims are one answer."""
    table = Listing.find(sheets.from_csv(text, separator), _columns)
    if table is None or not table.rows:
        yield Solution([])
        return
    by_name = "name" in table.columns and (names.numbers or "item" not in table.columns)
    notation = table.notation(map(table.columns.get, _CLAIMS))
    for claims, group in groupby(table.rows, lambda row: [table.cell(row, c) for c in _CLAIMS]):
        rows = list(map(table.checked, group))
        mentions: list[_Mention] = []
        for row in rows:
            name, item, mark = (table.cell(row, role) for role in ("name", "item", "chosen"))
            if (bit := _bit(mark) if "chosen" in table.columns else 1) is None:
                raise InputError(f"{row.place}: {quote(mark)} is neither 0 nor 1")
            if bit and by_name and name:
                mentions.append((row.place, name))
            elif bit and item:
                mentions.append((row.place, item if (n := whole_number(item)) is None else n))
        yield Solution(_items(mentions, names), *_claims(tuple(claims), notation, rows[0].place))


def _listed(text: str, names: Names) -> list[_Mention]:
    """A line is one name, or several names or numbers. A word that is a name is read as one."""
    mentions: list[_Mention] = []
    for number, line in enumerate(text.split("\n"), 1):
        words = [clean(line)]
        if words[0] not in names.numbers:
            words = sheets.split(line, next((mark for mark in "\t;" if mark in line), ","))
        for word in filter(None, words):
            parts = word.split()
            apart = all(p in names.numbers or looks_numeric(p) or p.lower() in _BITS for p in parts)
            listed = parts if apart and word not in names.numbers else [word]
            mentions += [(f"line {number}", part) for part in listed]
    place, bits = mentions[0] if len(mentions) == 1 else ("", "")
    if 1 < len(bits) == names.n and set(bits) <= {"0", "1"} and bits not in names.numbers:
        return [(place, bit == "1") for bit in bits]
    return [(place, names.typed(word)) for place, word in mentions]


def _items_or_vector(mentions: list[_Mention], names: Names, *, vector: bool = False) -> list[int]:
    """A 0 or 1 for each item is a vector, unless it is a list of different items too."""
    words = [mention for _, mention in mentions]
    bits = [_bit(word) for word in words]
    if None in bits and vector:
        place, word = mentions[bits.index(None)]
        raise InputError(f"{place}: {quote(word)} is neither 0 nor 1")
    if None in bits:
        return _items(mentions, names)
    if (
        not vector
        and len(set(bits)) == len(bits)
        and all(word in names.numbers or (type(word) is int and word < names.n) for word in words)
    ):
        if len(bits) == names.n:
            remark('read as item numbers, not as a 0/1 vector. Write a vector as {"x": [0, 1]}')
        return _items(mentions, names)
    if len(bits) != names.n:
        raise InputError(f"a 0/1 vector needs {names.n} values, one for each item, not {len(bits)}")
    return [item for item, bit in enumerate(bits) if bit]


def _bit(mention: Any) -> int | None:
    if (text := str(mention).lower()) in _BITS:
        return _BITS[text]
    value = float(text) if looks_numeric(text) and "," not in text else 0.5
    return next((bit for bit in (0, 1) if abs(value - bit) < _INTEGRALITY), None)


def _claims(texts: tuple[str, ...], notation: Notation, place: str) -> list[Number | None]:
    return [
        notation.amount(text, what, place) if text else None
        for text, what in zip(texts, _CLAIMS, strict=True)
    ]


def _items(mentions: list[_Mention], names: Names) -> list[int]:
    chosen: set[int] = set()
    for place, mention in mentions:
        if (item := names.item(mention, place)) in chosen:
            raise InputError(f"{place}: {quote(mention)} is listed more than once")
        chosen.add(item)
    return sorted(chosen)
