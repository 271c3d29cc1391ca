"""A sweep as a flat table: one row per finished run of the last plan, with its gaps."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from qkp.problem import InputError, Status
from tracking.journal import read_entries
from tracking.record import Machine, Plan, Record

BEST_FOUND = "best-found"
BEST_KNOWN = "best-known"
Number = int | float


@dataclass(slots=True)
class Row:
    """The columns of runs.csv. Gaps are fractions, and ``None`` where a value is missing."""

    run_id: str
    instance: str
    group: str
    n: int
    density: float
    repetition: int
    method: str
    solver: str
    status: Status
    objective: Number | None
    bound: Number | None
    gap: float | None  # to the plan's reference
    gap_to_best: float | None  # to the best value that any method found
    gap_to_optimum: float | None  # where some method proved the optimum
    solver_gap: float | None  # (bound - objective) / objective
    best_known: Number | None
    weight: Number | None
    capacity: Number
    seconds: float
    build_seconds: float | None
    solve_seconds: float | None
    seed: int
    node: str
    cpu: str
    message: str


@dataclass(frozen=True)
class Outcome:
    """What a sweep's folder holds. A partial sweep has fewer rows than its plan has runs."""

    plan: Plan
    rows: list[Row]
    machines: list[Machine]


def load_outcome(folder: Path) -> Outcome:
    plan = None
    stored: dict[str, tuple[Row, Machine]] = {}
    known_machines: dict[str, Machine] = {}
    for entry, _ in read_entries(folder):
        if isinstance(entry, Plan):
            plan = entry
        else:
            machine = known_machines.setdefault(repr(entry.machine), entry.machine)
            stored[entry.run_id] = _row(entry, machine), machine
    if plan is None:
        raise InputError(f"{folder} holds no sweep yet")

    rows, machines = [], {}
    for run_id, label in plan.runs.items():
        if run_id in stored:
            row, machine = stored[run_id]
            # The same run may be labelled differently since it was stored.
            row.method, row.group, row.instance = label.method, label.group, label.instance
            row.repetition, row.best_known = label.repetition, label.best_known
            rows.append(row)
            machines[id(machine)] = machine
    _fill_gaps(rows, plan.reference)
    return Outcome(plan, rows, list(machines.values()))


def shortfall(objective: Number | None, reference: Number | None) -> float | None:
    """How far `objective` lies below `reference`, as a share of it. Negative if above."""
    if objective is None or reference is None:
        return None
    if reference == 0:
        return 0.0 if objective == 0 else None
    return (reference - objective) / reference


def _fill_gaps(rows: list[Row], reference: str) -> None:
    rivals: dict[tuple[str, int], list[Row]] = defaultdict(list)
    for row in rows:
        if row.objective is not None:
            rivals[row.instance, row.repetition].append(row)
    for solved in rivals.values():
        best = max(row.objective or 0 for row in solved)
        # A proof that a rival's answer refutes is no proof.
        proven = any(row.status is Status.OPTIMAL and row.objective == best for row in solved)
        theirs = next((row.objective for row in solved if row.method == reference), None)
        for row in solved:
            row.gap_to_best = shortfall(row.objective, best)
            row.gap_to_optimum = row.gap_to_best if proven else None
            if reference == BEST_FOUND:
                row.gap = row.gap_to_best
            elif reference == BEST_KNOWN:
                row.gap = shortfall(row.objective, row.best_known)
            elif (difference := shortfall(row.objective, theirs)) is not None:
                row.gap = abs(difference)  # the paper's formula


def _row(record: Record, machine: Machine) -> Row:
    label, result = record.label, record.result
    excess = shortfall(result.bound, result.objective)
    return Row(
        run_id=record.run_id,
        instance=label.instance,
        group=label.group,
        n=label.n,
        density=label.density,
        repetition=label.repetition,
        method=label.method,
        solver=result.solver,
        status=result.status,
        objective=result.objective,
        bound=result.bound,
        gap=None,
        gap_to_best=None,
        gap_to_optimum=None,
        solver_gap=result.metrics.get("solver_gap", None if excess is None else abs(excess)),
        best_known=label.best_known,
        weight=result.weight,
        capacity=result.capacity,
        seconds=result.seconds,
        build_seconds=result.metrics.get("build_seconds"),
        solve_seconds=result.metrics.get("solve_seconds"),
        seed=record.spec.seed,
        node=machine.node,
        cpu=machine.cpu,
        message=result.message,
    )
