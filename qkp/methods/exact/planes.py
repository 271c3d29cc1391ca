"""Upper planes (Gallo, Hammer and Simeone 1980) for a known number of items."""

import numpy as np

from qkp.kernels import ROUNDING
from qkp.methods.exact.subproblem import pair_matrix
from qkp.problem import Floats, Problem


def upper_planes(problem: Problem, counts: range) -> Floats:
    """For each count k, from 1 up: the best k items, each with half of its best k - 1 pairs."""
    most = counts[-1]
    planes = np.empty((most, problem.linear.size))
    planes[0] = 2 * problem.linear
    pairs = pair_matrix(problem)
    pairs.sort()
    planes[1:] = pairs[:, :-most:-1].T
    twice = planes.cumsum(axis=0, out=planes)[counts.start - 1 :]
    twice.sort()
    totals = twice[:, : -most - 1 : -1].cumsum(axis=1).diagonal(counts.start - 1)
    return np.asarray(totals * (0.5 + ROUNDING * (most + 8)))
