"""What `hybrid` does with an instance that has features: presolve, bound and search."""

import math
from functools import cache, partial

import numpy as np

from qkp.collections import generate
from qkp.methods.hybrid.constrained.best import Best
from qkp.methods.hybrid.constrained.cooling import anneal
from qkp.methods.hybrid.constrained.linear_bound import Prices, linear_bound
from qkp.methods.hybrid.constrained.model import Model, coefficient_scales, entries, model_of
from qkp.methods.hybrid.constrained.propagation import presolved
from qkp.methods.hybrid.constrained.reduction import Plain, plain_instance, solve_as_plain
from qkp.methods.hybrid.constrained.walks import Walks, is_small
from qkp.methods.hybrid.rng import seeded
from qkp.methods.hybrid.threads import in_parallel
from qkp.problem import Answer, Instance, Limits

LOW_EFFORT = 0.1  # of the default work
WORK_PER_SECOND = 4e8  # what even a slow or busy core does
BOUND_STEPS = (10, 400)  # the fewest and the most, which take about a fifth of the work between


def solve_constrained(
    instance: Instance, limits: Limits, seed: int, *, effort: str, persist: bool, plain: Plain
) -> Answer:
    """`plain` takes over if presolving leaves a plain instance. No answer claims no more."""
    model = presolved(instance)
    if model is None:
        return Answer(None)
    if answer := solve_as_plain(instance, model, plain, limits, seed):
        return answer
    best = Best(instance, model)
    if not best.proven:
        work = default_work(model, limits) * (LOW_EFFORT if effort == "low" else 1)
        heuristic = Heuristic(model, best, Prices.initial(model), seed, limits.threads, work)
        heuristic.run(math.inf if persist and effort != "low" and limits.time else work)
    return best.answer()


def default_work(model: Model, limits: Limits) -> float:
    """`Walks.work` of 20 ms for 100 items, 0.2 s for 1,000 and 1.4 s for 20,000.

    It is less if the time limit would cut that short, as annealing is of no use until it ends.
    """
    n = model.items.size
    work = max(2e6, min(2e3 * n**2, 2e5 * n, 1e7 * math.sqrt(n)), 1e4 * n)
    return min(work, WORK_PER_SECOND * (limits.time or math.inf))


class Heuristic:
    """A search for each thread. They start from the linear bound's `prices`, which it improves."""

    def __init__(
        self, model: Model, best: Best, prices: Prices, seed: int, threads: int, work: float
    ) -> None:
        steps = int(np.clip(work / 20 / entries(model), *BOUND_STEPS))
        bound, _ = linear_bound(model, prices, best.needed_from(model), steps)
        best.tighten(best.whole(model, bound))
        self._searches = [
            Walks(model, best, prices, [seed, thread], work / 2) for thread in range(threads)
        ]

    def run(self, work: float) -> None:
        """Go on until each thread has done `work` in all."""
        in_parallel([partial(search.run, work) for search in self._searches])


def warm_up_constrained(instance: Instance) -> Instance | None:
    """Compile what `instance` needs. Returns the plain instance that it comes down to, if any."""
    model = presolved(instance)
    if model is None:
        return None
    if reduced := plain_instance(model):
        return reduced
    _warm_up_search()
    if not is_small(model):
        _warm_up_annealing()
    return None


@cache
def sample() -> Instance:
    """A small instance that presolving does not settle."""
    return generate(n=24, density=0.8, tightness=0.4, negative=0.4, rows=1, conflicts=0.05)


@cache
def _warm_up_search() -> None:
    solve_constrained(
        sample(), Limits(), 0, effort="low", persist=False, plain=lambda *_: Answer(None)
    )


@cache
def _warm_up_annealing() -> None:
    model = model_of(sample())
    anneal(model, np.zeros(model.lower.size), 1.0, coefficient_scales(model), 1.0, seeded(0))
