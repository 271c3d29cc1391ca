"""The edge-list format: ``n m int|float``, m lines ``i j profit``, weights, capacities."""

import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qkp.io.entries import exact_weights, upper_triangle
from qkp.io.faults import MAX_ENTRIES, MAX_ITEMS, check_limit, check_total, first_repeat
from qkp.io.lines import TITLE_LINES, Contents, Line, filled_lines, numerals, spaced
from qkp.io.numerals import Notation
from qkp.problem import InputError, Instance, Number

_HEADER = re.compile(r"([-+.\de]+)[\s;,]+([-+.\de]+)[\s;,]+(?:int|float)[\s;,]*", re.IGNORECASE)
_BLOCK = 2**18  # characters parsed at once, and all that a slow second look has to cover
_EXACT_IN_FLOAT = 2**53
_Columns = tuple[NDArray[Any], NDArray[Any], NDArray[Any]]


def find_header(text: str) -> Line | None:
    top = islice(filled_lines(text), TITLE_LINES)
    return next((line for line in top if _HEADER.fullmatch(line.text)), None)


def parse(text: str) -> Contents:
    if (header := find_header(text)) and "," in header.text:
        text = text.replace(",", " ")
    text, notation = spaced(text)
    header = find_header(text)
    if header is None:
        raise InputError("line 1: an edge list starts with 'n m int' or 'n m float'")
    n, m = (notation.whole(word, "count", header.place) for word in header.text.split()[:2])
    check_limit(n, MAX_ITEMS, "items", header.place)
    check_limit(m, MAX_ENTRIES, "entries", header.place)

    end = _start_of_last_line(text, _start_of_last_line(text, len(text)))
    if end <= header.end:
        raise InputError(f"{header.place}: the file ends too soon after this header")
    first, second, profits = _entries(text, header, end, notation)
    weights, capacities = filled_lines(text, end, text.count("\n", 0, end) + 1)
    if first.size != m:
        hint = "Is it cut off?" if first.size < m else "Is the header out of date?"
        raise InputError(
            f"{capacities.place}: the header promises {m} entries, a line of weights and a line "
            f"of capacities, but the file ends after {first.size + 2} lines, not {m + 2}. {hint}"
        )

    def locate(entry: int) -> str:
        return next(islice(filled_lines(text, header.end, header.number), entry, None)).place

    if (stray := np.maximum(first, second) >= n).any():
        entry = int(stray.argmax())
        item = max(first[entry], second[entry])
        hint = ", but this file seems to count from 1" * int(min(first.min(), second.min()) > 0)
        raise InputError(
            f"{locate(entry)}: there is no item {item}: items are numbered from 0 to {n - 1}{hint}"
        )
    if repeat := first_repeat(np.minimum(first, second), np.maximum(first, second), n):
        earlier, later = repeat
        raise InputError(
            f"{locate(later)}: the pair {first[later]} {second[later]} is given twice, "
            f"first on {locate(earlier)}. List each pair once, with its whole profit"
        )
    check_total(profits, "profits", locate)
    return Contents(
        Instance.from_pairs(first, second, profits, weights.amounts(notation, "weight", n), 0),
        [notation.amount(word, "capacity", capacities.place) for word in capacities.text.split()],
    )


def render(instance: Instance, capacities: Sequence[Number]) -> Iterator[str]:
    upper = upper_triangle(instance).tocoo()
    yield f"{instance.n} {upper.nnz} {'int' if instance.integral else 'float'}\n"
    for start in range(0, upper.nnz, _BLOCK):
        block = (part[start : start + _BLOCK].tolist() for part in (*upper.coords, upper.data))
        yield "".join([f"{i} {j} {profit}\n" for i, j, profit in zip(*block, strict=True)])
    yield numerals(exact_weights(instance))
    yield " ".join(map(str, capacities)) + "\n"


def _start_of_last_line(text: str, end: int) -> int:
    return text.rfind("\n", 0, len(text[:end].rstrip())) + 1


def _entries(text: str, header: Line, end: int, notation: Notation) -> _Columns:
    blocks: list[_Columns] = [(np.zeros(0, np.int64),) * 3]
    start, number = header.end, header.number
    while start < end:
        stop = text.find("\n", start + _BLOCK, end) + 1 or end
        block = text[start:stop]
        if not block.isspace():
            blocks.append(_quickly(block) or _carefully(block, number, notation))
        start, number = stop, number + block.count("\n")
    first, second, profits = map(np.concatenate, zip(*blocks, strict=True))
    return first, second, profits


def _quickly(block: str) -> _Columns | None:
    """NumPy's parser, for a block in which nothing is odd or wrong."""
    try:
        values = np.loadtxt(io.StringIO(block), comments=None, ndmin=2)
    except ValueError:
        return None
    if values.shape[1] != 3 or not 0 <= values.min() <= values.max() < _EXACT_IN_FLOAT:
        return None
    whole = values.astype(np.int64)
    is_whole = (whole == values).all(axis=0)
    profits = whole[:, 2] if is_whole[2] else values[:, 2]
    return (whole[:, 0], whole[:, 1], profits) if is_whole[:2].all() else None


def _carefully(block: str, first_number: int, notation: Notation) -> _Columns:
    first, second, profits = [], [], []
    for line in filled_lines(block, 0, first_number):
        words, place = line.text.split(), line.place
        if len(words) != 3:
            raise InputError(f"{place}: expected 'i j profit', found {len(words)} values")
        first.append(notation.whole(words[0], "item number", place))
        second.append(notation.whole(words[1], "item number", place))
        profits.append(notation.amount(words[2], "profit", place))
    return np.array(first), np.array(second), np.array(profits)
