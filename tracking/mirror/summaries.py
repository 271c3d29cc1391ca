"""The runs that describe many solves: one for each table cell, and one for the whole sweep."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import replace
from pathlib import Path
from statistics import fmean, median

from qkp.problem import Status
from tracking.mirror.contract import GAPS, Placing, RunEntry
from tracking.mirror.first_page import REPORT
from tracking.mirror.solves import (
    cell_params,
    final_points,
    limit_params,
    machine_tags,
    method_colours,
    run_name,
    texts,
)
from tracking.record import Label, Plan, stable_hash
from tracking.rows import Outcome, Row
from tracking.store import redact

_FILES = ("runs.csv", "report.html", "tables/**/*", "figures/**/*", "solutions/*")
_AVERAGED = ("objective", "bound", "seconds", "seconds_to_best", "solver_gap", *GAPS)


def plan_key(plan: Plan) -> str:
    """Starts the keys of a plan's summaries, so that other sweeps of its name keep their own."""
    return stable_hash(list(plan.runs))


def summary_entries(
    folder: Path, outcome: Outcome, dates: dict[Hashable, int]
) -> Iterator[RunEntry]:
    """The cells, then the sweep."""
    plan, prefix = outcome.plan, plan_key(outcome.plan)
    labels: dict[tuple[str, str], list[Label]] = defaultdict(list)
    for label in plan.runs.values():
        labels[label.group, label.method].append(label)
    rows: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in outcome.rows:
        rows[row.group, row.method].append(row)
    colours = method_colours(plan)
    for cell in labels:
        key = f"{prefix}/{stable_hash(cell)}"
        entry = _cell_entry(key, plan, labels[cell], rows[cell], dates[cell])
        yield replace(entry, placing=Placing.of({}, colours[cell[1]]))
    yield _sweep_entry(f"{prefix}/sweep", folder, outcome, dates[REPORT])


def _cell_entry(key: str, plan: Plan, labels: list[Label], rows: list[Row], time: int) -> RunEntry:
    label = labels[0]
    shared = {
        name: value
        for name, value in cell_params(label).items()
        if all(getattr(other, name) == value for other in labels)
    }
    params = shared | limit_params(plan.limits, plan.quick)
    params["solver"] = ", ".join(sorted({row.solver for row in rows if row.solver}))
    metrics = _counts(rows, len(labels))
    covered = {}
    for name in _AVERAGED:
        values = [value for row in rows if (value := getattr(row, name)) is not None]
        if values:
            metrics[f"mean_{name}"], covered[name] = fmean(values), len(values)
    if rows:
        metrics["median_seconds"] = median(row.seconds for row in rows)
    note = f"{len(rows)} of {len(labels)} runs are in." + "".join(
        f" `mean_{name}` covers {count}." for name, count in covered.items() if count < len(rows)
    )
    solved = covered.get("objective", 0)
    name = run_name(label.method, f"{label.group} | mean of {solved}/{len(labels)}", plan.quick)
    tags = {"qkp.kind": "summary", "mlflow.note.content": note}
    return _entry(key, name, time, texts(params), tags, metrics, {})


def _sweep_entry(key: str, folder: Path, outcome: Outcome, time: int) -> RunEntry:
    plan = outcome.plan
    params = limit_params(plan.limits, plan.quick)
    params |= {"master_seed": plan.seed, "reference": plan.reference}
    tags = machine_tags(plan.driver)
    tags |= {"qkp.kind": "sweep", "qkp.title": plan.title, "qkp.command": redact(plan.command)}
    files = {
        path.relative_to(folder).as_posix(): path
        for pattern in _FILES
        for path in sorted(folder.glob(pattern))
        if path.is_file()
    }
    name = run_name("report", plan.name, plan.quick)
    metrics = _counts(outcome.rows, len(plan.runs))
    return _entry(key, name, time, texts(params), texts(tags), metrics, files)


def _counts(rows: list[Row], planned: int) -> dict[str, float]:
    statuses = Counter(row.status for row in rows)
    return {
        "runs": len(rows),
        "runs_planned": planned,
        "runs_with_solution": sum(row.objective is not None for row in rows),
        "runs_optimal": statuses[Status.OPTIMAL],
        "runs_time_limit": statuses[Status.TIME_LIMIT],
        "runs_failed": sum(count for status, count in statuses.items() if status.failed),
    }


def _entry(
    key: str,
    name: str,
    time: int,
    params: dict[str, str],
    tags: dict[str, str],
    metrics: dict[str, float],
    files: dict[str, Path],
) -> RunEntry:
    contents = {name: hashlib.sha256(path.read_bytes()).hexdigest() for name, path in files.items()}
    return RunEntry(
        key=key,
        digest=stable_hash(name, params, tags, metrics, contents),
        name=name,
        status="FINISHED",
        start=time,
        end=time,
        params=params,
        tags=tags,
        points=final_points(metrics, time),
        files={**files},
        placing=Placing.of({}, "#000000"),
    )
