"""Upper planes (Gallo, Hammer and Simeone 1980) for a known number of items."""

import numpy as np

from qkp.kernels import ROUNDING
from qkp.methods.exact.subproblem import pair_matrix
from qkp.problem import Floats, Problem


def upper_planes(problem: Problem, counts: range) -> Floats:
    """For each count k: the best k items, each with half of its best k - 1 pairs. O(m**2 log m)."""
    m, most = problem.linear.size, max(counts[-1], 1)
    planes = np.empty((most, m))
    planes[0] = problem.linear
    planes[1:] = np.sort(pair_matrix(problem))[:, :-most:-1].T / 2
    best_first = np.sort(planes.cumsum(axis=0))[:, ::-1]
    totals = best_first.cumsum(axis=1).diagonal() * (1 + ROUNDING * (most + 8))
    return np.concatenate(([0.0], totals))[counts.start : counts.stop]
