"""Pisinger's linear knapsacks, as he published them: many instances in one file.

Each has a name, the lines ``n 50``, ``c 995``, ``z 8373`` and ``time 0.00``, a line
``i,profit,weight,x`` for each item, and a line of dashes.
"""

import re
from dataclasses import replace

from qkp.io.lines import ITEM, Lines
from qkp.io.source import Contents, Evidence, SourceFile
from qkp.io.triples import assemble
from qkp.problem import InputError

_FIELD = re.compile(r"(n|c|z|time)[\s,;]+([-+.\de]+)[\s,;]*", re.IGNORECASE)
_WORDS = re.compile(r"^[ \t]*(?:[^\d\s]|\d+_)", re.MULTILINE)  # the next line that is no item


def recognise(source: SourceFile) -> Evidence:
    fields = {field[1].lower() for line in source.top if (field := _FIELD.fullmatch(line))}
    return Evidence.KEYWORDS.given(fields >= {"n", "c"})


def parse(source: SourceFile) -> list[Contents]:
    lines = Lines(source.text.replace(",", " "))
    found = []
    name, fields = "", {}
    while line := next(lines.ahead(), None):
        if field := _FIELD.fullmatch(line.text):
            fields[field[1].lower()] = lines.notation.amount(field[2], "objective", line.place)
        elif fields and line.text[0].isdigit():
            found.append(_knapsack(lines, name, fields.get("n"), fields.get("c")))
            name, fields = "", {}
            continue
        elif line.text.strip("-"):
            name = line.text
        lines.last = line
    if fields or not found:
        raise InputError(f"{lines.last.place}: the file ends before the items. Is it cut off?")
    return found


def _knapsack(lines: Lines, name: str, n: float | None, capacity: float | None) -> Contents:
    first = next(lines.ahead())
    if n is None or capacity is None:
        raise InputError(f"{first.place}: the lines 'n' and 'c' must come before the items")
    kinds = [ITEM, "profit", "weight"] + ["answer"] * (len(first.text.split()) > 3)
    end = _WORDS.search(lines.text, first.end)
    _, profits, weights, *_ = lines.columns(kinds, end.start() if end else None)
    if profits.size != n:
        raise InputError(f"{first.place}: {n} items are promised, but {profits.size} follow")
    return Contents(replace(assemble(profits, weights), name=name), [capacity])
