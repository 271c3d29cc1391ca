"""MDPLIB's maximum diversity problems: ``n m``, then ``i j distance`` for every pair."""

from functools import partial

import numpy as np

from qkp.io.lines import ITEM, Lines
from qkp.io.source import Contents, Evidence, SourceFile
from qkp.io.triples import check_entries
from qkp.problem import InputError, Instance


def recognise(source: SourceFile) -> Evidence:
    return Evidence.LAYOUT.given(source.shape[:2] == [2, 3])


def parse(source: SourceFile) -> Contents:
    lines = Lines(source.text)
    size, count = lines.header("n m")
    header = lines.last
    n, m = lines.size(size), lines.notation.whole(count, "number to choose", header.place)
    first, second, distances = lines.columns([ITEM, ITEM, "profit"])
    if (found := np.count_nonzero(first != second)) < n * (n - 1) // 2:
        raise InputError(
            f"{header.place}: a diversity file lists all {n * (n - 1) // 2} pairs of its {n} "
            f"items, but this has {found}. Is it cut off? An edge list starts with 'n m int'"
        )
    if first.size and min(first.min(), second.min()) == 1:  # every item occurs, so this is sure
        first, second = first - 1, second - 1
    check_entries(first, second, distances, n, partial(lines.place, header))
    instance = Instance.from_pairs(first, second, distances, np.ones(n, np.int64), 0)
    # Exactly m are wanted. At most m comes to the same, unless a further item can do harm.
    return Contents(instance.with_count(at_least=m) if (distances < 0).any() else instance, [m])
