"""Branch and bound to a proven optimum. The search itself is in `qkp.methods.exact`."""

from typing import Literal

from qkp.collections import generate
from qkp.methods.exact.search import Search
from qkp.methods.hybrid import hybrid
from qkp.problem import DECIMAL_TOLERANCE, Answer, Instance, Limits, Status

Start = Literal["hybrid", "empty"]

# Up to this size, a proof usually takes less time than hybrid's normal effort.
SMALL_ITEMS, QUICK_NODES = 400, 300


def solve(instance: Instance, limits: Limits, seed: int, *, start: Start = "hybrid") -> Answer:
    """Branch and bound that proves the optimum, and needs no licence."""
    search = Search(instance._problem, 0.0 if instance.integral else DECIMAL_TOLERANCE / 2)
    if start == "hybrid" and instance.n <= SMALL_ITEMS:
        quick = hybrid.solve(instance, Limits(), seed, effort="low").items
        search.offer(() if quick is None else quick)
        search.run(QUICK_NODES)
    if start == "hybrid" and not search.proven:
        search.offer(hybrid.best_items(instance, seed))
    search.run()

    seconds, profits, bounds = zip(*search.trace, strict=True)
    full = search.frontier.full and not search.proven
    return Answer(
        search.best.items,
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
    """From an empty start, these two instances need every kernel of the search."""
    for n, tightness in ((40, 0.3), (80, 0.03)):
        solve(generate(n, density=0.8, seed=0, tightness=tightness), Limits(), 0, start="empty")
    if start == "hybrid":
        hybrid.warm_up(effort="low")
        hybrid.warm_up(effort="normal")
