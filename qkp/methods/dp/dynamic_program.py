"""What the two dynamic programs share: the size check, the order of items, and the table."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
from scipy import sparse

from qkp.kernels import Knapsack, holding
from qkp.methods.dp.table import best_set, table_bytes
from qkp.methods.dp.upper_planes import upper_plane_per_weight
from qkp.problem import Ints, Limits, Problem


def best_of_table(problem: Problem, limits: Limits, *, foresight: bool) -> Knapsack:
    """Run the table over the items that fit, best upper plane per weight first.

    Raises `MemoryError`, before any work, if the table is too large.
    """
    fits = problem.weights <= problem.capacity
    unit = max(int(np.gcd.reduce(problem.weights[fits])), 1)  # no set weighs anything in between
    _check_size(int(fits.sum()), problem.capacity // unit, limits)

    order = np.argsort(-upper_plane_per_weight(problem), kind="stable")
    order = order[fits[order]]
    chosen = np.zeros(fits.size, np.bool_)
    chosen[order] = best_set(_renumbered(problem, order, unit), foresight)
    return holding(problem, chosen)


def _renumbered(problem: Problem, order: Ints, unit: int) -> Problem:
    n = problem.weights.size
    arcs = sparse.csr_array((problem.profit, problem.partner, problem.start), shape=(n, n))
    arcs = arcs[order].T.tocsr()[order]  # symmetric, and a transpose sorts in linear time
    start, partner = arcs.indptr.astype(np.int64), arcs.indices.astype(np.int32)
    weights, capacity = problem.weights[order] // unit, problem.capacity // unit
    return Problem(problem.linear[order], start, partner, arcs.data, weights, capacity)


def _check_size(n: int, capacity: int, limits: Limits) -> None:
    needed, allowed, kind = table_bytes(n, capacity), _free_memory(), "free"
    if limits.memory is not None and limits.memory < allowed:
        allowed, kind = limits.memory, "allowed"
    if needed > allowed:
        raise MemoryError(
            f"the table of {capacity + 1:,} weights by {n:,} items needs "
            f"{needed / 2**20:,.1f} MiB, but {allowed / 2**20:,.1f} MiB are {kind}: "
            "round the weights, or use the method hybrid"
        )


def _free_memory() -> int:
    free: int = psutil.virtual_memory().available
    with suppress(OSError, ValueError):  # a container's limit, which psutil does not see
        free = min(free, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return free
