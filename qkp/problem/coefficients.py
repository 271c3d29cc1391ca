"""One number for each item, and the exact rule for when their sum is within a limit."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from qkp.problem.arrays import Ints, Number
from qkp.problem.fixed_point import (
    MAX_TOTAL,
    in_units,
    read_only,
    room,
    scaled,
    shortest,
    unscale,
    wide,
    widened,
)

# A limit that was computed as a sum of floats may be short by this share of itself. It covers
# NumPy's sum of any number of values, and a plain loop over at least 900.
SUM_ALLOWANCE = 1e-13
_NARROW_ALLOWANCE = 4  # the same for float32 and float16, in epsilons: NumPy's sums stay within it


class WholeRow(NamedTuple):
    """``lower <= whole @ x <= upper``, in units of 10**-digits."""

    whole: Ints
    digits: int
    lower: int
    upper: int

    def holds(self, items: NDArray[Any]) -> bool:
        return self.lower <= int(self.whole[items].sum()) <= self.upper


@dataclass(frozen=True, eq=False)
class Coefficients:
    """The weights, or the left side of a constraint."""

    values: NDArray[Any]  # as the user gave them, in 64 bits
    whole: Ints  # rounded down, unless `exact`, so that no set that fits is lost
    digits: int
    exact: bool
    source: np.dtype[Any]

    @classmethod
    def of(cls, given: NDArray[Any]) -> Self:
        values = widened(given)
        source = given.dtype if given.itemsize < 8 else values.dtype
        if found := shortest(values):
            return cls(in_units(*found), *found, True, source)
        digits = room(values, MAX_TOTAL)
        whole = np.array([math.floor(scaled(value, digits)) for value in values.tolist()], np.int64)
        return cls(read_only(values), whole, digits, False, source)

    def total(self, items: NDArray[Any]) -> Number:
        if self.exact:
            return unscale(self.whole[items].sum(), self.digits)
        return math.fsum(self.values[items])

    def row(self, at_least: Number | None, at_most: Number | None) -> WholeRow:
        """The rule that the sum lies between two limits, either of which may be absent."""
        reach = max(abs(side) for side in (at_least, at_most, 0) if side is not None)
        huge = self.values > 2.0 * reach  # its exact size no longer matters
        if self.exact or self.values.min() < 0 or not huge.any():
            return self._between(at_least, at_most)
        rest = self.of(np.where(huge, float(f"{3.0 * reach or 1:.0e}"), self.values))
        if not rest.exact and rest.digits <= self.digits:
            return self._between(at_least, at_most)
        finer = Coefficients(rest.values, rest.whole, rest.digits, rest.exact, self.source)
        return finer._between(at_least, at_most)

    @cached_property
    def content(self) -> tuple[NDArray[Any], ...]:
        """What a digest covers. Stored digests are of values that were rounded up."""
        if self.exact:
            return (self.whole,)
        above = [math.ceil(scaled(value, self.digits)) for value in self.values.tolist()]
        return np.array(above, np.int64), *([self.values] if wide(self.values) else [])

    def _between(self, at_least: Number | None, at_most: Number | None) -> WholeRow:
        least, most = int(self.whole.clip(max=0).sum()), int(self.whole.clip(min=0).sum())
        cancelling = min(-least, most)
        lower, upper = least, most
        if at_least is not None:
            lost = 0 if self.exact else np.count_nonzero(self.values)
            edge = scaled(at_least, self.digits) - self._allowance(at_least, cancelling)
            lower = min(max(math.ceil(edge) - int(lost), least), most + 1)
        if at_most is not None:
            edge = scaled(at_most, self.digits) + self._allowance(at_most, cancelling)
            upper = max(min(math.floor(edge), most), least - 1)
        return WholeRow(self.whole, self.digits, lower, upper)

    def _allowance(self, limit: Number, cancelling: int) -> Fraction:
        """How far floating point may have moved `limit` from the sum that was meant, in units."""
        if self.source.kind != "f":
            return Fraction(0)
        with np.errstate(over="ignore"):
            stored = self.source.type(limit)
        narrow = self.source.itemsize < 8 and limit in (float(stored), float(str(stored)))
        kind = np.finfo(self.source if narrow else np.float64)
        units = abs(scaled(limit, self.digits)) + cancelling
        whole_sums = self.digits == 0 and units < 2 ** (kind.nmant + 1)
        typed = units.denominator == 1 and units < 10**kind.precision
        if self.exact and (whole_sums or typed):
            return Fraction(0)
        return units * Fraction(_NARROW_ALLOWANCE * float(kind.eps) if narrow else SUM_ALLOWANCE)
