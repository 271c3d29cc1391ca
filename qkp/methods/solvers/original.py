"""The paper's first baseline."""

from typing import Annotated, Literal

from annotated_types import Interval

from qkp.methods.solvers.size import original_size
from qkp.methods.solvers.solve_model import DEFAULT_GAP, choose_solver, solve_model
from qkp.problem import Answer, InputError, Instance, Limits

POLLS_CLOCK = False


def solve(
    instance: Instance,
    limits: Limits,
    seed: int,
    *,
    solver: Literal["auto", "cplex", "scip", "highs"] = "auto",
    gap: Annotated[float, Interval(ge=0, le=1)] = DEFAULT_GAP,
) -> Answer:
    """The quadratic model through Pyomo, by CPLEX where its licence allows, else by SCIP."""
    from qkp.methods.solvers.formulations import original_model

    size = original_size(instance)
    return solve_model(instance, lambda: original_model(instance), size, limits, solver, gap)


def check(solver: str, gap: float) -> None:
    if solver == "highs":
        raise InputError("HiGHS cannot solve a quadratic integer model: use mccormick:solver=highs")


def solver_name(instance: Instance, solver: str, gap: float) -> str:
    return choose_solver(solver, original_size(instance))
