"""The McCormick and triangle inequalities, with which both searches tighten the convex bound."""

from qkp.methods.exact.inequalities.multipliers import Multipliers, Profits, reformulate
from qkp.methods.exact.inequalities.tightening import TIGHT_RANK, Pace, tighten

__all__ = ["TIGHT_RANK", "Multipliers", "Pace", "Profits", "reformulate", "tighten"]
