"""What an instance may ask beyond the textbook problem."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from qkp.problem.arrays import Number, Rows
from qkp.problem.coefficients import Coefficients, WholeRow
from qkp.problem.errors import InputError, unknown
from qkp.problem.fixed_point import checked_number

Function = TypeVar("Function", bound=Callable[..., Any])
COUNT = "count"  # the name of the constraint that `with_count` adds


class Feature(StrEnum):
    """Something that a method must say it takes, or it never sees an instance that has it."""

    NEGATIVE_PROFITS = "negative profits"
    CONSTRAINTS = "constraints"
    CONFLICTS = "conflicts"
    FIXED_ITEMS = "fixed items"


ALL_FEATURES = frozenset(Feature)


def supports(*features: str) -> Callable[[Function], Function]:
    """Declare what a method of your own takes beyond the textbook problem.

    Without this, an instance with any such feature ends as ``unsupported``, and the method is not
    called.

    Parameters
    ----------
    features
        Any of "negative profits", "constraints", "conflicts" and "fixed items", or "all".

    Examples
    --------
    >>> @qkp.supports("fixed items")
    ... def only_required(instance, limits, seed):
    ...     return instance.required
    >>> two = qkp.Instance.from_matrix([[3, 1], [1, 2]], [4, 5], 9)
    >>> qkp.solve(two.with_fixed(required=[1]), only_required).items
    [1]
    """
    for name in features:
        if name != "all" and name not in ALL_FEATURES:
            raise unknown("feature", str(name), ["all", *map(str, Feature)])

    def declared(function: Function) -> Function:
        taken = ALL_FEATURES if "all" in features else frozenset(map(Feature, features))
        function.qkp_features = taken  # type: ignore[attr-defined]
        return function

    return declared


@dataclass(frozen=True, eq=False)
class Constraint:
    """``at_least <= coefficients @ x <= at_most``. A side that is ``None`` sets no limit."""

    name: str
    _coefficients: Coefficients = field(repr=False)
    at_least: Number | None
    at_most: Number | None

    @property
    def coefficients(self) -> NDArray[Any]:
        return self._coefficients.values

    @cached_property
    def _row(self) -> WholeRow:
        return self._coefficients.row(self.at_least, self.at_most)

    def _violation(self, items: NDArray[Any]) -> str | None:
        if self._row.holds(items):
            return None
        over = self._row.whole[items].sum() > self._row.upper
        limit = f"at most {self.at_most}" if over else f"at least {self.at_least}"
        return f"{self.name} comes to {self._coefficients.total(items)}, and must be {limit}"


def checked_sides(name: str, at_least: Any, at_most: Any) -> tuple[Number | None, Number | None]:
    """The limits of a constraint. An infinite one is none."""
    if at_least is None and at_most is None:
        raise InputError(f"{name} needs at_least, at_most or both")
    return _side(at_least, -math.inf, f"{name}: at_least"), _side(
        at_most, math.inf, f"{name}: at_most"
    )


def stacked(constraints: Sequence[Constraint]) -> Rows:
    rows = [constraint._row for constraint in constraints]
    items = [np.flatnonzero(row.whole) for row in rows]
    coefficients = [row.whole[each] for row, each in zip(rows, items, strict=True)]
    nothing = np.zeros(0, np.int64)
    return Rows(
        np.cumsum([0, *map(len, items)], dtype=np.int64),
        np.concatenate([nothing, *items]),
        np.concatenate([nothing, *coefficients]),
        np.array([row.lower for row in rows], np.int64),
        np.array([row.upper for row in rows], np.int64),
    )


def _side(value: Any, absent: float, what: str) -> Number | None:
    number = absent if value is None else checked_number(value, what)
    if number == absent:
        return None
    if not math.isfinite(number):
        raise InputError(f"{what} must be finite, not {number}")
    return number
