"""Random instances: the paper's distribution, the literature's, and planted cliques."""

import math
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from qkp.problem import InputError, Instance, unknown

Family = Literal["paper", "standard", "clique"]
MAX_GENERATED_ITEMS = 1_000_000
MAX_GENERATED_PAIRS = 50_000_000


def generate(
    n: int,
    density: float,
    seed: int = 0,
    *,
    family: Family = "paper",
    tightness: float | None = None,
) -> Instance:
    """Draw an instance. The same arguments give the same one on every machine and release.

    Parameters
    ----------
    density
        The chance that an entry of the profit matrix is not zero.
    family
        ``paper``: a symmetric matrix of profits 1..100 with objective x'Px, weights 1..n, and a
        capacity from n to the total weight. ``standard``: profits 1..100 with each pair counted
        once, weights 1..50, and a capacity from 50. ``clique``: unit profits and weights, a clique
        on k = floor(sqrt(n)) hidden items, and capacity k.
    tightness
        The capacity as a share of the total weight, instead of a random one.
    """
    check_recipe(n, density, seed, family, tightness)
    # NumPy guarantees the streams of RandomState, but not those of Generator, across versions.
    random = np.random.RandomState(np.random.MT19937(seed))
    first, second = _random_entries(random, n, density)
    name = f"{family}_{n}_{density:g}_{seed}"
    if family == "clique":
        return _with_clique(random, n, first, second, name)

    profits = random.randint(1, 101, first.size, dtype=np.int64)
    heaviest = n if family == "paper" else 50
    if family == "paper":
        profits[first != second] *= 2  # x'Px counts a mirrored entry twice
    weights = random.randint(1, heaviest + 1, n, dtype=np.int64)
    total = int(weights.sum())
    capacity = int(random.randint(min(heaviest, total), total + 1, dtype=np.int64))
    if tightness is not None:
        capacity = int(tightness * total)
    return Instance.from_pairs(first, second, profits, weights, capacity, name=name)


def clique_optimum(n: int) -> int:
    return math.comb(math.isqrt(n), 2)


def check_recipe(n: int, density: float, seed: int, family: str, tightness: float | None) -> None:
    """Refuse what `generate` cannot make, without making it."""
    if family not in get_args(Family):
        raise unknown("family", family, get_args(Family))
    if not isinstance(n, int | np.integer) or not 1 <= n <= MAX_GENERATED_ITEMS:
        raise InputError(f"n must be a whole number from 1 to {MAX_GENERATED_ITEMS:,}, not {n}")
    if not 0 <= density <= 1:
        raise InputError(f"the density must be between 0 and 1, not {density}")
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"the seed must be a whole number, 0 or more, not {seed}")
    if tightness is not None and not 0 <= tightness <= 1:
        raise InputError(f"the tightness must be between 0 and 1, not {tightness}")
    if tightness is not None and family == "clique":
        raise InputError("a planted clique fixes the capacity, so it takes no tightness")
    if (pairs := density * n * (n - 1) / 2) > MAX_GENERATED_PAIRS:
        raise InputError(
            f"n = {n} at density {density} makes about {pairs:,.0f} pairs; "
            f"the limit is {MAX_GENERATED_PAIRS:,}"
        )


def _random_entries(
    random: np.random.RandomState, n: int, density: float
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each entry of the upper triangle with chance `density`, in time linear in those drawn."""
    row_starts = np.concatenate(([0], np.cumsum(np.arange(n, 0, -1))))
    total = int(row_starts[-1])
    batches = [np.array([-1])]
    while density > 1e-15 and batches[-1][-1] < total:
        skips = random.geometric(density, int(density * total / 4) + 16)
        batches.append(batches[-1][-1] + np.cumsum(skips))
    positions = np.concatenate(batches)[1:]
    positions = positions[positions < total]
    rows = np.searchsorted(row_starts, positions, side="right") - 1
    return rows, rows + positions - row_starts[rows]


def _with_clique(
    random: np.random.RandomState, n: int, first: NDArray[Any], second: NDArray[Any], name: str
) -> Instance:
    clique = random.choice(n, math.isqrt(n), replace=False)
    outside = (first != second) & ~(np.isin(first, clique) & np.isin(second, clique))
    low, high = np.triu_indices(clique.size, k=1)
    first = np.concatenate((first[outside], clique[low]))
    second = np.concatenate((second[outside], clique[high]))
    return Instance.from_pairs(
        first, second, np.ones_like(first), np.ones(n, np.int64), clique.size, name=name
    )
