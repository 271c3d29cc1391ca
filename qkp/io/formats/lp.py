"""The LP format of CPLEX, as Pyomo, Gurobi, HiGHS and SCIP write it too.

The solvers' own readers drop coefficients below about 1e-9, and round whole numbers past 2**53.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from qkp.io import models
from qkp.io.faults import quote
from qkp.io.lines import filled_lines
from qkp.io.models import INFINITY, BinaryModel, LinearRow
from qkp.io.source import Contents, Evidence, SourceFile
from qkp.problem import InputError

COUNTING = models.COUNTING
_SECTION = re.compile(
    r"(?:(?P<max>max(?:imi[sz]e|imum)?)|(?P<min>min(?:imi[sz]e|imum)?)"
    r"|(?P<rows>subject\s+to|such\s+that|s\.?t\.?)|(?P<bounds>bounds?)|(?P<binary>bin(?:ary|aries)?)"
    r"|(?P<integer>gen(?:erals?)?|integers?)|(?P<end>end)"
    r"|(?P<other>semi(?:s|-continuous)?|sos|(?:lazy|general)\s+constraints|user\s+cuts|pwlobj))"
    r"(?!\S|\s+constraints|\s*:)",
    re.IGNORECASE,
)
_TOKEN = re.compile(
    r"(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|(?i:inf(?:inity)?)(?![^\s<>=]))"
    r"|(?P<sense>[<>]=?|=[<>]?)|(?P<mark>[-+*^/\[\]])"
    r"|(?P<name>(?:[^-+*^\[\]<>=:\s]|\[[^\]\s]*\])+)(?P<label>\s*:)?|(?P<stray>\S)",
    re.ASCII,
)
_Terms = dict[tuple[str, ...], Decimal]


def recognise(source: SourceFile) -> Evidence:
    first = next((line for line in source.top if not line.startswith("\\")), "")
    opening = (section := _SECTION.match(first)) and section.lastgroup in ("max", "min")
    # An instance in another format may be called "max", but has no further sections.
    found = Evidence.KEYWORDS.given(
        opening and re.search(r"(?im)^\s*(bin|gen|int|s\.?t|subj)", source.text)
    )
    return found or Evidence.SUFFIX.given(source.suffix == "lp")


def parse(source: SourceFile) -> Contents:
    model, tokens = BinaryModel(), _Tokens(source.text)
    binaries = []
    if tokens.kind not in ("max", "min"):
        raise tokens.unexpected("Maximize or Minimize")
    model.maximise = tokens.kind == "max"
    tokens.take()
    tokens.accept("label")
    model.objective = _expression(tokens, model)
    while (section := tokens.kind) != "end":
        if section not in _SECTION.groupindex or section in ("max", "min"):
            raise tokens.unexpected("a sign, or the next section")
        heading = tokens.take()
        while tokens.kind not in _SECTION.groupindex:
            if section == "rows":
                model.rows.append(_row(tokens, model))
            elif section == "bounds":
                _bound(tokens, model)
            elif section == "binary":
                binaries.append(model.declare(tokens.expect("name")))
            elif section == "integer":
                model.integers.add(model.declare(tokens.expect("name")))
            else:
                raise InputError(f"{tokens.place}: the section {quote(heading)} cannot be read")
    for name in binaries:
        model.make_binary(name)
    return models.contents_of(model)


class _Tokens:
    """The file's words, with the next one in view."""

    def __init__(self, text: str) -> None:
        self._rest = self._scan(text)
        self.kind, self.word, self.place = "", "", "line 1"
        self.take()

    def take(self) -> str:
        word = self.word
        if not (following := next(self._rest, None)):
            raise InputError(f"{self.place}: the file stops before the word End. Is it cut off?")
        self.kind, self.word, self.place = following
        return word

    def accept(self, kind: str) -> str | None:
        return self.take() if self.kind == kind else None

    def expect(self, kind: str) -> str:
        if self.kind != kind:
            raise self.unexpected("<=, >= or =" if kind == "sense" else f"a {kind}")
        return self.take()

    def sign(self) -> int:
        sign = 1
        while self.kind in ("+", "-"):
            sign *= -1 if self.take() == "-" else 1
        return sign

    def number(self, *, finite: bool = True) -> Decimal:
        place = self.place
        return self.sign() * models.number(self.expect("number"), place, finite=finite)

    def unexpected(self, wanted: str) -> InputError:
        return InputError(f"{self.place}: expected {wanted}, not {quote(self.word)}")

    @staticmethod
    def _scan(text: str) -> Iterator[tuple[str, str, str]]:
        for line in filled_lines(text):
            code, place = line.text.partition("\\")[0], line.place
            if section := _SECTION.match(code):
                yield str(section.lastgroup), section[0], place
            for token in _TOKEN.finditer(code, section.end() if section else 0):
                kind = token["mark"] or str(token.lastgroup)
                yield kind, token["name"] or token[0], place


def _expression(tokens: _Tokens, model: BinaryModel) -> _Terms:
    terms: _Terms = defaultdict(Decimal)
    while tokens.kind in ("+", "-") or (not terms and tokens.kind in ("number", "name", "[")):
        sign = tokens.sign()
        if tokens.accept("["):
            inside = _expression(tokens, model)
            tokens.expect("]")
            if (divisor := tokens.number() if tokens.accept("/") else 1) not in (1, 2):
                raise InputError(f"{tokens.place}: the products can only be divided by 2")
            for product, value in inside.items():
                terms[product] += sign * value / divisor
            continue
        value = Decimal(1) if tokens.kind == "name" else tokens.number()
        names = [model.declare(name)] if (name := tokens.accept("name")) else []
        if names and tokens.accept("*"):
            names.append(model.declare(tokens.expect("name")))
        elif names and tokens.accept("^"):
            if tokens.number() != 2:
                raise InputError(f"{tokens.place}: the only power that can be read is 2")
            names *= 2
        terms[tuple(names)] += sign * value
    return terms


def _row(tokens: _Tokens, model: BinaryModel) -> LinearRow:
    row = LinearRow(place=tokens.place, name=tokens.accept("label") or "")
    terms, sense = _expression(tokens, model), tokens.expect("sense")
    sides = []
    if set(terms) == {()}:  # a range, such as 2 <= x + y <= 5
        sides.append((_mirrored(sense), terms[()]))
        terms = _expression(tokens, model)
        sense = tokens.accept("sense") or ""
    if sense:
        sides.append((sense, tokens.number(finite=False)))
    constant = terms.pop((), 0)
    if any(len(product) > 1 for product in terms):
        raise InputError(f"{row.place}: this row has a product. Only linear rows can be read")
    row.terms = {name: value for (name,), value in terms.items()}
    for sense, side in sides:
        row.restrict(sense, side - constant)
    return row


def _bound(tokens: _Tokens, model: BinaryModel) -> None:
    sides = []
    if tokens.kind != "name":
        side = tokens.number(finite=False)
        sides.append((_mirrored(tokens.expect("sense")), side))
    name = tokens.expect("name")
    if not sides and tokens.word.lower() == "free":
        tokens.take()
        sides = [(">", -INFINITY), ("<", INFINITY)]
    elif not sides or tokens.kind == "sense":
        sides.append((tokens.expect("sense"), tokens.number(finite=False)))
    for sense, side in sides:
        model.bound(name, None if "<" in sense else side, None if ">" in sense else side)


def _mirrored(sense: str) -> str:
    return sense.translate(str.maketrans("<>", "><"))
