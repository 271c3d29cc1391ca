"""The default method. Its parts are in `qkp.methods.hybrid`, and its manual is docs/hybrid.md."""

import math
from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import Literal, get_args

import numpy as np

from qkp.collections import generate
from qkp.methods.hybrid.chance import seeded
from qkp.methods.hybrid.search import Search
from qkp.methods.hybrid.survey import Survey
from qkp.methods.hybrid.tabu import random_tilt
from qkp.problem import Answer, Instance, Items, Limits, current_deadline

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
    seconds, profits, bounds = zip(*search.improvements, strict=True)
    trace = {
        "seconds": list(seconds),
        "objective": [instance._profit(profit) for profit in profits],
        "bound": [instance._profit(bound) for bound in bounds],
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
    search.polish(size=8, steps=8, clusters=True)
    if effort == "normal":
        search.cut()
        search.restart()
        search.explore()
        random_tilt(seeded(0))


def _default_work(instance: Instance, seed: int, effort: Effort, until: Stage) -> Search:
    shared = {} if instance._shared is None else instance._shared
    if __name__ not in shared:
        shared[__name__] = Survey(instance._problem)
    search = Search(instance._problem, shared[__name__], seed, current_deadline())
    stages = get_args(Stage)
    plan = _low_effort if effort == "low" else _normal_effort
    for step in plan(search, stages[: stages.index(until) + 1]):
        if search.proved or search.deadline.expired():
            break
        step()
    return search


def _normal_effort(search: Search, stages: Collection[Stage]) -> Iterator[Callable[[], None]]:
    if "levels" in stages:
        yield partial(search.level, sweeps=20 if search.survey.clustered else 3)
    if "cut" in stages:
        yield search.cut
    budget = _budget(search.n)
    while "search" in stages and search.work < budget:
        yield search.explore


def _budget(n: int) -> float:
    """The default work: `Search.work` of 3 ms for 100 items, 50 ms for 1,000, 1 s for 100,000."""
    return max(3e6, min(0.5 * n**3, 1.6e6 * math.sqrt(n)), 1e4 * n)


def _low_effort(search: Search, stages: Collection[Stage]) -> Iterator[Callable[[], None]]:
    if "levels" in stages and search.survey.clustered:
        yield partial(search.level, sweeps=10)
    if "search" in stages:
        steps = 256 + search.problem.partner.size // 200
        yield partial(search.polish, 64, steps)
        if search.survey.clustered:
            yield partial(search.polish, 128, 3 * steps, clusters=True)
