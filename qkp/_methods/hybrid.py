"""The default method."""

from typing import Literal

import numpy as np

from qkp._arrays import Items
from qkp._instance import Instance
from qkp._kernels.cut import network
from qkp._kernels.dual import minimise_dual, whole_bound
from qkp._limits import Limits
from qkp._result import Answer


def solve(
    instance: Instance,
    limits: Limits,
    seed: int,
    *,
    effort: Literal["low", "normal"] = "normal",
    persist: bool = True,
) -> Answer:
    """The cut's breakpoint, filled greedily, with the Lagrangian bound."""
    problem = instance._problem
    everything = np.arange(instance.n, dtype=np.int32)
    bound, _, chosen, _ = minimise_dual(
        problem, network(problem), everything, problem.linear, problem.capacity
    )
    pairs = instance.pairs
    while True:
        room = problem.capacity - problem.weights[chosen].sum()
        fitting = np.flatnonzero(~chosen & (problem.weights <= room))
        if not fitting.size:
            return Answer(np.flatnonzero(chosen), instance._profit(whole_bound(bound)))
        ratio = (instance.linear + pairs @ chosen) / (problem.weights + 1e-9)
        chosen[fitting[ratio[fitting].argmax()]] = True


def best_items(instance: Instance, seed: int) -> Items:
    """The items that the default work finds."""
    return np.asarray(solve(instance, Limits(), seed).items, np.int32)
