"""Random instances: the paper's distribution, the literature's, and planted cliques."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from qkp.collections.recipe import Family, Recipe
from qkp.problem import Instance


def generate(
    n: int,
    density: float,
    seed: int = 0,
    *,
    family: Family = "paper",
    tightness: float | None = None,
    negative: float = 0,
    rows: int = 0,
    conflicts: float = 0,
    count: float | None = None,
) -> Instance:
    """Draw an instance. The same arguments give the same one on every machine and release.

    The last four arguments add to the plain instance of the same seed, and change nothing else.

    Parameters
    ----------
    n
        The number of items. Time and memory grow with the pairs drawn, not with n squared.
    density
        The chance that an entry of the profit matrix is not zero.
    seed
        Picks the instance.
    family
        ``paper``: a symmetric matrix of profits 1..100 with objective x'Px, weights 1..n, and a
        capacity from n to the total weight. ``standard``: profits 1..100 with each pair counted
        once, weights 1..50, and a capacity from 50. ``clique``: unit profits and weights, a clique
        on k = floor(sqrt(n)) hidden items, and capacity k.
    tightness
        The capacity as a share of the total weight, instead of a random one.
    negative
        The chance that a pair's profit is negated.
    rows
        The number of further budgets, named ``row1``, ``row2`` and so on. Each is drawn like
        the weights, and allows the same share of its total as the capacity does.
    conflicts
        The chance that two items may not both be packed.
    count
        Exactly this many items must be packed. Below 1, it is a share of the items that fit when
        the lightest go first, so that the instance is sure to be feasible.

    Returns
    -------
    Instance
        Named after its recipe.

    Raises
    ------
    InputError
        For an argument out of range, more than 1,000,000 items, or more than 50,000,000 pairs,
        conflicts or coefficients.

    Examples
    --------
    >>> import qkp
    >>> qkp.generate(50, 0.8, seed=1).name
    'paper_50_0.8_1'
    >>> instance = qkp.generate(50, 0.8, seed=1, rows=2, count=5)
    >>> [constraint.name for constraint in instance.constraints]
    ['row1', 'row2', 'count']
    """
    recipe = Recipe(n, density, seed, family, tightness, negative, rows, conflicts, count)
    random = _stream(seed)
    first, second = _random_entries(random, n, density)
    if family == "clique":
        return _with_clique(random, n, first, second, recipe.name)

    profits = random.randint(1, 101, first.size, dtype=np.int64)
    heaviest = n if family == "paper" else 50
    if family == "paper":
        profits[first != second] *= 2  # x'Px counts a mirrored entry twice
    weights = random.randint(1, heaviest + 1, n, dtype=np.int64)
    total = int(weights.sum())
    capacity = int(random.randint(min(heaviest, total), total + 1, dtype=np.int64))
    if tightness is not None:
        capacity = int(tightness * total)
    if negative:
        profits[(_stream(seed, "negative").rand(first.size) < negative) & (first != second)] *= -1
    instance = Instance.from_pairs(first, second, profits, weights, capacity, name=recipe.name)

    for row in range(1, rows + 1):
        costs = _stream(seed, f"row{row}").randint(1, heaviest + 1, n, dtype=np.int64)
        limit = int(costs.sum()) * capacity // total
        instance = instance.with_constraint(costs, at_most=limit, name=f"row{row}")
    if conflicts:
        # The upper triangle of n - 1 items with its diagonal is that of n items without.
        low, high = _random_entries(_stream(seed, "conflicts"), n - 1, conflicts)
        instance = instance.with_conflicts(np.column_stack((low, high + 1)))
    if count is not None:
        exactly = int(count) if count >= 1 else math.ceil(count * _lightest_that_fit(instance))
        instance = instance.with_count(at_least=exactly, at_most=exactly)
    return instance


def clique_optimum(n: int) -> int:
    return math.comb(math.isqrt(n), 2)


def _stream(seed: int, purpose: str = "") -> np.random.RandomState:
    # NumPy guarantees the streams of RandomState, but not those of Generator, across versions.
    entropy = np.random.SeedSequence(seed, spawn_key=tuple(purpose.encode()))
    return np.random.RandomState(np.random.MT19937(entropy))


def _lightest_that_fit(instance: Instance) -> int:
    """How many items a greedy packing takes. Any fewer of them keep every rule too."""
    costs = np.column_stack([instance.weights, *(row.coefficients for row in instance.constraints)])
    room = np.array([instance.capacity, *(row.at_most for row in instance.constraints)])
    ends = np.concatenate((instance.conflicts, instance.conflicts[:, ::-1])).T
    rivals = sparse.csr_array((np.ones(ends.shape[1], bool), ends), (instance.n, instance.n))
    barred, packed = np.zeros(instance.n, bool), 0
    for item in np.argsort(costs.sum(axis=1), kind="stable"):
        if not barred[item] and (costs[item] <= room).all():
            room -= costs[item]
            barred[rivals.indices[rivals.indptr[item] : rivals.indptr[item + 1]]] = True
            packed += 1
    return packed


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
