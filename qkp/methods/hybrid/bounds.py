"""Bounds for a knapsack of few items, where the Lagrangian bound is several times too high."""

from collections.abc import Generator, Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from qkp.kernels import ROUNDING, vectorised, whole_bound
from qkp.methods.hybrid import annealing
from qkp.methods.hybrid.levels import load_bound
from qkp.methods.hybrid.search import Search
from qkp.problem import Floats, Problem

_LOOSE = 1.25  # a bound this many times the answer is worth the time of a better one
_MAX_ITEMS = 5000  # a factorisation then takes 300 MB and a few seconds
# Multiples of the largest eigenvalue of a random matrix like ours. The first is for distances,
# whose objective is concave as it stands. A factorisation that fails, fails early.
_SHIFTS = (0.02, 0.25, 1.03, 1.5, 3, 6, 12, 24, 48)
_STEPS = 30  # of Frank and Wolfe's method, which by then is within about a percent
_ROWS = 64  # between two looks at the clock

Bounding = Generator[int, None, float]  # yields the work that it has done, and returns the bound


def default_work(problem: Problem) -> float:
    """More than `bounds` needs, so that it ends early in the search."""
    n = problem.weights.size
    return 1e5 * n + 100 * problem.partner.size + min(n, _MAX_ITEMS) ** 3 / 8


def bounds(search: Search) -> Iterator[None]:
    """Try each bound while the incumbent's is loose."""
    problem, best = search.problem, search.incumbent
    attempts = [upper_planes(problem)] if problem.partner.size else []
    if annealing.suits(problem) and search.n <= _MAX_ITEMS:
        attempts.insert(0, eigenvalue_bound(problem, problem.capacity // int(problem.weights[0])))
    for attempt in attempts:
        try:
            while best.bound > _LOOSE * best.profit:
                search.work += next(attempt)
                yield
        except StopIteration as end:
            if end.value < np.inf:
                best.tighten(whole_bound(end.value))


def upper_planes(problem: Problem) -> Bounding:
    """Each item earns half of its pairs, but only of the best partners that fit beside it."""
    linear, start, partner, profit, weights, capacity = problem
    load = np.zeros(weights.size)
    for i in np.flatnonzero(weights <= capacity).tolist():
        arcs, room = slice(start[i], start[i + 1]), capacity - int(weights[i])
        best, _ = load_bound(profit[arcs].astype(float), weights[partner[arcs]], room)
        load[i] = linear[i] + best / 2
        if i % _ROWS == 0:
            yield _ROWS * (5_000 + 20 * partner.size // weights.size)
    return load_bound(load, weights, capacity)[0]


def eigenvalue_bound(problem: Problem, count: int) -> Bounding:
    """At least the profit of any `count` items.

    Among such sets the mean of each row of pairs counts as linear profit, and x.x = count. So the
    profit is ``b.x - x'Hx / 2``, where H is a multiple of the identity less the centred pairs. If H
    is positive definite that is concave, and lies below its tangent at any point.
    """
    linear, start, partner, profit, weights, _ = problem
    n = weights.size
    hessian = sparse.csr_array((-1.0 * profit, partner, start), (n, n)).toarray()
    means = hessian.mean(axis=0) - hessian.mean() / 2
    hessian -= means
    hessian -= means[:, None]
    diagonal, norm = hessian.diagonal().copy(), np.sqrt(np.einsum("ij,ij", hessian, hessian))
    factor = np.zeros((n + 3, n), np.float32)
    for shift in 2 * norm / np.sqrt(n) * np.array(_SHIFTS):
        np.fill_diagonal(hessian, diagonal + shift)
        for begin in range(0, n, _ROWS):
            end = min(begin + _ROWS, n)
            factor[begin:end] = hessian[begin:end]
            if not _cholesky(factor, begin, end):
                break
            yield _ROWS * end * end // 16
        else:
            # The factor is exact for entries that are off by n * eps / 2 of the largest, and a set
            # differs from the tangent's point by 2 * count in sum. The rest is for the centring.
            error = (n + 8) * float(np.finfo(np.float32).eps) * hessian.diagonal().max()
            margin: float = count**2 * (error + n * ROUNDING * (abs(means).max() + norm))
            return _concave_maximum(hessian, linear - count * means + shift / 2, count) + margin
    return np.inf


def warm_up() -> None:
    _cholesky(np.zeros((0, 0), np.float32), 0, 0)


@vectorised
def _cholesky(rows: NDArray[np.float32], begin: int, end: int) -> bool:
    """Factorise these `rows`, four at a time, after those above. False if a pivot is not positive.

    LAPACK would be quicker alone, but starts threads that the run may not have.
    """
    for i in range(begin, end, 4):
        for j in range(min(i + 4, end)):
            a, b, c, d = rows[i, j], rows[i + 1, j], rows[i + 2, j], rows[i + 3, j]
            for k in range(j):
                known = rows[j, k]
                a, b = a - known * rows[i, k], b - known * rows[i + 1, k]
                c, d = c - known * rows[i + 2, k], d - known * rows[i + 3, k]
            root = rows[j, j] if j < i else np.sqrt((a, b, c, d)[j - i])
            if not root > 0:
                return False
            rows[i, j], rows[i + 1, j] = a / root, b / root
            rows[i + 2, j], rows[i + 3, j] = c / root, d / root
    return True


def _concave_maximum(hessian: Floats, linear: Floats, count: int) -> float:
    """The least tangent bound on ``linear.x - x'Hx / 2`` that Frank and Wolfe's method meets."""
    point = np.full(linear.size, count / linear.size)
    pull, bound = hessian.sum(axis=1) * point, np.inf  # H times the point
    for _ in range(_STEPS):
        slope = linear - pull
        best = np.argpartition(-slope, count - 1)[:count]
        bound = min(bound, slope[best].sum() + (point * pull).sum() / 2)
        direction, turn = -point, hessian[best].sum(axis=0) - pull
        direction[best] += 1
        rise, curvature = (slope * direction).sum(), (turn * direction).sum()
        step = max(rise, 0) / curvature if curvature > abs(rise) else 1.0
        point, pull = point + step * direction, pull + step * turn
    return float(bound)
