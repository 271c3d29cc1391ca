"""The order of the stages, and how the search's work is shared among strategies and threads."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Literal

from qkp.methods.hybrid import annealing, beam, bounds, rounds
from qkp.methods.hybrid.core import LANES
from qkp.methods.hybrid.search import Search
from qkp.methods.hybrid.threads import in_parallel

Stage = Literal["peel", "levels", "cut", "search"]

# Sweeps of the levels. The cut needs few; they show clusters only later, unless a backbone does.
_SWEEPS, _BACKBONE_SWEEPS, _CLUSTER_SWEEPS = 3, 6, 20
_BACKBONE_WORK, _BACKBONE_WORK_PER_ITEM = 5e7, 1e4  # settling leaves the rounds little to find
_LOW_EFFORT_SWEEPS = 10  # enough to show the clusters
_LOW_EFFORT_STEPS, _ARCS_PER_STEP = 256, 200  # about a fifth of the time of peeling
# Per arc, on a slow machine, the steps that begin these stages and cannot be stopped.
_SPLIT_SECONDS, _NETWORK_SECONDS = 2e-8, 8e-8
_OVERRUN = 0.5  # seconds: half of what any method may take beyond its limit


@dataclass
class Strategy:
    """A way to improve the incumbent, which yields every few milliseconds.

    `budget` is its default `Search.work`, and `used` the share of that which all threads have done.
    """

    steps: Callable[[Search], Iterator[None]]
    budget: float
    used: float = 0.0


def low_effort(search: Search, stages: Collection[Stage]) -> None:
    """One round on the smallest core, and where there are clusters, a longer one on those."""
    clustered = search.decomposition.clustered
    steps = _LOW_EFFORT_STEPS + search.problem.partner.size // _ARCS_PER_STEP
    if "levels" in stages and clustered and _has_time(search, _SPLIT_SECONDS):
        search.level(_LOW_EFFORT_SWEEPS)
    if "search" in stages and not search.over:
        search.polish(LANES, steps)
        if clustered and not search.over:
            search.polish(2 * LANES, 3 * steps, clusters=3 * LANES // 2)


def normal_effort(
    search: Search,
    stages: Collection[Stage],
    threads: int,
    *,
    persist: bool = False,
    as_start: bool = False,
) -> None:
    """With `as_start`, leave out what an exact method does better: bounds and linear knapsacks."""
    problem, budget = search.problem, rounds.default_work(search.problem)
    if "levels" in stages and _has_time(search, _SPLIT_SECONDS):
        if search.backbone:
            search.settle()
            search.level(_BACKBONE_SWEEPS)
            budget = min(budget, max(_BACKBONE_WORK, _BACKBONE_WORK_PER_ITEM * search.n))
        else:
            search.level(_CLUSTER_SWEEPS if search.decomposition.clustered else _SWEEPS)

    shared = [Strategy(rounds.rounds, budget)]
    if annealing.suits(problem):
        shared.append(Strategy(annealing.anneals, annealing.default_work(problem)))
    if beam.suits(problem) and not as_start:
        shared.append(Strategy(partial(beam.passes, count()), beam.default_work(problem)))
    bounding = [] if as_start else [Strategy(bounds.bounds, bounds.default_work(problem))]

    def first_thread() -> None:
        if "cut" in stages and _has_time(search, _NETWORK_SECONDS):
            search.cut()
        if "search" in stages:
            _interleave(search, shared + bounding, persist)

    others = search.forks(threads - 1) if "search" in stages else []
    in_parallel([first_thread, *(partial(_interleave, each, shared, persist) for each in others)])


def _has_time(search: Search, seconds_per_arc: float) -> bool:
    left = search.deadline.seconds - search.deadline.elapsed()
    return not search.over and seconds_per_arc * search.problem.partner.size < left + _OVERRUN


def _interleave(search: Search, strategies: list[Strategy], persist: bool) -> None:
    """Step the strategy that has used least of its budget, until all have used theirs."""
    running = [(strategy, strategy.steps(search)) for strategy in strategies]
    while not search.over:
        strategy, steps = behind = min(running, key=lambda each: each[0].used)
        if strategy.used >= 1 and not persist:
            return
        before = search.work
        try:
            next(steps)
        except StopIteration:
            running.remove(behind)
        strategy.used += (search.work - before) / strategy.budget
