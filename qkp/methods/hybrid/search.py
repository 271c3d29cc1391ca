"""One run: starts from peeling, levels and the cut, then rounds of tabu search on a core."""

import numpy as np

from qkp.kernels import minimise_dual, whole_bound
from qkp.methods.hybrid.chance import below, seeded, uniform
from qkp.methods.hybrid.choice import choose_clusters, choose_marginal, threshold
from qkp.methods.hybrid.core import LANES, dense_core
from qkp.methods.hybrid.levels import load_bound
from qkp.methods.hybrid.packing import PROFIT, WEIGHT, Packing, move_to, shaken
from qkp.methods.hybrid.survey import Survey
from qkp.methods.hybrid.tabu import random_tilt, tabu_search
from qkp.problem import Deadline, Floats, Mask, Problem

# Small cores are drawn more often, as a round costs about the square of its size.
_CORE_SIZES = (64,) * 16 + (128,) * 10 + (256,) * 4 + (512,)
_STEPS_PER_ITEM = 16
_PATIENCE = 8  # rounds without a gain, before a restart


class Search:
    """`best` always fits and `bound` always holds, so a run can end after any step.

    `work` estimates the search's nanoseconds from counts alone, so a budget on it gives the same
    answer on every machine. `improvements` has the time, profit and bound after each change.
    """

    def __init__(self, problem: Problem, survey: Survey, seed: int, deadline: Deadline) -> None:
        """Start from the items that are left when peeling reaches the capacity."""
        self.problem, self.survey, self.deadline = problem, survey, deadline
        self.n, self._dice = survey.rate.size, seeded(seed)
        self.improvements: list[tuple[float, int, int]] = []
        self._no_slots = np.full(self.n, -1, np.int32)
        self.bound = 2**63
        self.work = self._stalled = 0
        # A load may be off by the rounding error of the largest profit that passed through it.
        self._rounding = 1e-13 * float(survey.peeled_load.sum())

        nothing = np.zeros(self.n, np.bool_)
        self.best = self._current = Packing(
            nothing, problem.linear.copy(), np.zeros(2, np.int64), survey.rate
        )
        self._use_load(survey.peeled_load)
        self._move_to(survey.packed <= problem.capacity)
        if problem.weights.max() > problem.capacity:  # those items have misled the shared order
            self._try_starts(np.ones_like(nothing))

    @property
    def proved(self) -> bool:
        return self.improvements[-1][1] >= self.bound

    def level(self, sweeps: int) -> None:
        """Balance the levels, and start from just above, at and just below the critical one."""
        self._use_load(self.survey.balanced_load(sweeps, self.deadline))
        if self.survey.clustered:
            limits = (self._critical * factor for factor in (1.01, 1, 0.99))
            self._try_starts(*(self._levels > limit for limit in limits))

    def cut(self) -> None:
        """Find the exact Lagrangian bound, and start from the breakpoints around the capacity."""
        problem = self.problem
        everything = np.arange(self.n, dtype=np.int32)
        bound, _, inner, outer = minimise_dual(
            problem, self.survey.flow(), everything, problem.linear, problem.capacity
        )
        self._tighten(bound)
        self._try_starts(inner, outer)

    def explore(self) -> None:
        """One round on a core of random size and make. After many in vain, a restart."""
        if self._stalled >= _PATIENCE:
            self.restart()
        dice, before = self._dice, self._current.totals[PROFIT]
        worth_a_scan = min(self.n // 128 // LANES * LANES, max(_CORE_SIZES))  # each round is O(n)
        size = max(_CORE_SIZES[below(dice, len(_CORE_SIZES))], worth_a_scan)
        self.polish(
            size,
            steps=_STEPS_PER_ITEM * min(size, self.n),
            clusters=uniform(dice) < (0.6 if self.survey.clustered else 0.1),
            tilt=random_tilt(dice) if uniform(dice) < 0.5 else 1.0,
        )
        self._stalled = 0 if self._current.totals[PROFIT] > before else self._stalled + 1

    def restart(self) -> None:
        """Go on from a shaken copy of the best packing."""
        self._current, self._stalled = self.best.copy(), 0
        self._move_to(shaken(self.problem, self.best.chosen, self._dice))
        self.work += self.problem.partner.size // 2

    def polish(self, size: int, steps: int, clusters: bool = False, tilt: float = 1.0) -> None:
        """Tabu search on `size` items: marginal ones, or mostly `clusters` near the threshold."""
        problem, current, n = self.problem, self._current, self.n
        slot, items, count = self._no_slots.copy(), np.empty(size, np.int32), 0
        if clusters:
            most = items[: 3 * size // 4]
            count = choose_clusters(
                problem, current, self._levels, self._critical, slot, most, self._dice
            )
        price = threshold(problem, current)
        count = choose_marginal(problem, current, price * tilt, tilt == 1, slot, items, count)
        self.work += 25_000 + 12 * n + count * (2 * problem.partner.size // n + count // 4)
        if count:
            items = items[:count]
            core = dense_core(problem, current, self.survey.full_gain, items, slot)
            room = problem.capacity - int(current.totals[WEIGHT])
            signs = tabu_search(core, room, price / core.unit, steps, self._dice)
            self.work += steps * (20 + count // 4)
            chosen = current.chosen.copy()
            chosen[items] = signs[:count] < 0
            self._move_to(chosen)

    def _move_to(self, chosen: Mask) -> None:
        move_to(self.problem, self._current, chosen)
        profit = int(self._current.totals[PROFIT])
        if not self.improvements or profit > self.improvements[-1][1]:
            self.best = self._current.copy()
            self._record()

    def _try_starts(self, *starts: Mask) -> None:
        for chosen in starts:
            if not self.deadline.expired():
                self._move_to(chosen)
        self._current = self.best.copy()

    def _use_load(self, load: Floats) -> None:
        bound, self._critical = load_bound(load, self.problem.weights, self.problem.capacity)
        self._levels = load * self.survey.rate
        self._tighten(bound)

    def _tighten(self, bound: float) -> None:
        if (whole := whole_bound(bound + self._rounding)) < self.bound:
            self.bound = whole
            if self.improvements:
                self._record()

    def _record(self) -> None:
        profit = int(self.best.totals[PROFIT])
        self.improvements.append((self.deadline.elapsed(), profit, self.bound))
