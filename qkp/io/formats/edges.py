"""The edge-list format: ``n m int|float``, m lines ``i j profit``, weights, capacities."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice

from qkp.io.faults import MAX_ENTRIES, check_limit
from qkp.io.lines import ITEM, TITLE_LINES, Lines, numerals
from qkp.io.source import Contents, Evidence, SourceFile
from qkp.io.triples import check_entries, upper_triangle
from qkp.problem import Feature, InputError, Instance, Number

FEATURES = {Feature.NEGATIVE_PROFITS}
_HEADER = re.compile(r"([-+.\de]+)[\s;,]+([-+.\de]+)[\s;,]+(?:int|float)[\s;,]*", re.IGNORECASE)
_LINES_AT_ONCE = 2**18


def recognise(source: SourceFile) -> Evidence:
    return Evidence.KEYWORDS.given(any(map(_HEADER.fullmatch, source.top)))


def parse(source: SourceFile) -> Contents:
    commas = "," in next(filter(_HEADER.fullmatch, source.top), "")
    lines = Lines(source.text.replace(",", " ") if commas else source.text)
    top = islice(lines.ahead(), TITLE_LINES)
    if not (header := next((line for line in top if _HEADER.fullmatch(line.text)), None)):
        raise InputError("line 1: an edge list starts with 'n m int' or 'n m float'")
    lines.last = header
    size, count, *_ = header.text.split()
    n, m = lines.size(size), lines.notation.whole(count, "count", header.place)
    check_limit(m, MAX_ENTRIES, "entries", header.place)

    if (end := lines.start_of_last(2)) <= header.end:
        raise InputError(f"{header.place}: the file ends too soon after this header")
    first, second, profits = lines.columns([ITEM, ITEM, "profit"], end)
    if first.size != m:
        *_, last = lines.ahead()
        hint = "Is it cut off?" if first.size < m else "Is the header out of date?"
        raise InputError(
            f"{last.place}: the header promises {m} entries, a line of weights and a line "
            f"of capacities, but the file ends after {first.size + 2} lines, not {m + 2}. {hint}"
        )
    check_entries(first, second, profits, n, partial(lines.place, header))
    instance = Instance.from_pairs(first, second, profits, lines.amounts("weight", n), 0)
    capacities = lines.take("the capacities").text.split()
    return Contents(instance, [lines.amount(word, "capacity") for word in capacities])


def render(instance: Instance, capacities: Sequence[Number]) -> Iterator[str]:
    upper = upper_triangle(instance).tocoo()
    yield f"{instance.n} {upper.nnz} {'int' if instance.integral else 'float'}\n"
    for start in range(0, upper.nnz, _LINES_AT_ONCE):
        block = (part[start:][:_LINES_AT_ONCE].tolist() for part in (*upper.coords, upper.data))
        yield "".join([f"{i} {j} {profit}\n" for i, j, profit in zip(*block, strict=True)])
    yield numerals(instance.weights)
    yield " ".join(map(str, capacities)) + "\n"
