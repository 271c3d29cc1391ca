"""The simplest baseline."""

from qkp.kernels import empty, fill
from qkp.problem import Answer, Instance, Limits


def solve(instance: Instance, limits: Limits, seed: int) -> Answer:
    """Pack the item of most marginal profit per weight, until none fits."""
    _, picks, profits = fill(instance._problem, empty(instance._problem))
    objectives = profits / 10.0**instance._profit_digits
    return Answer(picks, trace={"pick": picks.tolist(), "objective": objectives.tolist()})
