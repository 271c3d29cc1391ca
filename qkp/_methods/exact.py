"""Branch and bound to a proven optimum. The search itself is in `qkp._exact`."""

from typing import Literal

import numpy as np

from qkp._exact.incumbent import Incumbent
from qkp._exact.node import Node
from qkp._exact.search import Search
from qkp._generators import generate
from qkp._instance import Instance
from qkp._judge import DECIMAL_TOLERANCE
from qkp._limits import Limits
from qkp._methods import hybrid
from qkp._result import Answer, Status

Start = Literal["hybrid", "empty"]


def solve(instance: Instance, limits: Limits, seed: int, *, start: Start = "hybrid") -> Answer:
    """Branch and bound that proves the optimum, and needs no licence."""
    root = Node.root(instance._problem)
    best = Incumbent(instance._problem, 0.0 if instance.integral else DECIMAL_TOLERANCE / 2)
    if start == "hybrid":
        best.offer(root, np.isin(root.free, hybrid.best_items(instance, seed)))
    search = Search(root, best)
    search.run()

    seconds, profits, bounds = zip(*search.trace, strict=True)
    full = search.frontier.full and search.frontier.bound >= best.needed
    return Answer(
        best.items,
        instance._profit(search.bound),
        Status.MEMORY_LIMIT if full else Status.FEASIBLE,
        message="the open nodes outgrew their memory" if full else "",
        metrics={"nodes": search.nodes},
        trace={
            "seconds": list(seconds),
            "objective": [instance._profit(profit) for profit in profits],
            "bound": [instance._profit(bound) for bound in bounds],
        },
    )


def warm_up(*, start: Start = "hybrid") -> None:
    """From an empty start, this instance needs every kernel of the search."""
    solve(generate(n=40, density=0.8, seed=0, tightness=0.3), Limits(), 0, start="empty")
    if start == "hybrid":
        hybrid.warm_up()
