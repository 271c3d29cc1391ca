"""Lines of numbers, as both public formats have them."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qkp.io.faults import check_total
from qkp.io.numerals import Notation
from qkp.problem import InputError, Instance, Number

TITLE_LINES = 50  # how far down a file its header may be
_FILLED = re.compile(r"\S[^\n]*")


class Contents(NamedTuple):
    """What a file holds. The instance's own capacity means nothing yet."""

    instance: Instance
    capacities: list[Number]


class Line(NamedTuple):
    number: int
    text: str
    end: int  # its offset in the file's text

    @property
    def place(self) -> str:
        return f"line {self.number}"

    def amounts(self, notation: Notation, what: str, count: int) -> NDArray[Any]:
        words = self.text.split()
        if len(words) != count:
            raise InputError(
                f"{self.place}: expected {count} {what}{'s' * (count != 1)}, found {len(words)}"
            )
        digits = "".join(words)
        if digits.isascii() and digits.isdigit() and max(map(len, words)) < 19:
            values = np.array(words, np.int64)
        else:
            values = np.array([notation.amount(word, what, self.place) for word in words])
        check_total(values, f"{what}s", lambda _: self.place)
        return values


def filled_lines(text: str, start: int = 0, first_number: int = 1) -> Iterator[Line]:
    number = first_number
    for match in _FILLED.finditer(text, start):
        number += text.count("\n", start, match.start())
        start = match.end()
        yield Line(number, match[0].rstrip(), start)


def spaced(text: str) -> tuple[str, Notation]:
    """`text` with spaces where a spreadsheet put semicolons, and the way it writes numbers."""
    if "," not in text:
        return text.replace(";", " "), Notation()
    usual = "," if re.search(r"\d;\d", text) else "."
    text = text.replace(";", " ")
    return text, Notation(re.findall(r"(?<!\S)\d+[.,][\d.,]+(?!\S)", text), usual)


def numerals(values: NDArray[Any]) -> str:
    return " ".join(map(str, values.tolist())) + "\n"
