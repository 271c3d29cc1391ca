"""Fomeni and Letchford, INFORMS Journal on Computing 26, 2014."""

import numpy as np

from qkp._dynamic_program import best_of_table
from qkp._instance import Instance
from qkp._kernels.exchange import fill_up_and_exchange
from qkp._limits import Limits
from qkp._result import Answer


def solve(instance: Instance, limits: Limits, seed: int) -> Answer:
    """Fomeni and Letchford's dynamic programming heuristic, with one set of items per weight."""
    sack = best_of_table(instance._problem, limits, foresight=False)
    return Answer(np.flatnonzero(fill_up_and_exchange(instance._problem, sack).packed))
