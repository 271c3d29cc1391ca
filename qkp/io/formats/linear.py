"""A linear knapsack: n and the capacity, then ``profit weight`` for each item.

Most copies of Pisinger's instances look like this, with a 0/1 answer as the last line.
"""

from itertools import islice

from qkp.io.lines import Lines
from qkp.io.source import Contents, Evidence, SourceFile
from qkp.io.triples import assemble
from qkp.problem import InputError


def recognise(source: SourceFile) -> Evidence:
    return Evidence.LAYOUT.given(source.shape[:2] == [2, 2] or source.shape == [1, 1, 2])


def parse(source: SourceFile) -> Contents:
    lines = Lines(source.text)
    size, *beside = lines.header("n" if source.shape[:1] == [1] else "n capacity")
    header, n = lines.last, lines.size(size)
    capacity = lines.amount(beside[0] if beside else lines.take("the capacity").text, "capacity")
    if not (last := next(islice(lines.ahead(), n - 1, None), None)):
        raise InputError(f"{header.place}: fewer than {n} items follow. Is the file cut off?")
    profits, weights = lines.columns(["profit", "weight"], last.end)
    answer = lines.text[last.end :].split()
    if answer and not (len(answer) == n and set(answer) <= {"0", "1"}):
        raise InputError(f"{next(lines.ahead()).place}: more follows the {n} items")
    return Contents(assemble(profits, weights), [capacity])
