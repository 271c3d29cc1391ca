"""`exact` for instances with features. It works on the `Model` of `hybrid.constrained`."""

from qkp.methods.exact.constrained.proof import solve_constrained, warm_up_constrained

__all__ = ["solve_constrained", "warm_up_constrained"]
