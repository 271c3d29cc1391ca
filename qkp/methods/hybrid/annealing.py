"""Simulated annealing, for a dense graph whose items all weigh the same.

There no item stands out by its ratio, and good packings may share few items, so a small core around
one of them is a trap. Annealing melts the packing and lets another form.
"""

from collections.abc import Iterator

import numpy as np

from qkp.methods.hybrid.core import LANES
from qkp.methods.hybrid.metropolis import Chain
from qkp.methods.hybrid.search import Search
from qkp.methods.hybrid.tabu import MAX_CORE
from qkp.problem import Floats, Items, Problem

_MAX_ITEMS = 4096  # the core's two matrices then take 100 MB
_MIN_DENSITY = 1 / 16  # below it, a flip would mostly add zeros
# Schedules, as flips per sweep and packed item. Random graphs freeze at about 0.3.
_QUICK, _SLOW = np.linspace(0.7, 0.1, 16), np.linspace(0.45, 0.05, 16)
_QUICK_RUNS, _SLOW_RUNS = 6, 3  # in turn; they take about the same time
_PROMISING = 0.4  # the share of items that slow runs get: they lose little and flip much faster
_SWEEPS, _SLOWER = 50, 6  # per step of a quick run at first, and the factor for a slow run
_GROWTH = 1.25  # of the sweeps with each turn: slow runs find more, and quick ones find it sooner
_ITEMS_PER_POLISHED = 8  # tabu search on this part takes a few percent of a run's time


def suits(problem: Problem) -> bool:
    weights, n = problem.weights, problem.weights.size
    dense = problem.partner.size > _MIN_DENSITY * n * n
    return dense and 0 < weights.min() == weights.max() <= problem.capacity


def default_work(problem: Problem) -> float:
    """About 5 ms for 100 items, 0.15 s for 500, and 1 s from 1,300 on."""
    return min(600 * problem.weights.size**2, 1e9)


def anneals(search: Search) -> Iterator[None]:
    """Quick runs on all items, then slow ones on those in doubt by the mean gain of the results."""
    sweeps, runs, total_gain = float(_SWEEPS), 0, np.zeros(search.n)
    narrow = max(int(_PROMISING * min(search.n, _MAX_ITEMS)), 2)
    while True:
        items, core, _ = search.core(_MAX_ITEMS)
        chain = Chain(core, search.random)
        for _ in range(_QUICK_RUNS):
            yield from _anneal(search, items, chain, _QUICK, int(sweeps))
            runs, total_gain = runs + 1, total_gain + search.current.gain
        for _ in range(_SLOW_RUNS):
            items, core, _ = search.core(narrow, gain=(total_gain / runs).astype(np.int64))
            chain = Chain(core, search.random)
            yield from _anneal(search, items, chain, _SLOW, int(_SLOWER * sweeps))
        sweeps *= _GROWTH


def _anneal(
    search: Search, items: Items, chain: Chain, rates: Floats, sweeps: int
) -> Iterator[None]:
    for work in chain.cool(rates, sweeps, search.rng):
        search.work += work
        yield
    search.assign(items, chain.best_sign < 0)
    size = min(max(search.n // _ITEMS_PER_POLISHED, LANES), MAX_CORE)
    search.polish(size, steps=8 * size)
