"""Which CPLEX is installed, and what its licence takes."""

from functools import cache
from typing import Literal

from qkp.methods.solvers.size import Size

COMMUNITY_LIMIT = 1000  # columns, and rows
_OVER_THE_LIMIT = 1016  # CPXERR_RESTRICTED_VERSION

Edition = Literal["full", "community", "missing"]


@cache
def cplex_edition() -> Edition:
    """Asks CPLEX itself, with an empty model one column past the Community Edition's limit."""
    try:
        import cplex
    except ImportError:
        return "missing"
    with cplex.Cplex() as probe:
        for stream in ("log", "results", "warning", "error"):
            getattr(probe, f"set_{stream}_stream")(None)
        probe.variables.add(ub=[1.0] * (COMMUNITY_LIMIT + 1))
        try:
            probe.solve()
        except cplex.exceptions.CplexSolverError as error:
            if error.args[2] == _OVER_THE_LIMIT:
                return "community"
            raise
    return "full"


def cplex_refusal(size: Size) -> str | None:
    """Why the installed CPLEX does not take a model of this size, or ``None`` if it does."""
    if cplex_edition() == "missing":
        return "CPLEX is not installed. Install the cplex package, or use solver=auto"
    if cplex_edition() == "full" or max(size.columns, size.rows) <= COMMUNITY_LIMIT:
        return None
    smaller = "" if size.products else "form=compact (a smaller model), "
    return (
        f"the model has {size}, and the CPLEX Community Edition takes {COMMUNITY_LIMIT:,} of each. "
        "Install a full CPLEX licence, "
        f"or use solver=auto, solver=scip, {smaller}or the method exact"
    )
