"""Finds a good diagonal and good multipliers for the convex bound, by semidefinite programming.

Each x_i becomes a point on the sphere whose poles are 0 and e = (1, 0, ...), and x_i x_j becomes
the inner product of two points. Their first coordinates obey the capacity. With K items packed,
(K - least)(most - K) >= 0 says that their sum lies in the ball between ``least * e`` and
``most * e``. Coordinate ascent on an augmented Lagrangian solves this roughly, and the force that
presses a point against its sphere is that item's diagonal entry. No proof depends on the accuracy
here, so it runs in single precision.
"""

from typing import NamedTuple, Self

import numpy as np

from qkp.kernels import must_stop
from qkp.methods.exact.mccormick import (
    LANES,
    Singles,
    no_multipliers,
    reformulate,
    restricted,
    step_multipliers,
)
from qkp.methods.exact.sweep import Core, sweep
from qkp.problem import Floats, Ints, Problem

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

    def among(self, kept: Ints) -> "Relaxation":
        """A copy for the `kept` items."""
        points, diagonal, prices, multipliers, shift = self
        return Relaxation(
            points[:, kept], diagonal[kept], prices.copy(), restricted(multipliers, kept), shift
        )


class Ascent:
    """The ascent on `problem` with one of the `counts`. It takes over the arrays of `start`."""

    def __init__(self, problem: Problem, counts: range, start: Relaxation) -> None:
        m = problem.linear.size
        width = -(-m // LANES) * LANES
        _, self.diagonal, self._prices, self.multipliers, self.shift = start
        self._points = np.zeros((len(start.points), width), np.float32)
        self._points[:, :m] = start.points
        pairs, gain = np.empty((m, width)), np.empty(m)
        self._constant = reformulate(problem, self.multipliers, pairs, gain)
        rows = problem.weights, float(problem.capacity), 0.0, 0.0
        self.core = Core(pairs.astype(np.float32), gain, *rows, *_mean_and_spread(problem))
        self.aim_at(counts)
        self._scratch = np.zeros((4, MCCORMICK_RANK))
        self._seed = m << 32
        self._sweep(NUDGE)

    def aim_at(self, counts: range) -> None:
        radius = (len(counts) - 1) / 2
        self.core = self.core._replace(count=counts.start + radius, radius=radius)

    def settle(self, needed: float) -> float:
        """Sweep until the value stands still, relative to its distance from `needed`. Return it."""
        for _ in range(MCCORMICK_BATCHES if self.multipliers.size else MAX_BATCHES):
            change = [self._sweep()[1] for _ in range(BATCH)][-1]
            value = self._constant + self._sweep(moving=False)[0]
            if change < SETTLED * abs(value - needed) or must_stop():
                break
        return value

    def tighten(self, rounds: int) -> None:
        """Alternate sweeps with steps of the McCormick multipliers."""
        if not self.multipliers.size:
            self.multipliers = no_multipliers(self.diagonal.size)
            more = MCCORMICK_RANK - len(self._points)
            self._points = np.pad(self._points, ((0, more), (0, 0)))
            self._prices = np.pad(self._prices, (0, more))
        core, work = self.core, np.empty_like(self._points[:4])
        for done in range(1, rounds + 1):
            self._sweep(HEAT)
            self._constant += step_multipliers(
                self._points, self.diagonal, core.spread, self.multipliers, *core[:2], work
            )
            if done % BATCH == 0 and must_stop():
                break

    def state(self) -> Relaxation:
        points = self._points[:, : self.diagonal.size]
        return Relaxation(points, self.diagonal, self._prices, self.multipliers, self.shift)

    def x(self) -> Floats:
        return self._points[0, : self.diagonal.size].astype(np.float64)

    def item_stiffness(self) -> float:
        """The diagonal entry of a typical fractional item. A branch gains about a quarter of it."""
        x = self.x()
        doubt = x * (1 - x)
        return float((doubt * abs(self.diagonal)).sum() / (doubt.sum() + 0.5)) + self.core.spread

    def count_stiffness(self) -> float:
        """Twice the multiplier of the ball."""
        price = float(np.sqrt(np.square(self._prices[1:]).sum()))
        return self.core.mean + price / max(self.core.radius, 0.5)

    def count_slack(self) -> float:
        """About how much of the value comes from mixing different counts."""
        offset = float(self.x().sum()) - self.core.count
        return self.count_stiffness() / 2 * max(self.core.radius**2 - offset * offset, 0.0)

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
