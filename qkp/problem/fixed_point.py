"""Decimal data as whole numbers of 10**-digits, so that every kernel computes exactly."""

import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qkp.problem.arrays import Ints
from qkp.problem.errors import InputError

MAX_TOTAL = 2**62
_EXACT_IN_FLOAT = 2**53
_MAX_DIGITS = 300


def checked(values: ArrayLike, what: str) -> NDArray[Any]:
    """`values` as an array of finite, non-negative numbers whose sum cannot overflow."""
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O":
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must be an array of numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{what} must be real numbers, not {array.dtype.name}")
    if array.dtype.kind == "f":
        if not np.isfinite(array).all():
            raise InputError(f"{what} must be finite, but one is {array[~np.isfinite(array)][0]}")
        if array.itemsize < 8:  # widening directly would turn 0.1 into 0.10000000149
            array = array.astype(str).astype(np.float64)
    if array.size and array.min() < 0:
        raise InputError(f"{what} must not be negative, but one is {array.min()}")
    if (array.size and max(array.max(), 0) >= MAX_TOTAL) or array.sum(dtype=float) >= MAX_TOTAL:
        raise InputError(f"{what} add up to 2**62 or more, which would overflow: scale them down")
    return array


def scale_profits(profits: NDArray[Any]) -> tuple[Ints, int]:
    """Whole numbers and their digits. Digits past 15 significant ones of the total are rounded."""
    if exact := _shortest(profits):
        return exact
    digits = _room(profits, _EXACT_IN_FLOAT)
    return np.rint(profits * 10.0**digits).astype(np.int64), digits


def scale_weights(weights: NDArray[Any]) -> tuple[Ints, int]:
    """Whole numbers and their digits. Digits past 18 significant ones of the total round up."""
    if exact := _shortest(weights):
        return exact
    digits = _room(weights, MAX_TOTAL)
    scaled = [math.ceil(as_written(weight) * 10**digits) for weight in weights.tolist()]
    return np.array(scaled, np.int64), digits


def as_written(value: int | float) -> Fraction:
    """The decimal that `value` prints as: 0.1 is one tenth."""
    return Fraction(Decimal(repr(value)))


def unscale(value: int, digits: int) -> int | float:
    return int(value) / 10**digits if digits else int(value)


def _shortest(values: NDArray[Any]) -> tuple[Ints, int] | None:
    """The scaling with the fewest digits that loses nothing, if there is one."""
    if values.dtype.kind != "f":
        return values.astype(np.int64), 0
    for digits in range(min(_room(values, _EXACT_IN_FLOAT), 22) + 1):
        unit = 10.0**digits
        # Most wrong guesses fail on the first few values, which spares a pass over all.
        if all((np.rint(part * unit) / unit == part).all() for part in (values[:64], values)):
            return np.rint(values * unit).astype(np.int64), digits
    return None


def _room(values: NDArray[Any], ceiling: int) -> int:
    """How many decimal digits keep the total under `ceiling`."""
    total = float(values.sum())
    if total == 0:
        return 0
    return min(max(math.floor(math.log10(ceiling) - math.log10(total)), 0), _MAX_DIGITS)
