"""The paper's second baseline."""

from typing import Annotated, Literal

from annotated_types import Interval

from qkp.methods.solvers.size import Form, mccormick_size
from qkp.methods.solvers.solve_model import DEFAULT_GAP, choose_solver, solve_model
from qkp.problem import Answer, Instance, Limits

POLLS_CLOCK = False


def solve(
    instance: Instance,
    limits: Limits,
    seed: int,
    *,
    solver: Literal["auto", "cplex", "scip", "highs"] = "auto",
    form: Form = "paper",
    gap: Annotated[float, Interval(ge=0, le=1)] = DEFAULT_GAP,
) -> Answer:
    """McCormick's linear model through Pyomo, by CPLEX where its licence allows, else by SCIP."""
    from qkp.methods.solvers.formulations import mccormick_model

    size = mccormick_size(instance, form)
    return solve_model(instance, lambda: mccormick_model(instance, form), size, limits, solver, gap)


def solver_name(instance: Instance, solver: str, form: Form, gap: float) -> str:
    return choose_solver(solver, mccormick_size(instance, form))
