"""From a sweep's definition to its runs."""

import json
from dataclasses import dataclass, replace

from cluster.sandbox import Job
from qkp.harness import Method, resolve
from qkp.problem import InputError, Instance, unknown
from sweeps.plan.cases import Case, cases, derive_seed
from sweeps.plan.definition import Sweep
from tracking import BEST_FOUND, BEST_KNOWN, Label, Plan, RunSpec, stable_hash, this_machine

MAX_RUNS = 1_000_000
_MAY_RUN_TO_THE_LIMIT = {"original", "mccormick", "exact", "command"}


@dataclass(frozen=True)
class Work:
    plan: Plan
    jobs: dict[str, Job]  # by run id, the longest first
    graphs: dict[str, Instance]  # by content hash
    remarks: list[str]


def plan_work(sweep: Sweep, command: str) -> Work:
    """Checks every method and reads every file, so that bad input stops the sweep here."""
    remarks: list[str] = []
    methods = _methods(sweep, remarks)
    reference, limits = _reference(sweep, methods), sweep.limits
    _check_size(sweep, len(methods))
    labels: dict[str, Label] = {}
    jobs: dict[str, Job] = {}
    graphs: dict[str, Instance] = {}
    paths = {method.spec: method.path for method in methods if method.path}
    for case in _distinct_cases(sweep, remarks):
        if case.data is not None:
            graphs.setdefault(case.identity["graph"], case.data)
            paths.setdefault(case.identity["graph"], json.dumps(case.origin))
        seed = derive_seed(sweep.seed, case.identity, case.repetition)
        for method in methods:
            spec = RunSpec(case.identity, method.name, method.options, method.code, limits, seed)
            run_id = spec.run_id
            jobs[run_id], labels[run_id] = Job(spec, method), _label(case, method)

    plan = Plan(
        name=sweep.name,
        title=sweep.title or sweep.name,
        command=command,
        seed=sweep.seed,
        quick=sweep.quick,
        reference=reference,
        limits=limits,
        driver=this_machine(),
        runs=labels,
        paper_table=sweep.paper_table,
        paths=paths,
    )
    order = sorted(jobs, key=lambda key: _expected_length(jobs[key], labels[key]), reverse=True)
    return Work(plan, {run_id: jobs[run_id] for run_id in order}, graphs, remarks)


def _methods(sweep: Sweep, remarks: list[str]) -> list[Method]:
    distinct: dict[str, Method] = {}
    for spec in (spec for entry in sweep.methods for spec in entry.specs()):
        method = _resolve(spec, sweep)
        if (twin := distinct.setdefault(_meaning(method), method)) is not method:
            remarks.append(f"{method.spec} is the same method as {twin.spec} and runs once")
    return list(distinct.values())


def _resolve(spec: str, sweep: Sweep) -> Method:
    method = resolve(spec, sweep.base)
    # A sweep always has a limit, as a safety net. Using it all up must be asked for.
    if method.built_in and "persist" in method.options and "persist" not in spec:
        return replace(method, options=method.options | {"persist": False})
    return method


def _meaning(method: Method) -> str:
    return stable_hash(method.name, method.options, method.code)


def _reference(sweep: Sweep, methods: list[Method]) -> str:
    if sweep.reference in (BEST_FOUND, BEST_KNOWN):
        return sweep.reference
    choices = [BEST_FOUND, BEST_KNOWN, *(method.spec for method in methods)]
    if sweep.reference in choices:
        return sweep.reference
    try:
        wanted = _meaning(_resolve(sweep.reference, sweep))
    except InputError:
        wanted = ""
    for method in methods:
        if _meaning(method) == wanted:
            return method.spec
    raise unknown("reference", sweep.reference, choices)


def _check_size(sweep: Sweep, methods: int) -> None:
    rows = len(sweep.files) + len(sweep.collections)
    for grid in sweep.generate:
        rows += len(grid.family) * len(grid.n) * len(grid.density) * max(len(grid.tightness), 1)
    if (runs := rows * sweep.runs * methods) > MAX_RUNS:
        raise InputError(f"the sweep has {runs:,} runs or more; the limit is {MAX_RUNS:,}")


def _distinct_cases(sweep: Sweep, remarks: list[str]) -> list[Case]:
    distinct: dict[str, Case] = {}
    for case in cases(sweep):
        twin = distinct.setdefault(stable_hash(case.identity, case.repetition), case)
        if twin is not case and case.repetition == 0:
            remarks.append(f"{case.name} is the same instance as {twin.name} and runs once")
    return list(distinct.values())


def _label(case: Case, method: Method) -> Label:
    return Label(
        method.spec, case.group, case.name, case.n, case.density, case.repetition, case.best_known
    )


def _expected_length(job: Job, label: Label) -> tuple[bool, float]:
    """A guess that only has to order runs: open-ended methods first, larger instances first."""
    method = job.method
    open_ended = not method.built_in or method.name in _MAY_RUN_TO_THE_LIMIT
    return open_ended or bool(method.options.get("persist")), label.n**2 * label.density
