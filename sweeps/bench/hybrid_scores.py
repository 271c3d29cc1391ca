"""The two tables of `qkp bench hybrid`: by way of running the method, and by time."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import qkp
from qkp.collections import KnownValue
from sweeps.bench.hybrid_cases import Graphs, Target

Solve = Callable[[qkp.Instance, str], qkp.Result]

_DEFAULT = "hybrid"
_STAGES = ("hybrid:until=peel", "hybrid:until=levels", "hybrid:until=cut")
_MOMENTS = (0.001, 0.01, 0.1, 0.3, 1)  # of the curve, as shares of the time limit
_ROW = "{:<16}{:<21}{:>6}{:>9}{:>8}{:>11}{:>11}{:>10}{:>10}"
_COLUMNS = "family", "method", "cases", "reached", "beaten", "gap", "to bound", "mean ms", "max ms"
HEADING = (
    "Each capacity is solved alone. Gaps are means, and a beaten value counts as no gap.\n"
    "A case without a known value counts only in the last three columns.\n\n"
    + _ROW.format(*_COLUMNS)
)


class Score(NamedTuple):
    shortfall: float | None
    to_bound: float
    seconds: float


def score(name: str, graphs: Graphs, solve: Solve, stages: bool, records: Path) -> Iterator[str]:
    """The family's rows. The default's answers that beat their value go to `records`."""
    scores = defaultdict(list)
    for cases in graphs:
        beaten = []
        for case in cases:
            for spec in (*(_STAGES if stages else ()), _DEFAULT, "hybrid:effort=low"):
                result, objective, bound = _solved(solve, case, spec)
                shortfall = _shortfall(objective, case.known) if case.known else None
                scores[spec].append(Score(shortfall, 1 - objective / bound, result.seconds))
                if spec == _DEFAULT and case.known and shortfall and shortfall < 0:
                    beaten.append(_record(result, case.known.value))
        if beaten:
            records.mkdir(parents=True, exist_ok=True)
            file = Path(cases[0].instance.name).name + ".jsonl"
            (records / file).write_text("".join(beaten), encoding="utf-8")
    for spec, rows in scores.items():
        gaps = [row.shortfall for row in rows if row.shortfall is not None]
        yield _ROW.format(
            name,
            spec,
            len(gaps),
            sum(gap <= 0 for gap in gaps),
            sum(gap < 0 for gap in gaps),
            f"{fmean(max(gap, 0) for gap in gaps):.5%}" if gaps else "-",
            f"{fmean(row.to_bound for row in rows):.3%}",
            f"{1e3 * fmean(row.seconds for row in rows):.2f}",
            f"{1e3 * max(row.seconds for row in rows):.1f}",
        )


def curve_heading(limit: float) -> str:
    return (
        "The mean gap to the known value, or to the run's last if that is higher, and in brackets\n"
        "the cases that have reached it. A run that has no answer yet counts as 100%.\n\n"
        f"{'family':<16}{'cases':>6}" + "".join(f"{share * limit:>16g} s" for share in _MOMENTS)
    )


def curve(name: str, graphs: Graphs, solve: Solve, limit: float) -> Iterator[str]:
    """The family's row, from one run of `limit` seconds on each case."""
    gaps: dict[float, list[float]] = {share: [] for share in _MOMENTS}
    for case in (case for cases in graphs for case in cases):
        result, last, _ = _solved(solve, case, _DEFAULT)
        goal = case.known if case.known and case.known.value > last else KnownValue(last, _DEFAULT)
        for share, column in gaps.items():
            held = [value for when, value in result.improvements if when <= share * limit]
            column.append(_shortfall(max(held, default=0), goal))
    if count := len(gaps[1]):
        cells = (f"{fmean(column):.5%} ({column.count(0)})" for column in gaps.values())
        yield f"{name:<16}{count:>6}" + "".join(f"{cell:>18}" for cell in cells)


def _solved(solve: Solve, case: Target, spec: str) -> tuple[qkp.Result, float, float]:
    result = solve(case.instance, spec)
    if result.objective is None or not result.bound:
        raise RuntimeError(f"{spec} failed on {case.instance}: {result.message}")
    return result, result.objective, result.bound


def _shortfall(objective: float, known: KnownValue) -> float:
    """As a share of the known value: 0 within its rounding, and negative if it is beaten."""
    missing = known.value - objective
    return 0 if abs(missing) <= known.tolerance else missing / known.value


def _record(result: qkp.Result, published: float) -> str:
    fields = {
        "capacity": result.capacity,
        "objective": result.objective,
        "published": published,
        "items": result.items,
    }
    return json.dumps(fields, separators=(",", ":")) + "\n"
