"""The solvers behind one interface. Each loads its library only when it is given a model."""

from qkp.methods.solvers.backends.backend import (
    Backend,
    Ending,
    Parameter,
    Parameters,
    Settings,
    missing,
)
from qkp.methods.solvers.backends.cp_sat import CpSat
from qkp.methods.solvers.backends.cplex import Cplex, cplex_edition
from qkp.methods.solvers.backends.gurobi import Gurobi
from qkp.methods.solvers.backends.highs import Highs
from qkp.methods.solvers.backends.scip import Scip

SOLVERS: dict[str, type[Backend]] = {
    "cplex": Cplex,
    "scip": Scip,
    "highs": Highs,
    "gurobi": Gurobi,
    "cp-sat": CpSat,
}

__all__ = [
    "SOLVERS",
    "Backend",
    "Ending",
    "Parameter",
    "Parameters",
    "Settings",
    "cplex_edition",
    "missing",
]
