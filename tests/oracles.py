"""Plain-Python truths for small instances, and the strategy that draws such instances."""

from itertools import combinations

from hypothesis import strategies as st

import qkp


def subsets(items):
    items = list(items)
    return (list(chosen) for size in range(len(items) + 1) for chosen in combinations(items, size))


def profit(linear, pairs, items):
    return sum(linear[i] for i in items) + sum(pairs[i][j] for i, j in combinations(items, 2))


def brute_force(instance):
    """The optimum of an instance with whole weights, using none of the package's arithmetic."""
    linear, weights = instance.linear.tolist(), instance.weights.tolist()
    pairs = instance.pairs.toarray().tolist()
    return max(
        profit(linear, pairs, items)
        for items in subsets(range(instance.n))
        if sum(weights[i] for i in items) <= instance.capacity
    )


@st.composite
def instances(draw, max_n=8):
    """Whole-number instances rich in ties, zeros, and capacities at either extreme."""
    n = draw(st.integers(1, max_n))
    entry = st.just(0) | st.integers(0, draw(st.sampled_from([1, 3, 100])))
    profits = [[draw(entry) if i <= j else 0 for j in range(n)] for i in range(n)]
    weights = draw(st.lists(st.integers(0, 12), min_size=n, max_size=n))
    return qkp.Instance.from_matrix(profits, weights, draw(st.integers(0, sum(weights) + 2)))
