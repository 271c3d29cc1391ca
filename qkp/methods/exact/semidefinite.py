"""Finds a good diagonal and good multipliers for the convex bound, by semidefinite programming.

Each x_i becomes a point on the sphere whose poles are 0 and e = (1, 0, ...), and x_i x_j becomes
the inner product of two points. Their first coordinates obey the capacity. With K items packed,
(K - least)(most - K) >= 0 says that their sum lies in the ball between ``least * e`` and
``most * e``. Coordinate ascent on an augmented Lagrangian solves this roughly, and the force that
presses a point against its sphere is that item's diagonal entry. No proof depends on the accuracy
here, so it runs in single precision.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from qkp.methods.exact.multipliers import (
    LANES,
    Singles,
    no_multipliers,
    reformulate,
    restricted,
    step_multipliers,
)
from qkp.methods.exact.sweep import CoreProblem, sweep
from qkp.problem import Floats, Ints, Problem, current_deadline

RANK = 8  # coordinates of a point; a multiple of 4
MCCORMICK_RANK = 24  # the inequalities spread the points: with 16 the tree is half as large again
NUDGE = 0.012  # the heat of a node's first sweep: a point exactly at a pole could never leave it
HEAT = 0.16  # while the multipliers move, so that they feel every direction in which points may go
BATCH = 4  # sweeps between two looks at the value, each of which costs one more
MAX_BATCHES, MCCORMICK_BATCHES = 15, 5  # more would gain less than a branch does
SETTLED = 2e-3  # a sweep that changes less than this share of the gap is the last
LEAST_SPREAD = 1e-3  # of a typical profit, as the scale when all pairs are alike


class Relaxation(NamedTuple):
    """The state of the ascent, from which a child node starts."""

    points: Singles  # one column per item
    diagonal: Floats
    prices: Floats  # of the capacity, and then of the count in each coordinate
    multipliers: Singles
    shift: float = 0.0  # what the diagonal lacked in the last proof

    @classmethod
    def packing(cls, chosen: Ints, items: int, multiplier: float) -> Self:
        """The start at a vertex, with the given price of the capacity."""
        points, prices = np.zeros((RANK, items), np.float32), np.zeros(RANK + 1)
        points[0, chosen], prices[0] = 1.0, multiplier
        return cls(points, np.zeros(items), prices, no_multipliers())

    @property
    def nbytes(self) -> int:
        return self.points.nbytes + self.diagonal.nbytes + self.multipliers.nbytes

    def among(self, kept: Ints) -> "Relaxation":
        """A copy for the `kept` items."""
        points, diagonal, prices, multipliers, shift = self
        return Relaxation(
            points.take(kept, 1),
            diagonal[kept],
            prices.copy(),
            restricted(multipliers, kept),
            shift,
        )


class RelaxedSolution(NamedTuple):
    """Where an ascent has settled."""

    value: float
    x: Floats
    doubt: Floats  # x (1 - x)
    item_stiffness: float  # a typical fractional item's diagonal entry; a branch gains a quarter
    count_stiffness: float  # twice the multiplier of the ball
    count_slack: float  # about how much of the value comes from mixing different counts


class Ascent:
    """The ascent on `problem` with one of the `counts`. It takes over the arrays of `start`."""

    def __init__(self, problem: Problem, counts: range, start: Relaxation) -> None:
        m = problem.linear.size
        width = -(-m // LANES) * LANES
        _, self.diagonal, self._prices, self.multipliers, self.shift = start
        self._points = np.zeros((len(start.points), width), np.float32)
        self._points[:, :m] = start.points
        pairs, gain = np.empty((m, width)), np.zeros(m)
        self._constant = reformulate(problem, self.multipliers, pairs, gain)
        radius = (len(counts) - 1) / 2
        rows = problem.weights, float(problem.capacity), counts.start + radius, radius
        stopped = self._constant == math.inf  # then every value is infinite, and proves nothing
        singles = np.zeros(pairs.shape, np.float32) if stopped else pairs.astype(np.float32)
        self.core = CoreProblem(singles, gain, *rows, *_mean_and_spread(problem))
        self._scratch = np.zeros((4, MCCORMICK_RANK))
        self._seed = m << 32
        self._sweep(NUDGE)

    def settle(self, needed: float) -> RelaxedSolution:
        """Sweep until the value stands still, relative to its distance from `needed`."""
        for _ in range(MCCORMICK_BATCHES if self.multipliers.size else MAX_BATCHES):
            for _ in range(BATCH):
                change = self._sweep()[1]
                if current_deadline().expired():
                    break
            value = self._constant + self._sweep(moving=False)[0]
            if change < SETTLED * abs(value - needed) or current_deadline().expired():
                break
        core, x = self.core, self._points[0, : self.diagonal.size].astype(np.float64)
        doubt, offset = abs(x * (1 - x)), float(x.sum()) - core.middle
        items = float(np.einsum("i,i", doubt, abs(self.diagonal)) / (doubt.sum() + 0.5))
        count = core.mean + math.hypot(*self._prices[1:].tolist()) / max(core.radius, 0.5)
        slack = count / 2 * max(core.radius**2 - offset * offset, 0.0)
        return RelaxedSolution(value, x, doubt, items + core.spread, count, slack)

    def tighten(self, rounds: int) -> None:
        """Alternate sweeps with steps of the McCormick multipliers."""
        if not self.multipliers.size:
            self.multipliers = no_multipliers(self.diagonal.size)
            more = MCCORMICK_RANK - len(self._points)
            self._points = np.pad(self._points, ((0, more), (0, 0)))
            self._prices = np.pad(self._prices, (0, more))
        core, work = self.core, np.empty_like(self._points[:4])
        for _ in range(rounds):
            self._sweep(HEAT)
            self._constant += step_multipliers(
                self._points, self.diagonal, core.spread, self.multipliers, *core[:2], work
            )
            if current_deadline().expired():
                break

    def state(self) -> Relaxation:
        points = self._points[:, : self.diagonal.size]
        return Relaxation(points, self.diagonal, self._prices, self.multipliers, self.shift)

    def _sweep(self, heat: float = 0.0, *, moving: bool = True) -> tuple[float, float]:
        self._seed += 1
        state = self._points, self.diagonal, self._prices, self._scratch
        return sweep(self.core, *state, heat, self._seed, moving)


def _mean_and_spread(problem: Problem) -> tuple[float, float]:
    """The mean and the standard deviation of the pair profits, the latter kept above zero."""
    m, profit = problem.linear.size, problem.profit.astype(np.float64)
    mean = float(profit.sum()) / (m * (m - 1))
    square = float(np.einsum("i,i", profit, profit)) / (m * (m - 1))
    typical = mean + int(problem.linear.sum()) / m + 1
    return mean, max(square - mean**2, 0) ** 0.5 + LEAST_SPREAD * typical
