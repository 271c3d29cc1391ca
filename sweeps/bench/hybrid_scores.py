"""The table of `qkp bench hybrid`: a row for each collection and way of running the method."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import qkp
from sweeps.bench.hybrid_cases import Graph

_DEFAULT = "hybrid"
_SPECS = (
    "hybrid:until=peel",
    "hybrid:until=levels",
    "hybrid:until=cut",
    _DEFAULT,
    "hybrid:effort=low",
)
_PUBLISHED_ROUNDING = 0.05  # decimal values are published to one place
_ROW = "{:<14}{:<21}{:>6}{:>9}{:>8}{:>11}{:>11}{:>10}{:>10}"
HEADING = (
    "Each capacity is solved alone. Gaps are means, and a beaten value counts as no gap.\n\n"
    + (
        _ROW.format(
            "collection",
            "method",
            "cases",
            "reached",
            "beaten",
            "gap",
            "to bound",
            "mean ms",
            "max ms",
        )
    )
)


class Outcome(NamedTuple):
    shortfall: float  # as a share of the value to reach; 0 within its rounding, negative if beaten
    to_bound: float
    seconds: float


def score(name: str, graphs: Iterable[Graph], seed: int, records: Path) -> Iterator[str]:
    """The collection's rows. The default's answers that beat their value go to `records`."""
    outcomes = defaultdict(list)
    for graph in graphs:
        beaten = []
        for instance, value in graph:
            for spec in _SPECS:
                result = qkp.solve(instance, spec, seed=seed)
                outcomes[spec].append(outcome := _outcome(instance, result, value))
                if spec == _DEFAULT and outcome.shortfall < 0:
                    beaten.append(_record(result, value))
        if beaten:
            records.mkdir(parents=True, exist_ok=True)
            file = Path(graph[0][0].name).name + ".jsonl"
            (records / file).write_text("".join(beaten), encoding="utf-8")
    for spec, rows in outcomes.items():
        yield _ROW.format(
            name,
            spec,
            len(rows),
            sum(row.shortfall <= 0 for row in rows),
            sum(row.shortfall < 0 for row in rows),
            f"{fmean(max(row.shortfall, 0) for row in rows):.5%}",
            f"{fmean(row.to_bound for row in rows):.3%}",
            f"{1e3 * fmean(row.seconds for row in rows):.2f}",
            f"{1e3 * max(row.seconds for row in rows):.1f}",
        )


def _outcome(instance: qkp.Instance, result: qkp.Result, value: float) -> Outcome:
    if result.objective is None or not result.bound:
        raise RuntimeError(f"{result.method} failed on {instance}: {result.message}")
    shortfall = value - result.objective
    if not instance.integral and abs(shortfall) <= _PUBLISHED_ROUNDING:
        shortfall = 0
    return Outcome(shortfall / value, 1 - result.objective / result.bound, result.seconds)


def _record(result: qkp.Result, published: float) -> str:
    fields = {
        "capacity": result.capacity,
        "objective": result.objective,
        "published": published,
        "items": result.items,
    }
    return json.dumps(fields, separators=(",", ":")) + "\n"
