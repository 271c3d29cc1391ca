"""Cholesky's method and its forward substitution, a panel of rows at a time.

LAPACK is faster on large matrices. But it cannot be stopped at the time limit, and NumPy and
SciPy have no way to keep it to the threads that a run was given.
"""

import numpy as np

from qkp.kernels import must_stop, vectorised
from qkp.problem import Floats

PANEL = 64  # rows; they stay in the cache while the factor streams past


def factorise(matrix: Floats) -> bool:
    """Overwrite the lower triangle with L, where `matrix` is LL'. The order is a multiple of 4.

    False if the matrix is not positive definite, or the clock stopped it.
    """
    return all(
        _substitute(matrix, matrix[top : top + PANEL], 0, top) and not (top and must_stop())
        for top in range(0, len(matrix), PANEL)
    )


def solve_rows(factor: Floats, rows: Floats) -> None:
    """Multiply each of an even number of `rows` by L^-1. O(order**2) each."""
    _substitute(factor, rows, 0, len(factor))


def inverse_products(factor: Floats, solved: Floats) -> Floats | None:
    """Column i: the inner products of column i of L^-1 with three `solved` rows and with itself.

    It costs as much as the factorisation. None if the clock stopped it.
    """
    order = len(factor)
    products = np.empty((4, order))
    for top in range(0, order, PANEL):
        if top and must_stop():
            return None
        units = np.eye(min(PANEL, order - top), order, top)
        _substitute(factor, units, top, order)
        columns, place = units[:, top:], slice(top, top + PANEL)
        np.einsum("ap,ip->ai", solved[:3, top:], columns, out=products[:3, place])
        np.einsum("ip,ip->i", columns, columns, out=products[3, place])
    return products


@vectorised
def _substitute(factor: Floats, rows: Floats, first: int, top: int) -> bool:
    """Multiply each of `rows`, which are zero before column `first`, by L^-1.

    They count as the rows from `top` on of the matrix being factorised, so each ends at its
    diagonal, if it has one. False at a pivot that is not positive. The inner products of two rows
    with four rows of L are formed together: that fills the registers.
    """
    for j in range(first, min(len(factor), top + len(rows)), 4):
        for i in range(max(j - top, 0), len(rows), 2):
            a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = 0.0
            for p in range(np.uint64(first), np.uint64(j)):
                a, b = rows[i, p], rows[i + 1, p]
                f0, f1, f2, f3 = factor[j, p], factor[j + 1, p], factor[j + 2, p], factor[j + 3, p]
                a0, a1, a2, a3 = a0 + a * f0, a1 + a * f1, a2 + a * f2, a3 + a * f3
                b0, b1, b2, b3 = b0 + b * f0, b1 + b * f1, b2 + b * f2, b3 + b * f3
            known = a0, b0, a1, b1, a2, b2, a3, b3
            for entry in range(8):
                row, column = np.uint64(i + (entry & 1)), np.uint64(j + (entry >> 1))
                rest = rows[row, column] - known[entry]
                for q in range(entry >> 1):
                    rest -= rows[row, np.uint64(j + q)] * factor[column, np.uint64(j + q)]
                if column != np.uint64(top) + row:
                    rows[row, column] = rest / factor[column, column]
                elif rest > 0:
                    rows[row, column] = np.sqrt(rest)
                else:
                    return False
    return True
