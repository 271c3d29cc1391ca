"""A small model with its rows in dense floats, each as an interval about its centre."""

import math
from typing import NamedTuple

import numpy as np

from qkp.kernels import ROUNDING
from qkp.methods.exact.inequalities import Profits
from qkp.methods.hybrid.constrained import COUNT_ROW, Lists, Model, dense
from qkp.problem import Floats, Ints, Mask


class DenseModel(NamedTuple):
    """Every answer has ``abs(x @ rows - centre) <= radius``. Column 0 is the count."""

    profits: Profits
    conflicts: Lists
    rows: Floats
    centre: Floats
    radius: Floats
    padding: Floats  # the part of the radius that covers rounding
    mean: float  # of the pair profits, zeros included
    spread: float  # their standard deviation, kept above zero


def sides_by_count(model: Model, rows: Mask) -> tuple[Ints, Ints, Ints] | None:
    """The coefficients of `rows`, and their sides as the count narrows them and they the count.

    Any k items sum to between a row's k least and k greatest coefficients. None if no k is left.
    """
    coefficients = dense(model.columns, rows)
    sums = np.zeros((len(coefficients) + 1, coefficients.shape[1]), np.int64)
    np.sort(coefficients, axis=0).cumsum(axis=0, out=sums[1:])
    least = np.maximum(sums, model.lower[rows])
    most = np.minimum(sums[-1] - sums[::-1], model.upper[rows])
    counts = (least <= most).all(axis=1)
    if not counts.any():
        return None
    return coefficients, least[counts].min(axis=0), most[counts].max(axis=0)


def dense_model(model: Model, coefficients: Ints, lower: Ints, upper: Ints) -> DenseModel:
    """Each radius grows by all that the conversion to floats can move a sum or a centre."""
    m, gain, rows = model.items.size, model.linear.astype(float), coefficients.astype(float)
    padding = ROUNDING * np.abs(rows).sum(axis=0)
    profits = model.pairs.value.astype(float)
    mean = float(profits.sum()) / m**2
    spread = math.sqrt(max(float((profits * profits).sum()) / m**2 - mean**2, 0.0))
    spread += 1e-3 * (abs(mean) + float(np.abs(gain).sum()) / m + 1)
    intervals = lower / 2 + upper / 2, (upper - lower) / 2 + padding, padding
    return DenseModel((model.linear, *model.pairs), model.conflicts, rows, *intervals, mean, spread)


def centred(model: DenseModel, offsets: Floats) -> DenseModel:
    """The same model with `offsets` taken off each row's coefficients. The count must be exact."""
    padding = ROUNDING * len(model.rows) * np.abs(offsets)
    return model._replace(
        rows=model.rows - offsets,
        centre=model.centre - offsets * model.centre[COUNT_ROW],
        radius=model.radius + padding,
        padding=model.padding + padding,
    )
