"""The semidefinite relaxation of a model with rows and conflicts.

A row's interval becomes a ball that holds its sum of points, and conflicting points are orthogonal.
An augmented Lagrangian holds these rules.
"""

from typing import NamedTuple

import numpy as np

from qkp.methods.exact.ascent import NUDGE, RANK, SWING, Ascent, RelaxedSolution
from qkp.methods.exact.constrained.certificate import Certificate
from qkp.methods.exact.constrained.dense_model import DenseModel, centred
from qkp.methods.exact.constrained.sweeps import State, sweeps
from qkp.methods.exact.inequalities import Multipliers, Pace
from qkp.methods.exact.points import Singles
from qkp.methods.hybrid.constrained import COUNT_ROW
from qkp.problem import Floats, Mask

MAX_SWEEPS, TIGHT_SWEEPS = 60, 4  # to settle: without the inequalities, and after their rounds
SETTLED = 4e-3  # a sweep that gains less than this share of the gap is the last
LEAST_RESPONSE = 0.02  # even a point at a pole gives way a little


class Embedding(NamedTuple):
    """The state of the ascent, from which a child node starts."""

    points: Singles  # one column per item
    diagonal: Floats
    prices: Floats  # for each row and coordinate
    conflict_prices: Floats  # on both arcs of each conflict
    multipliers: Multipliers
    shift: float = 0.0
    stiffening: float = 0.0

    @classmethod
    def scattered(cls, items: int, rows: int, arcs: int) -> "Embedding":
        """Points all over the sphere, and no prices. Conflicts need room to keep points apart."""
        rank = RANK if arcs < 2 * items else 2 * RANK
        points = np.random.RandomState(0).standard_normal((rank, items)).astype(np.float32)
        points /= 2 * np.linalg.norm(points, axis=0)
        points[0] += 0.5
        prices = np.zeros((rows, rank)), np.zeros(arcs)
        return cls(points, np.zeros(items), *prices, Multipliers.zeros())

    @property
    def nbytes(self) -> int:
        return sum(part.nbytes for part in self[:4]) + self.multipliers.nbytes

    def among(self, items: Mask, packed: Mask, rows: Mask, arcs: Mask) -> "Embedding":
        """A copy for those `items`, `rows` and `arcs`, once the other items are `packed` or not."""
        kept = items.nonzero()[0]
        return self._replace(
            points=self.points.take(kept, 1),
            diagonal=self.diagonal[kept],
            prices=self.prices[rows],
            conflict_prices=self.conflict_prices[arcs],
            multipliers=self.multipliers.among(kept, packed),
        )


class RuledAscent(Ascent[Certificate]):
    """The ascent on `model`."""

    # Signed profits can be nearly concave. The points then drift slowly, and must be waited for.
    pace = Pace(brisk=(0.3, 4.0), calm=(0.05, 22.0), overshoot=0.25)

    def __init__(self, model: DenseModel, start: Embedding) -> None:
        points, diagonal, self._prices, self._conflict_prices, multipliers, *learned = start
        super().__init__(model.profits, model.spread, points, diagonal, multipliers, *learned)
        # Measured from a typical coefficient, a long row no longer pulls against an exact count.
        self._offsets = np.zeros(model.centre.size)
        if model.radius[COUNT_ROW] < 0.5:
            responses, long = self._responses(), 2 * (model.rows != 0).sum(axis=0) > diagonal.size
            self._offsets = np.einsum("i,ir", responses, model.rows) / responses.sum() * long
            self._offsets[COUNT_ROW] = 0
            model = centred(model, self._offsets)
        self._prices[COUNT_ROW] += np.einsum("r,rc", self._offsets, self._prices)
        self._model = model
        self._state: State | None = None

    def settle(self, needed: float) -> RelaxedSolution:
        count, heat = (TIGHT_SWEEPS, 0.0) if self.multipliers else (MAX_SWEEPS, NUDGE)
        solution = self._solution(self._sweeps(count, heat, needed - self._constant))
        if self._miss(self._model.centre[COUNT_ROW]) - self._model.radius[COUNT_ROW] > SWING:
            self.stiffening += self.spread
        self._state = None  # the penalties follow the points
        return solution

    def certify(self, diagonal: Floats, *_: object) -> Certificate | None:
        prices = self._prices, self._conflict_prices
        return Certificate.prove(self._model, self.multipliers, diagonal, *prices)

    def bound(self, proof: Certificate) -> float:
        return proof.bound

    def state(self) -> Embedding:
        points, prices = self._points[:, : self.diagonal.size], self._prices.copy()
        prices[COUNT_ROW] -= np.einsum("r,rc", self._offsets, prices)
        learned = self.multipliers, self.shift, self.stiffening
        return Embedding(points, self.diagonal, prices, self._conflict_prices, *learned)

    def _sweep(self, heat: float) -> float:
        return self._sweeps(1, heat, 0.0)

    def _widen(self, coordinates: int) -> None:
        self._prices, self._state = np.pad(self._prices, ((0, 0), (0, coordinates))), None

    def _sweeps(self, count: int, heat: float, needed: float) -> float:
        self._state, self._seed = self._state or self._penalised(), self._seed + 1
        return sweeps(self._model, self._state, count, heat, self._seed, needed, SETTLED)

    def _responses(self) -> Floats:
        """How readily each point gives way to a force."""
        x = self._points[0, : self.diagonal.size]
        return (x * (1 - x) + LEAST_RESPONSE) / (np.abs(self.diagonal) + self.spread)

    def _penalised(self) -> State:
        model, points, prices = self._model, self._points, self._prices
        squares = model.rows**2
        yielding = 1 / (np.einsum("i,ir", self._responses(), squares) + 1e-9 / model.spread)
        # A positive mean profit pulls all points the same way. The penalty must cancel that as
        # well, but the price must not follow that part, or it overshoots.
        alignment = model.rows.sum(axis=0) / (squares.sum(axis=0) + 1e-9)
        penalties = yielding + (max(model.mean, 0.0) + self.stiffening) * alignment**2
        places = points[:, : len(squares)].T.copy()
        excess = np.einsum("ir,ic->rc", model.rows, places, order="C")
        excess += prices / penalties[:, None]
        excess[:, 0] -= model.centre
        moving = self._pairs, self._gain, points, places, self.diagonal, prices
        rules = self._conflict_prices, penalties, yielding / penalties, excess
        return State(*moving, *rules, np.empty((3, len(points))), self._overshoot)
