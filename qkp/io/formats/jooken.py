"""Jooken's linear knapsacks: n, then ``id profit weight`` for each item, then the capacity."""

from qkp.io.lines import ITEM, Lines, numbers_on
from qkp.io.source import Contents, Evidence, SourceFile
from qkp.io.triples import assemble
from qkp.problem import InputError


def recognise(source: SourceFile) -> Evidence:
    return Evidence.LAYOUT.given(source.shape == [1, 3, 1 if source.top[:1] == ["1"] else 3])


def parse(source: SourceFile) -> Contents:
    lines = Lines(source.text)
    n = lines.size(*lines.header("n"))
    header = lines.last
    _, profits, weights = lines.columns([ITEM, "profit", "weight"], lines.start_of_last(1))
    last = lines.take("the capacity")
    if numbers_on(last.text) > 1:
        raise InputError(f"{last.place}: expected the capacity, alone. Is the file cut off?")
    if profits.size != n:
        raise InputError(f"{header.place}: {n} items are promised, but {profits.size} follow")
    return Contents(assemble(profits, weights), [lines.amount(last.text, "capacity")])
