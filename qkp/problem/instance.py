"""One QKP instance."""

import hashlib
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from qkp.problem.arrays import Ints, Problem
from qkp.problem.errors import InputError
from qkp.problem.fixed_point import as_written, checked, scale_profits, scale_weights, unscale

Number = int | float


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Maximise ``linear @ x`` plus the profit of each chosen pair, counted once, within a capacity.

    Build one with `from_matrix`, `from_pairs`, `qkp.read` or `qkp.generate`. It never changes.
    """

    _problem: Problem
    _profit_digits: int
    _weight_digits: int
    capacity: Number
    name: str = ""
    item_names: tuple[str, ...] | None = None
    # Work that does not depend on the capacity, shared within one `solve_capacities` call.
    _shared: dict[str, Any] | None = field(default=None)

    @classmethod
    def from_matrix(
        cls, profits: Any, weights: ArrayLike, capacity: Number, *, name: str = ""
    ) -> Self:
        """The instance with objective x'Px, for a NumPy or SciPy sparse matrix P."""
        if not sparse.issparse(profits):
            profits = checked(profits, "profits")
        if profits.ndim != 2 or profits.shape[0] != profits.shape[1]:
            raise InputError(f"profits must be a square matrix, not of shape {profits.shape}")
        if sparse.issparse(profits):
            entries = sparse.coo_array(profits)
            rows, columns, values = entries.row, entries.col, entries.data
        else:
            rows, columns = profits.nonzero()
            values = profits[rows, columns]
        return cls._build(profits.shape[0], rows, columns, values, weights, capacity, name)

    @classmethod
    def from_pairs(
        cls,
        first: ArrayLike,
        second: ArrayLike,
        profits: ArrayLike,
        weights: ArrayLike,
        capacity: Number,
        *,
        name: str = "",
        item_names: Sequence[str] | None = None,
    ) -> Self:
        """The instance where choosing both ``first[k]`` and ``second[k]`` earns ``profits[k]``.

        An item paired with itself gives its linear profit. Repeated pairs add up.
        """
        n = checked(weights, "weights").size
        rows, columns = _item_numbers(first, n), _item_numbers(second, n)
        if not rows.shape == columns.shape == checked(profits, "profits").shape:
            raise InputError("first, second and profits must have the same length")
        if item_names is not None and not len(item_names) == len(set(item_names)) == n:
            raise InputError(f"item_names must be {n} different names, one for each weight")
        built = cls._build(n, rows, columns, profits, weights, capacity, name)
        return replace(built, item_names=None if item_names is None else tuple(item_names))

    @classmethod
    def _build(
        cls,
        n: int,
        rows: NDArray[Any],
        columns: NDArray[Any],
        profits: ArrayLike,
        weights: ArrayLike,
        capacity: Number,
        name: str,
    ) -> Self:
        weights = checked(weights, "weights")
        if n < 1:
            raise InputError("an instance needs at least one item")
        if weights.shape != (n,):
            raise InputError(f"{n} items need {n} weights, not an array of shape {weights.shape}")
        whole_weights, weight_digits = scale_weights(weights)
        whole_profits, profit_digits = scale_profits(checked(profits, "profits"))

        own = rows == columns
        linear = np.zeros(n, np.int64)
        np.add.at(linear, rows[own], whole_profits[own])
        whole_profits[own] = 0
        one_way = sparse.csr_array((whole_profits, (rows, columns)), shape=(n, n))
        arcs = one_way + one_way.T.tocsr()  # the sum keeps no zeros and sorts each row
        # Halves can add up to whole numbers, and equal instances must be held alike.
        while profit_digits and not ((linear % 10).any() or (arcs.data % 10).any()):
            linear, arcs.data, profit_digits = linear // 10, arcs.data // 10, profit_digits - 1
        start, partner = arcs.indptr.astype(np.int64), arcs.indices.astype(np.int32)
        problem = Problem(linear, start, partner, arcs.data, whole_weights, 0)
        return cls(problem, profit_digits, weight_digits, 0, name).with_capacity(capacity)

    def with_capacity(self, capacity: Number) -> Self:
        """The same items and profits under another capacity."""
        try:
            value = capacity if isinstance(capacity, int | np.integer) else float(capacity)
        except (TypeError, ValueError):
            raise InputError(f"the capacity must be a number, not {capacity!r}") from None
        if not 0 <= value < math.inf:
            raise InputError(f"the capacity must be finite and not negative, not {value}")
        value = int(value) if value == int(value) else value
        whole = math.floor(as_written(value) * 10**self._weight_digits)
        problem = self._problem._replace(capacity=min(whole, int(self._problem.weights.sum())))
        return replace(self, _problem=problem, capacity=value)

    @property
    def n(self) -> int:
        return self._problem.linear.size

    @property
    def n_pairs(self) -> int:
        """The number of pairs with a positive profit."""
        return self._problem.partner.size // 2

    @property
    def density(self) -> float:
        """The share of non-zero entries in the upper triangle, diagonal included."""
        entries = self.n_pairs + int(np.count_nonzero(self._problem.linear))
        return entries / (self.n * (self.n + 1) // 2)

    @property
    def integral(self) -> bool:
        """Whether all profits are whole numbers, and objectives therefore ``int``."""
        return self._profit_digits == 0

    @property
    def weights(self) -> NDArray[Any]:
        return _in_units(self._problem.weights, self._weight_digits)

    @property
    def linear(self) -> NDArray[Any]:
        """Each item's own profit."""
        return _in_units(self._problem.linear, self._profit_digits)

    @property
    def pairs(self) -> sparse.csr_array:
        """The symmetric matrix of pair profits Q. The objective is ``linear @ x + x @ Q @ x / 2``.

        Each access makes a new copy.
        """
        problem = self._problem
        arcs = _in_units(problem.profit, self._profit_digits), problem.partner, problem.start
        return sparse.csr_array(arcs, shape=(self.n, self.n), copy=True)

    def objective(self, items: Iterable[int]) -> Number:
        """The profit of a set of items, whether or not it fits."""
        problem, chosen = self._problem, self._distinct(items)
        packed = np.zeros(self.n, np.int64)
        packed[chosen] = 1
        arcs = sparse.csr_array((problem.profit, problem.partner, problem.start), (self.n, self.n))
        twice_pairs = int((arcs @ packed)[chosen].sum())
        return self._profit(int(problem.linear[chosen].sum()) + twice_pairs // 2)

    def weight(self, items: Iterable[int]) -> Number:
        return unscale(self._whole_weight(items), self._weight_digits)

    def fits(self, items: Iterable[int]) -> bool:
        """Whether the items are within the capacity, in exact arithmetic."""
        return self._whole_weight(items) <= self._problem.capacity

    @cached_property
    def digest(self) -> str:
        """A hash of the profits, weights and capacity. Names and file format do not count."""
        return hashlib.sha256(f"{self._graph_digest} {self.capacity}".encode()).hexdigest()[:24]

    @cached_property
    def _graph_digest(self) -> str:
        """A hash of the profits and weights alone."""
        content = hashlib.sha256(f"{self.n} {self._profit_digits} {self._weight_digits}".encode())
        for array in self._problem[:-1]:
            content.update(np.ascontiguousarray(array).data)
        return content.hexdigest()[:24]

    def _profit(self, whole: int) -> Number:
        """A profit that a kernel computed, in the instance's own units."""
        return unscale(whole, self._profit_digits)

    def _whole_weight(self, items: Iterable[int]) -> int:
        return int(self._problem.weights[self._distinct(items)].sum())

    def _distinct(self, items: Iterable[int]) -> NDArray[Any]:
        chosen = _item_numbers(items if isinstance(items, np.ndarray) else list(items), self.n)
        counts = np.bincount(chosen, minlength=1)
        if counts.max() > 1:
            raise InputError(f"item {counts.argmax()} is listed more than once")
        return chosen

    def __repr__(self) -> str:
        return (
            f"Instance({self.name!r}, n={self.n}, pairs={self.n_pairs}, capacity={self.capacity})"
        )


def _item_numbers(items: ArrayLike, n: int) -> NDArray[Any]:
    numbers = np.asarray(items)
    if numbers.size == 0:
        return np.zeros(0, np.int64)
    if numbers.ndim != 1 or numbers.dtype.kind not in "iu":
        raise InputError("items must be a flat list of whole item numbers, not a mask or names")
    if numbers.min() < 0 or numbers.max() >= n:
        stray = numbers[(numbers < 0) | (numbers >= n)][0]
        raise InputError(f"there is no item {stray}: items are numbered from 0 to {n - 1}")
    return numbers.astype(np.int64) if numbers.dtype.kind == "u" else numbers


def _in_units(whole: Ints, digits: int) -> NDArray[Any]:
    values: NDArray[Any] = whole / 10.0**digits if digits else whole.view()
    values.flags.writeable = False
    return values
