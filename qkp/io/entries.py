"""An instance's numbers in the form that writers need."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from qkp.problem import Instance, unscale


def upper_triangle(instance: Instance) -> sparse.csr_array:
    """The matrix P with each pair once, above the diagonal, so that x'Px needs no halves."""
    own = sparse.diags_array(instance.linear, dtype=instance.linear.dtype)
    return sparse.csr_array(sparse.triu(instance.pairs, format="csr") + own.tocsr())


def exact_weights(instance: Instance) -> NDArray[Any]:
    """Divided as Python integers, which rounds correctly even past 2**53."""
    digits = instance._weight_digits
    return np.array([unscale(whole, digits) for whole in instance._problem.weights.tolist()])
