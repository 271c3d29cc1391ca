"""The Pyomo models and the solvers that take them."""

from qkp.methods.solvers.export import MODEL_FORMATS, check_model, export
from qkp.methods.solvers.licence import cplex_edition

__all__ = ["MODEL_FORMATS", "check_model", "cplex_edition", "export"]
