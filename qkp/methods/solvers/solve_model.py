"""Choose a solver that may take a model, run it, and say what really happened."""

import time
from collections.abc import Callable
from typing import Any

import psutil

from qkp.methods.solvers.licence import cplex_refusal
from qkp.methods.solvers.size import Size
from qkp.problem import Answer, Instance, Limits, Status, current_deadline

DEFAULT_GAP = 1e-4  # CPLEX's own default, which the paper uses
OPEN_SOLVER = "scip"  # faster than HiGHS on McCormick, and the only one that takes products


def choose_solver(asked: str, size: Size) -> str:
    if asked != "auto":
        return asked
    return OPEN_SOLVER if cplex_refusal(size) else "cplex"


def solve_model(
    instance: Instance,
    build: Callable[[], Any],
    size: Size,
    limits: Limits,
    solver: str,
    gap: float,
) -> Answer:
    """The time limit covers building the model and solving it."""
    from qkp.methods.solvers.solvers import SOLVERS  # Pyomo loads only when a model is solved

    solver = choose_solver(solver, size)
    if solver == "cplex" and (refusal := cplex_refusal(size)):
        return Answer(None, status=Status.LICENCE_LIMIT, solver=solver, message=refusal)
    if size.memory > (memory := limits.memory or psutil.virtual_memory().total):
        message = (
            f"a model of {size} needs about {size.memory / 2**30:,.1f} GiB, "
            f"and there are {memory / 2**30:,.1f}. Use the method exact"
        )
        return Answer(None, status=Status.MEMORY_LIMIT, solver=solver, message=message)

    started = time.perf_counter()
    model = build()
    loaded = SOLVERS[solver](model)
    build_seconds = time.perf_counter() - started
    if current_deadline().interrupted:  # Python drops a Ctrl-C that lands in a garbage collection
        raise KeyboardInterrupt
    left = None if limits.time is None else max(limits.time - build_seconds, 0.0)
    ending = loaded.solve(left, limits.threads, gap)
    metrics = {
        "build_seconds": build_seconds,
        "solve_seconds": time.perf_counter() - started - build_seconds,
    }

    items, bound = None, ending.bound
    if ending.incumbent is not None:
        items = [i for i, x in model.x.items() if x.value is not None and x.value > 0.5]
        if bound is not None:
            # The solver's values carry its tolerances. What it has proven is their distance.
            distance = max(bound - ending.incumbent, 0.0)
            objective = instance.objective(items)
            bound = max(bound, objective) if distance else objective
            if ending.incumbent > 0 or not distance:
                metrics["solver_gap"] = distance and distance / ending.incumbent
    return Answer(items, bound, ending.status, solver, ending.reason, metrics, log=ending.log)
