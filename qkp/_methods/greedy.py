"""The simplest baseline."""

from qkp._instance import Instance
from qkp._kernels.greedy_fill import fill
from qkp._kernels.knapsack import empty
from qkp._limits import Limits
from qkp._result import Answer


def solve(instance: Instance, limits: Limits, seed: int) -> Answer:
    """Pack the item of most marginal profit per weight, until none fits."""
    _, picks, profits = fill(instance._problem, empty(instance._problem))
    objectives = profits / 10.0**instance._profit_digits
    return Answer(picks, trace={"pick": picks.tolist(), "objective": objectives.tolist()})
