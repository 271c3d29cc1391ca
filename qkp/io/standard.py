"""The format of Billionnet and Soutif: a name, n, the profit triangle, 0, capacity, weights."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from qkp.io.entries import exact_weights, upper_triangle
from qkp.io.faults import MAX_ENTRIES, check_limit, check_total, quote
from qkp.io.lines import TITLE_LINES, Contents, Line, filled_lines, numerals, spaced
from qkp.io.numerals import looks_numeric
from qkp.problem import InputError, Instance, Number


def find_header(text: str) -> Line | None:
    """The line with n: a lone number, under nothing but titles."""
    for line in islice(filled_lines(text), TITLE_LINES):
        words = line.text.replace(";", " ").split()
        if words and all(map(looks_numeric, words)):
            return line if len(words) == 1 else None
    return None


def parse(text: str) -> Contents:
    text, notation = spaced(text)
    header = find_header(text)
    if header is None:
        raise InputError("line 1: the standard format starts with a name, then n on its own line")
    n = notation.whole(header.text, "number of items", header.place)
    if n < 1:
        raise InputError(f"{header.place}: an instance needs at least one item")
    check_limit(n * (n + 1) // 2, MAX_ENTRIES, f"entries for {n:,} items", header.place)
    lines = filled_lines(text, header.end, header.number)

    def take(what: str) -> Line:
        if line := next(lines, None):
            return line
        last = text.rstrip().count("\n") + 1
        raise InputError(f"line {last}: the file ends before {what}. Is it cut off?")

    line = take("the linear profits")
    rows, columns = [np.arange(n)], [np.arange(n)]
    profits, places = [line.amounts(notation, "profit", n)], [line.place]
    for item in range(n - 1):
        line = take(f"the pair profits of item {item}")
        row = line.amounts(notation, "profit", n - 1 - item)
        partners = row.nonzero()[0]
        rows.append(np.full(partners.size, item))
        columns.append(partners + item + 1)
        profits.append(row[partners])
        places.append(line.place)
    check_total(np.array([row.sum(dtype=float) for row in profits]), "profits", places.__getitem__)

    line = take("the constraint")
    if not looks_numeric(line.text) or notation.amount(line.text, "constraint", line.place):
        raise InputError(
            f"{line.place}: expected 0, for an 'at most' constraint, not {quote(line.text)}"
        )
    line = take("the capacity")
    capacity = notation.amount(line.text, "capacity", line.place)
    weights = take("the weights").amounts(notation, "weight", n)
    if (extra := next(lines, None)) and looks_numeric(extra.text.split()[0]):
        raise InputError(f"{extra.place}: more numbers follow the weights")
    first, second, values = map(np.concatenate, (rows, columns, profits))
    return Contents(Instance.from_pairs(first, second, values, weights, 0), [capacity])


def render(instance: Instance, capacities: Sequence[Number]) -> Iterator[str]:
    n, upper = instance.n, upper_triangle(instance)
    check_limit(n * (n + 1) // 2, MAX_ENTRIES, "entries, zeros included,")
    name = re.sub(r"[^\w.-]", "_", instance.name)  # one word, so it is never taken for a header
    yield f"{name if name[:1].isalpha() else 'instance'}\n{n}\n"
    yield numerals(instance.linear)
    for item in range(n - 1):
        yield numerals(upper[[item]].toarray()[0, item + 1 :])
    yield f"\n0\n{capacities[0]}\n"
    yield numerals(exact_weights(instance))
