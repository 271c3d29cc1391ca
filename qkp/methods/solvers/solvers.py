"""CPLEX, SCIP and HiGHS behind one interface: hand over a model, then solve it."""

import math
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Protocol

import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition

from qkp.problem import Status


@dataclass(frozen=True)
class Ending:
    """What a solver reports. If there is an incumbent, it is loaded into ``model.x``."""

    status: Status
    reason: str
    incumbent: float | None
    bound: float | None
    log: str


class Solver(Protocol):
    def __init__(self, model: Any) -> None: ...

    def solve(self, seconds: float | None, threads: int, gap: float) -> Ending: ...


class Cplex:
    # Pyomo reports a time-out with no incumbent as an error, so we read CPLEX's own codes.
    _STATUSES: ClassVar = {
        1: Status.FEASIBLE,
        101: Status.FEASIBLE,
        102: Status.FEASIBLE,
        11: Status.TIME_LIMIT,
        107: Status.TIME_LIMIT,
        108: Status.TIME_LIMIT,
        111: Status.MEMORY_LIMIT,
        112: Status.MEMORY_LIMIT,
        116: Status.MEMORY_LIMIT,
        117: Status.MEMORY_LIMIT,
    }
    _ABORTED: ClassVar = {13, 113, 114}

    def __init__(self, model: Any) -> None:
        self._plugin = pyo.SolverFactory("cplex_persistent")
        self._plugin.set_instance(model)

    def solve(self, seconds: float | None, threads: int, gap: float) -> Ending:
        plugin, cplex = self._plugin, self._plugin._solver_model
        plugin.options.update({"threads": threads, "mipgap": gap})
        if seconds is not None:
            plugin.options["timelimit"] = seconds
        with cplex, tempfile.TemporaryDirectory(prefix="qkp-cplex-") as folder:
            log = Path(folder, "cplex.log")
            for stream in ("log", "warning"):  # they would land among the results on stdout
                getattr(cplex, f"set_{stream}_stream")(None)
            plugin.solve(load_solutions=False, save_results=False, logfile=str(log))
            solution = cplex.solution
            if solution.get_status() in self._ABORTED:  # CPLEX takes Ctrl-C for itself
                raise KeyboardInterrupt
            incumbent = None
            if solution.get_solution_type() != solution.type.none:
                plugin.load_vars()
                incumbent = solution.get_objective_value()
            status = self._STATUSES.get(solution.get_status(), Status.ERROR)
            bound = _finite(solution.MIP.get_best_objective())
            return Ending(status, solution.get_status_string(), incumbent, bound, log.read_text())


class _OpenSolver:
    """A solver behind Pyomo's newer interface."""

    plugin_name: ClassVar[str]
    _STATUSES: ClassVar = {
        TerminationCondition.convergenceCriteriaSatisfied: Status.FEASIBLE,
        TerminationCondition.maxTimeLimit: Status.TIME_LIMIT,
    }

    def __init__(self, model: Any) -> None:
        self._model, self._plugin = model, SolverFactory(self.plugin_name)
        self._plugin.set_instance(model)
        updates = self._plugin.config.auto_updates
        for check in updates:  # the model never changes, and looking for changes takes seconds
            updates[check] = False

    def solve(self, seconds: float | None, threads: int, gap: float) -> Ending:
        results = self._plugin.solve(
            self._model,
            time_limit=seconds,
            threads=threads,
            rel_gap=gap,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
        )
        condition = results.termination_condition
        if condition is TerminationCondition.interrupted:
            raise KeyboardInterrupt
        incumbent = None
        if results.solution_status is not SolutionStatus.noSolution:
            results.solution_loader.load_vars()
            incumbent = results.incumbent_objective
        status, bound = self._STATUSES.get(condition, Status.ERROR), results.objective_bound
        return Ending(status, condition.name, incumbent, _finite(bound), results.solver_log)


class Scip(_OpenSolver):
    plugin_name = "scip_persistent"


class Highs(_OpenSolver):
    plugin_name = "highs"

    def solve(self, seconds: float | None, threads: int, gap: float) -> Ending:
        import highspy

        highspy.Highs.resetGlobalScheduler(True)  # or it fails when the thread count changes
        return super().solve(seconds, threads, gap)


SOLVERS: dict[str, type[Solver]] = {"cplex": Cplex, "scip": Scip, "highs": Highs}


def _finite(bound: float | None) -> float | None:
    """Solvers write "no bound yet" as infinity, 1e20 or 1e75."""
    return bound if bound is not None and math.fabs(bound) < 1e20 else None
