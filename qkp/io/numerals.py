"""Numbers as people write them: 1e3, 0,5 and 1 234.5. A doubtful 1.234 is never guessed."""

import re
from collections.abc import Iterable
from decimal import Decimal

from qkp.io.faults import quote
from qkp.problem import MAX_TOTAL, InputError, Number

_PLAIN = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<mark>[.,' \u00a0\u2009\u202f\u2019])\d{3}(?:(?P=mark)\d{3})*"
    r"(?:(?!(?P=mark))[.,]\d+)?",
    re.ASCII,
)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,])\d{3}", re.ASCII)  # 1.234 or 1234?
_TO_ASCII = {0x2212: "-"} | {0xFEE0 + ord(char): char for char in "0123456789+-.,"}  # full width
_LONGEST = 400


class Notation:
    """How one file writes its numbers, judged by those that can be read in only one way.

    `usual` is the decimal mark that goes with the file's separator.
    """

    def __init__(self, samples: Iterable[str] = (), usual: str = ".") -> None:
        decimal: set[str] = set()
        grouping: set[str] = set()
        for sample in set(samples):
            if sample.isdigit() or _EITHER.fullmatch(sample):
                continue
            if grouped := _GROUPED.fullmatch(sample):
                grouping.add(grouped["mark"])
                decimal.update(set(".,") & set(sample) - {grouped["mark"]})
            elif _PLAIN.fullmatch(sample):
                decimal.update(set(".,") & set(sample))
        self._decimal = (decimal or {usual}) - grouping
        self._grouping = grouping - decimal

    def amount(self, text: str, what: str, place: str) -> Number:
        """A profit, weight or capacity. Whole numbers stay exact, however they are spelled."""
        if len(text) < 19 and text.isascii() and text.isdigit():
            return int(text)
        if not text:
            raise InputError(f"{place}: the {what} is missing")
        try:
            value = Decimal(self._with_point(text.translate(_TO_ASCII)))
            if value < 0:
                raise InputError("is negative")
            if value >= (1e300 if what == "capacity" else MAX_TOTAL):
                raise InputError("is 2**62 or more, which would overflow: scale the data down")
        except InputError as error:
            raise InputError(f"{place}: the {what} {quote(text)} {error}") from None
        return int(value) if value == int(value) else float(value)

    def whole(self, text: str, what: str, place: str) -> int:
        value = self.amount(text, what, place)
        if not isinstance(value, int):
            raise InputError(f"{place}: the {what} {quote(text)} is not a whole number")
        return value

    def _with_point(self, text: str) -> str:
        if len(text) > _LONGEST:
            raise InputError("is too long for a number")
        if either := _EITHER.fullmatch(text):
            mark = either["mark"]
            if mark in self._decimal:
                return text.replace(",", ".")
            if mark not in self._grouping:
                raise InputError(
                    f"is ambiguous: write {text.replace(mark, '')} if {mark!r} marks thousands, "
                    f"or {text}0 if it marks decimals"
                )
        if grouped := _GROUPED.fullmatch(text):
            return text.replace(grouped["mark"], "").replace(",", ".")
        if not _PLAIN.fullmatch(text):
            raise InputError("is not a finite number")
        return text.replace(",", ".")


def looks_numeric(text: str) -> bool:
    return bool(_PLAIN.fullmatch(text))
