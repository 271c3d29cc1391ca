"""An instance's profits as whole numbers, and what that rounding may hide."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from qkp.problem.arrays import Ints, Items, Mask, Number
from qkp.problem.fixed_point import (
    EXACT_IN_FLOAT,
    in_units,
    read_only,
    room,
    shifted,
    shortest,
    unscale,
    wide,
    widened,
)

# Picking arcs out costs several times a pass over them, but spares setting up a sparse matrix.
_GATHERING_COST, _MOST_GATHERED = 8, 2000
_SMALL = 64  # items: up to here a dense matrix is quicker to build than SciPy's sparse ones


class Terms(NamedTuple):
    """Each item's own profit, and a symmetric matrix of pair profits by rows."""

    linear: NDArray[Any]
    start: Ints
    partner: Items
    profit: NDArray[Any]

    @classmethod
    def add_up(cls, n: int, rows: NDArray[Any], columns: NDArray[Any], values: Any) -> Self:
        own = rows == columns
        linear = np.zeros(n, values.dtype)
        np.add.at(linear, rows[own], values[own])
        if n <= _SMALL:
            dense = np.zeros((n, n), values.dtype)
            np.add.at(dense, (rows, columns), np.where(own, 0, values))
            dense = dense + dense.T
            item, partner = dense.nonzero()
            start = np.searchsorted(item, np.arange(n + 1)).astype(np.int64)
            return cls(linear, start, partner.astype(np.int32), dense[item, partner])
        one_way = sparse.csr_array((np.where(own, 0, values), (rows, columns)), shape=(n, n))
        arcs = one_way + one_way.T.tocsr()  # the sum keeps no zeros and sorts each row
        return cls(linear, arcs.indptr.astype(np.int64), arcs.indices.astype(np.int32), arcs.data)

    def matrix(self) -> sparse.csr_array:
        n = self.linear.size
        return sparse.csr_array((self.profit, self.partner, self.start), shape=(n, n))


@dataclass(frozen=True, eq=False)
class Profits:
    whole: Terms
    digits: int
    given: Terms | None = None  # the user's floats, if they have more digits than `whole`
    error_per_term: float = 0  # in units: a term may be the sum of several rounded entries

    @classmethod
    def of(cls, n: int, rows: NDArray[Any], columns: NDArray[Any], given: NDArray[Any]) -> Self:
        """Exact if possible, and else rounded to about 15 significant digits of the total."""
        values = widened(given)
        if exact := shortest(values):
            return cls(*_reduced(Terms.add_up(n, rows, columns, exact[0]), exact[1]))
        digits = room(values, EXACT_IN_FLOAT)
        rounded = np.rint(shifted(values, digits)).astype(np.int64)
        whole, digits = _reduced(Terms.add_up(n, rows, columns, rounded), digits)
        floats = Terms.add_up(n, rows, columns, values)
        unrounded = floats._replace(profit=shifted(floats.profit, digits)).matrix()
        errors = whole.linear - shifted(floats.linear, digits), (whole.matrix() - unrounded).data
        return cls(whole, digits, floats, float(np.abs(np.concatenate(errors)).max()))

    def among(self, kept: Mask) -> Self:
        """The profits of the `kept` items alone, if that leaves room for more digits."""
        if self.given is None or kept.all():
            return self
        pairs, own = sparse.triu(self.given.matrix(), format="coo"), np.arange(kept.size)
        rows, columns = np.concatenate([own, pairs.row]), np.concatenate([own, pairs.col])
        inside = kept[rows] & kept[columns]
        values = np.concatenate([self.given.linear, pairs.data])[inside]
        if values.any() and room(values, EXACT_IN_FLOAT) <= self.digits:
            return self
        return self.of(kept.size, rows[inside], columns[inside], values)

    def error(self, size: int) -> float:
        """How many units rounding may have moved the profit of up to `size` items."""
        if self.given is None:
            return 0
        terms = min(size * (size + 1) // 2, size + self.given.partner.size // 2)
        total = np.abs(self.whole.linear).sum() + np.abs(self.whole.profit).sum() / 2
        shifting = 4 * float(total) / EXACT_IN_FLOAT  # the floats' own rounding, in four steps
        return terms * self.error_per_term + shifting

    def of_set(self, items: NDArray[Any]) -> Number:
        if self.given is not None:
            pairs = self.given.matrix()[items][:, items].data
            total = math.fsum(np.concatenate([self.given.linear[items], pairs / 2]).tolist())
            return int(total) if self.integral else total
        return unscale(self._whole_of(items), self.digits)

    def tally(self) -> Callable[[NDArray[Any]], Number]:
        """`of_set` for one set after another, at the cost of the items that differ."""
        if self.given is not None:
            return self.of_set
        linear, start, partner, profit = self.whole
        before, total = np.zeros(linear.size, np.int64), 0

        def of_next(items: NDArray[Any]) -> Number:
            nonlocal before, total
            after = np.zeros_like(before)
            after[items] = 1
            changed = np.flatnonzero(after != before)
            sign, degree = (after - before)[changed], start[changed + 1] - start[changed]
            if degree.sum() > _MOST_GATHERED + profit.size // _GATHERING_COST:
                value = self._whole_of(items)
            else:
                arcs = np.arange(degree.sum()) + (start[changed + 1] - degree.cumsum()).repeat(
                    degree
                )
                twice_pairs = (sign.repeat(degree) * (before + after)[partner[arcs]]) @ profit[arcs]
                value = total + int(sign @ linear[changed]) + int(twice_pairs) // 2
            before, total = after, value
            return unscale(total, self.digits)

        return of_next

    def _whole_of(self, items: NDArray[Any]) -> int:
        packed = np.zeros(self.whole.linear.size, np.int64)
        packed[items] = 1
        twice_pairs = int((self.whole.matrix() @ packed)[items].sum())
        return int(self.whole.linear[items].sum()) + twice_pairs // 2

    @property
    def linear(self) -> NDArray[Any]:
        if self._unrounded:
            return read_only(self._unrounded.linear)
        return in_units(self.whole.linear, self.digits)

    @property
    def pairs(self) -> sparse.csr_array:
        terms = self._unrounded or self.whole._replace(
            profit=in_units(self.whole.profit, self.digits)
        )
        return terms.matrix().copy()

    @property
    def n_pairs(self) -> int:
        return (self._unrounded or self.whole).partner.size // 2

    @property
    def content(self) -> tuple[NDArray[Any], ...]:
        """What a digest covers."""
        return *self.whole, *(self._unrounded or ())

    @cached_property
    def integral(self) -> bool:
        if self.given is None:
            return self.digits <= 0
        return not ((self.given.linear % 1).any() or (self.given.profit % 1).any())

    @cached_property
    def signed(self) -> bool:
        terms = self.given or self.whole
        return bool(min(terms.linear.min(), terms.profit.min(initial=0)) < 0)

    @cached_property
    def _unrounded(self) -> Terms | None:
        """The given profits, if `whole` cannot stand for them: it has lost the small ones."""
        if self.given is None:
            return None
        values = np.concatenate([self.given.linear, self.given.profit])
        return self.given if values.any() and wide(values) else None


def _reduced(terms: Terms, digits: int) -> tuple[Terms, int]:
    """Halves can add up to whole numbers, and equal instances must be held alike."""
    while digits > 0 and not ((terms.linear % 10).any() or (terms.profit % 10).any()):
        terms = terms._replace(linear=terms.linear // 10, profit=terms.profit // 10)
        digits -= 1
    return terms, digits
