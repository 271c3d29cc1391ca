"""OPB, the format of the pseudo-Boolean competitions: ``min: -3 x1 x2 +2 ~x3;`` and then rows."""

import re
from collections import defaultdict
from decimal import Decimal

from qkp.io import models
from qkp.io.faults import MAX_ITEMS, check_limit, quote
from qkp.io.source import Contents, Evidence, SourceFile
from qkp.problem import InputError

COUNTING = models.COUNTING
_START = re.compile(r"\*\s*#variable=\s*(?P<n>\d{1,18})|(?:min|max):\s*(?:;|[+-]?\s*\d+\s+~?x\d)")
_STATEMENT = re.compile(
    r"(?:(?P<goal>min|max):)?(?P<terms>[^<>=]*)(?:(?P<sense>[<>]?=)(?P<side>.*))?", re.S
)
_LITERAL = re.compile(r"(~?)([A-Za-z_][\w\[\]{}^-]*)")


def recognise(source: SourceFile) -> Evidence:
    found = Evidence.KEYWORDS.given(any(map(_START.match, source.top)))
    return found or Evidence.SUFFIX.given(source.suffix == "opb")


def parse(source: SourceFile) -> Contents:
    model = models.BinaryModel(maximise=True)
    if (header := _START.search(source.text[:4096])) and header["n"]:
        check_limit(n := int(header["n"]), min(MAX_ITEMS, 100 * len(source.text)), "variables")
        if re.search(r"\bx1\b", source.text):  # the usual names, so unused ones keep their place
            for number in range(1, n + 1):
                model.make_binary(f"x{number}")
    *statements, rest = re.sub(r"(?m)^[ \t]*\*.*", "", source.text).split(";")
    line, has_goal = 1, False
    for text in statements:
        place = f"line {line + text.count(chr(10), 0, len(text) - len(text.lstrip()))}"
        line += text.count("\n")
        parts = _STATEMENT.fullmatch(text.strip())
        if not parts or bool(parts["goal"]) == bool(parts["sense"]) or (parts["goal"] and has_goal):
            raise InputError(f"{place}: expected one objective, or a row such as '+1 x1 >= 1;'")
        terms = _polynomial(parts["terms"], model, place)
        if parts["goal"]:
            model.maximise, model.objective, has_goal = parts["goal"] == "max", terms, True
            continue
        side = models.number(parts["side"].replace(" ", ""), place) - terms.pop((), 0)
        if any(len(product) > 1 for product in terms):
            raise InputError(f"{place}: this row has a product. Only linear rows can be read")
        model.rows.append(models.LinearRow("", place, {x: value for (x,), value in terms.items()}))
        model.rows[-1].restrict(parts["sense"], side)
    promised = re.search(r"#constraint=\s*(\d{1,18})", source.text[:4096])
    if rest.strip() or (promised and int(promised[1]) > len(model.rows)):
        raise InputError(f"line {line}: the file ends before its last row does. Is it cut off?")
    return models.contents_of(model)


def _polynomial(text: str, model: models.BinaryModel, place: str) -> dict[tuple[str, ...], Decimal]:
    """Multiplies out each term, in which ``~x`` is 1 - x."""
    terms: list[list[tuple[frozenset[str], Decimal]]] = []
    for word in re.sub(r"([+-])\s+", r"\1", text).split():
        if not (literal := _LITERAL.fullmatch(word)):
            terms.append([(frozenset(), models.number(word, place))])
            continue
        if not terms:
            raise InputError(f"{place}: {quote(word)} has no coefficient")
        name, sign = model.make_binary(literal[2]), -1 if literal[1] else 1
        with_it = [(names | {name}, sign * value) for names, value in terms[-1]]
        terms[-1] = with_it + terms[-1] * bool(literal[1])
        if len(with_it[0][0]) > 2 or len(with_it) > 4:
            raise InputError(f"{place}: a product of three variables. Only pairs can be read")
    total: dict[tuple[str, ...], Decimal] = defaultdict(Decimal)
    for term in terms:
        for names, value in term:
            total[tuple(sorted(names))] += value
    return total
