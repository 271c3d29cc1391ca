"""The QKP with a conflict graph, as its public benchmark has it.

``n conflicts capacity``, the own profits, the weights, the triangle of pair profits, and then
the conflicting pairs, numbered from 1.
"""

import numpy as np

from qkp.io.faults import MAX_ENTRIES, check_limit
from qkp.io.lines import ITEM, Lines
from qkp.io.source import Contents, Evidence, SourceFile
from qkp.io.triples import assemble
from qkp.problem import InputError


def recognise(source: SourceFile) -> Evidence:
    return Evidence.FIRST_LINE.given(source.shape[:1] == [3])


def parse(source: SourceFile) -> Contents:
    lines = Lines(source.text)
    size, count, limit = lines.header("n conflicts capacity")
    header = lines.last
    n, capacity = lines.size(size), lines.amount(limit, "capacity")
    m = lines.notation.whole(count, "number of conflicts", header.place)
    check_limit(n * (n + 1) // 2, MAX_ENTRIES, f"entries for {n:,} items", header.place)
    own, weights = (lines.amounts(what, n, wrapped=True) for what in ("profit", "weight"))
    instance = assemble(own, weights, *lines.triangle(n))

    above = lines.last
    pairs = np.column_stack(lines.columns([ITEM, ITEM]))
    if len(pairs) != m:
        raise InputError(
            f"{header.place}: the header promises {m} conflicts, but the file has {len(pairs)}"
        )
    if (wrong := ((pairs < 1) | (pairs > n)).any(axis=1) | (pairs[:, 0] == pairs[:, 1])).any():
        place = lines.place(above, int(wrong.argmax()))
        raise InputError(f"{place}: a conflict is two different items, numbered from 1 to {n}")
    return Contents(instance.with_conflicts(pairs - 1), [capacity])
