"""MPS, free or fixed, with a quadratic objective in QUADOBJ or QMATRIX. Names have no spaces."""

from collections.abc import Iterator
from decimal import Decimal

from qkp.io import models
from qkp.io.faults import quote
from qkp.io.lines import filled_lines
from qkp.io.models import INFINITY, BinaryModel, LinearRow, number
from qkp.io.source import Contents, Evidence, SourceFile
from qkp.problem import InputError

COUNTING = models.COUNTING
_SECTIONS = ("OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX")
_UNREADABLE = ("QCMATRIX", "QSECTION", "CSECTION", "SOS", "INDICATORS", "GENCONS", "LAZYCONS")
_SENSES = {"L": "<", "G": ">", "E": "="}


def recognise(source: SourceFile) -> Evidence:
    found = Evidence.KEYWORDS.given("ROWS" in source.top[:-1] and "COLUMNS" in source.text)
    return found or Evidence.SUFFIX.given(source.suffix == "mps")


def parse(source: SourceFile) -> Contents:
    reader, section = _Reader(), ""
    reader.model.maximise = source.text.startswith("*SENSE:Max")  # as PuLP says it
    for line in filled_lines(source.text):
        first, *rest = words = line.text.split()
        if first == "ENDATA":
            return models.contents_of(reader.finished())
        if first in _UNREADABLE:
            raise InputError(f"{line.place}: {first} cannot be read: only linear rows can")
        if first in _SECTIONS and (not rest or first == "OBJSENSE"):
            section, words = first, rest
        if words and section and not first.startswith("*"):
            reader.place = line.place
            try:
                getattr(reader, section.lower())(*words)
            except TypeError:
                raise InputError(
                    f"{line.place}: {len(words)} fields do not fit {section}"
                ) from None
    raise InputError("the file stops before the word ENDATA. Is it cut off?")


class _Reader:
    """A method for each section, which takes the fields of one line."""

    def __init__(self) -> None:
        self.model, self.place, self._integer = BinaryModel(), "", False
        self._rows: dict[str, tuple[str, LinearRow]] = {}
        self._sides: dict[str, Decimal] = {}
        self._ranges: dict[str, Decimal] = {}
        self._unbounded: set[str] = set()

    def objsense(self, sense: str) -> None:
        if sense.upper()[:3] not in ("MAX", "MIN"):
            raise InputError(f"{self.place}: expected MAX or MIN, not {quote(sense)}")
        self.model.maximise = sense.upper().startswith("MAX")

    def rows(self, kind: str, name: str) -> None:
        if kind not in ("N", *_SENSES) or name in self._rows:
            raise InputError(f"{self.place}: expected N, L, G or E, and the name of a new row")
        self._rows[name] = kind, LinearRow(name, self.place)

    def columns(self, name: str, *fields: str) -> None:
        if fields[:1] == ("'MARKER'",):
            self._integer = fields[-1] == "'INTORG'"
            return
        self.model.declare(name)
        if self._integer:
            self.model.integers.add(name)
            self._unbounded.add(name)
        for row, value in self._entries(fields):
            terms = self._rows[row][1].terms
            terms[name] = terms.get(name, 0) + value

    def rhs(self, *fields: str) -> None:
        self._sides.update(self._entries(fields[len(fields) % 2 :]))

    def ranges(self, *fields: str) -> None:
        self._ranges.update(self._entries(fields[len(fields) % 2 :]))

    def bounds(self, kind: str, *fields: str) -> None:
        valued = kind in ("UP", "LO", "FX", "UI", "LI") or len(fields) == 3
        name, word = ("", "", *fields)[-2:] if valued else (("", *fields)[-1], "0")
        value = number(word, self.place, finite=False)
        sides = {
            **dict.fromkeys(["UP", "UI"], (None, value)),
            **dict.fromkeys(["LO", "LI"], (value, None)),
            **{"FX": (value, value), "BV": (Decimal(0), Decimal(1)), "FR": (-INFINITY, INFINITY)},
            **{"MI": (-INFINITY, None), "PL": (None, INFINITY)},
        }
        if kind not in sides:
            raise InputError(f"{self.place}: a bound of the kind {quote(kind)} cannot be read")
        self.model.bound(name, *sides[kind])
        self._unbounded.discard(name)
        if kind in ("BV", "UI", "LI"):
            self.model.integers.add(name)

    def quadobj(self, first: str, second: str, value: str) -> None:
        """One half of the matrix Q in x'Qx / 2."""
        self.qmatrix(first, second, value)
        if first != second:
            self.qmatrix(second, first, value)

    def qmatrix(self, first: str, second: str, value: str) -> None:
        product = self.model.declare(first), self.model.declare(second)
        if product in self.model.objective:
            raise InputError(f"{self.place}: the product of these variables is given twice")
        self.model.objective[product] = number(value, self.place) / 2

    def finished(self) -> BinaryModel:
        model = self.model
        for name in self._unbounded:  # an integer with no bounds is binary, by old custom
            model.make_binary(name)
        goals = [row for kind, row in self._rows.values() if kind == "N"]
        for goal in goals[:1]:
            model.objective |= {(name,): value for name, value in goal.terms.items()}
            model.objective[()] = -self._sides.get(goal.name, Decimal(0))
        for name, (kind, row) in self._rows.items():
            if kind == "N":
                continue
            side = self._sides.get(name, Decimal(0))
            row.restrict(_SENSES[kind], side)
            if (width := self._ranges.get(name)) is not None:
                downwards = kind == "L" or (kind == "E" and width < 0)
                row.lower = side - abs(width) * downwards
                row.upper = row.lower + abs(width)
            model.rows.append(row)
        return model

    def _entries(self, fields: tuple[str, ...]) -> Iterator[tuple[str, Decimal]]:
        if len(fields) not in (2, 4):
            raise InputError(f"{self.place}: expected a row and a value, once or twice")
        for row, value in zip(fields[::2], fields[1::2], strict=True):
            if row not in self._rows:
                raise InputError(f"{self.place}: there is no row {quote(row)}")
            yield row, number(value, self.place)
