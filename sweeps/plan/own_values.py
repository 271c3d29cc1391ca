"""A user's own best-known values, from a CSV file."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from qkp.collections import KnownValue
from qkp.io import Notation, read_text
from qkp.problem import InputError, Number
from sweeps.plan.cases import Case

_NEEDED = {"instance", "best_known"}


class _Line(NamedTuple):
    place: str
    instance: str
    capacity: Number | None
    known: KnownValue


def with_own_values(cases: list[Case], path: Path, remarks: list[str]) -> list[Case]:
    """The cases, with the file's values in place of any shipped ones."""
    named: dict[str, dict[str, Case]] = defaultdict(dict)
    for case in cases:
        for alias in case.name, *case.aliases:
            named[alias][case.name] = case
    own: dict[str, KnownValue] = {}
    unmatched = []
    for line in _lines(path):
        if (meant := _meant(line, list(named[line.instance].values()))) is None:
            unmatched.append(line)
        elif own.setdefault(meant.name, line.known).value != line.known.value:
            raise InputError(f"{line.place}: {meant.name} already has another value")
        elif meant.known and meant.known.value - meant.known.tolerance > _most(line.known):
            remarks.append(f"{line.place}: a better value, {meant.known.value}, is known")
    if not own:
        theirs = f"it names {_shown(unmatched[0])}" if unmatched else "it has no values"
        raise InputError(
            f"{path} matches no instance: {theirs}, and the sweep's first is {cases[0].name!r}"
        )
    if unmatched:
        remarks.append(
            f"{path}: no instance matches {len(unmatched)} of its values, "
            f"such as that of {_shown(unmatched[0])}"
        )
    return [replace(case, known=own.get(case.name, case.known)) for case in cases]


def _meant(line: _Line, namesakes: list[Case]) -> Case | None:
    if line.capacity is not None:  # a generated instance has one capacity, which is yet to be drawn
        namesakes = [c for c in namesakes if c.identity.get("capacity") in (line.capacity, None)]
    if len(namesakes) > 1:
        raise InputError(
            f"{line.place}: {line.instance!r} could be {namesakes[0].name} or {namesakes[1].name}. "
            "Use that name, or add a capacity column"
        )
    return namesakes[0] if namesakes else None


def _most(known: KnownValue) -> Number:
    return known.value + known.tolerance


def _shown(line: _Line) -> str:
    return repr(line.instance) + ("" if line.capacity is None else f" at capacity {line.capacity}")


def _lines(path: Path) -> Iterator[_Line]:
    rows, usual_mark = _rows(path)
    numbers = (row.get(key, "") for row in rows.values() for key in ("best_known", "capacity"))
    notation = Notation(numbers, usual_mark)
    for place, row in rows.items():
        if not (text := row.get("best_known")):
            continue
        value = notation.amount(text, "objective", place)
        tolerance, capacity = (
            notation.amount(row[key], key, place) if row.get(key) else None
            for key in ("tolerance", "capacity")
        )
        tolerance = _rounding(text, value) if tolerance is None else tolerance
        proven = row.get("proven", "").lower() in ("yes", "true", "1")
        known = KnownValue(value, path.name, tolerance, proven)
        yield _Line(place, row.get("instance", ""), capacity, known)


def _rounding(text: str, value: Number) -> Number:
    """Half a unit of the last decimal place that is written."""
    parts = re.fullmatch(r"(.*)[.,](\d+)", text)
    if parts and int(re.sub(r"\D", "", parts[1]) or 0) == int(abs(value)):  # not thousands
        return float(f"0.5e-{len(parts[2])}")
    return 0


def _rows(path: Path) -> tuple[dict[str, dict[str, str]], str]:
    """Cells by place and column, and the decimal mark that goes with the separator."""
    text = read_text(path)
    for separator in ",;\t":
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        try:
            lines = {f"{path}, line {reader.line_num}": cells for cells in reader if any(cells)}
        except csv.Error as error:
            raise InputError(f"{path}, line {reader.line_num}: {error}") from None
        header = lines.pop(next(iter(lines))) if lines else []
        keys = [re.sub(r"[ -]", "_", cell.strip().lower()) for cell in header]
        if not _NEEDED.issubset(keys):
            continue
        for place, cells in lines.items():
            if any(cells[len(keys) :]):
                raise InputError(f"{place}: found {len(cells)} cells under a header of {len(keys)}")
        rows = {at: dict(zip(keys, map(str.strip, row), strict=False)) for at, row in lines.items()}
        return rows, "," if separator == ";" else "."
    raise InputError(f"{path}: its first line must name the columns instance and best_known")
