"""`hybrid` for instances with features, and the parts of it that `exact` shares.

Every such instance becomes a `Model`: signed profits, conflicts and two-sided rows.
"""

from qkp.methods.hybrid.constrained.best import Best
from qkp.methods.hybrid.constrained.heuristic import (
    Heuristic,
    default_work,
    sample,
    solve_constrained,
    warm_up_constrained,
)
from qkp.methods.hybrid.constrained.linear_bound import Prices, linear_bound
from qkp.methods.hybrid.constrained.lists import Lists, dense, within
from qkp.methods.hybrid.constrained.model import (
    COUNT_ROW,
    FREE,
    IN,
    OUT,
    Decisions,
    Model,
    breakable_rows,
    entries,
    restrict,
)
from qkp.methods.hybrid.constrained.propagation import presolved, propagate
from qkp.methods.hybrid.constrained.reduction import Plain, solve_as_plain

__all__ = [
    "COUNT_ROW",
    "FREE",
    "IN",
    "OUT",
    "Best",
    "Decisions",
    "Heuristic",
    "Lists",
    "Model",
    "Plain",
    "Prices",
    "breakable_rows",
    "default_work",
    "dense",
    "entries",
    "linear_bound",
    "presolved",
    "propagate",
    "restrict",
    "sample",
    "solve_as_plain",
    "solve_constrained",
    "warm_up_constrained",
    "within",
]
