"""The default method. Its parts are in `qkp._kernels.hybrid`, and its manual is docs/hybrid.md."""

from collections.abc import Iterator
from typing import Literal, get_args

import numpy as np

from qkp._arrays import Items
from qkp._deadline import current_deadline
from qkp._generators import generate
from qkp._instance import Instance
from qkp._kernels.hybrid.search import P, Search
from qkp._kernels.hybrid.survey import Survey
from qkp._limits import Limits
from qkp._result import Answer

Effort = Literal["low", "normal"]
Stage = Literal["peel", "levels", "cut", "search"]


def solve(
    instance: Instance,
    limits: Limits,
    seed: int,
    *,
    effort: Effort = "normal",
    until: Stage = "search",
    persist: bool = True,
) -> Answer:
    """Peeling, the parametric cut and tabu search, with the Lagrangian bound. The one to pick.

    Parameters
    ----------
    effort
        ``low`` skips the exact cut, which leaves a looser bound, and searches only briefly.
    until
        The last stage to run.
    persist
        Whether the search at normal effort goes on until the time limit, if there is one.
    """
    search = _default_work(instance, seed, effort, until)
    if persist and limits.time is not None and (effort, until) == ("normal", "search"):
        clock = search.deadline  # not `expired`: here the limit is the normal end
        while not (search.proved or clock.interrupted) and clock.elapsed() < limits.time:
            search.explore()
    trace = {
        "seconds": [seconds for seconds, _ in search.improvements],
        "objective": [instance._profit(profit) for _, profit in search.improvements],
    }
    return Answer(search.best.chosen.nonzero()[0], instance._profit(search.bound), trace=trace)


def best_items(instance: Instance, seed: int) -> Items:
    """The items that the default work finds, as a start for other methods."""
    search = _default_work(instance, seed, "normal", "search")
    return search.best.chosen.nonzero()[0].astype(np.int32)


def warm_up(effort: Effort = "normal", **_: object) -> None:
    """Take each step by name, as a run on a small instance may end before it has taken all."""
    problem = generate(n=12, density=0.8, tightness=0.5)._problem
    search = Search(problem, Survey(problem), 0, current_deadline())
    search.level(sweeps=1)
    search.polish(size=8, steps=8, in_clusters=4)
    if effort == "normal":
        search.cut()
        search.restart()
        search.explore()


def _default_work(instance: Instance, seed: int, effort: Effort, until: Stage) -> Search:
    shared = {} if instance._shared is None else instance._shared
    if __name__ not in shared:
        shared[__name__] = Survey(instance._problem)
    search = Search(instance._problem, shared[__name__], seed, current_deadline())
    last = get_args(Stage).index(until)
    steps = _low_effort(search, last) if effort == "low" else _normal_effort(search, last)
    for _ in steps:
        if search.proved or search.deadline.expired():
            break
    return search


def _normal_effort(search: Search, last: int) -> Iterator[None]:
    n = search.levels.size
    if last >= 1:
        yield
        search.level(sweeps=20 if search.survey.clustered else 3)
    if last >= 2:
        yield
        search.cut()
    budget = P["ms"] * (min(max(4e6, n**3), 1e8) + 1e4 * n * (n > 1000))
    while last >= 3 and search.work < budget:
        yield
        search.explore()


def _low_effort(search: Search, last: int) -> Iterator[None]:
    if last >= 1 and search.survey.clustered:
        yield
        search.level(sweeps=P["sw"])
    if last >= 3:
        yield
        steps = 48 + search.problem.partner.size // 200
        search.polish(64, steps)
        if search.survey.clustered:
            search.polish(128, steps * P["low"], 96)
