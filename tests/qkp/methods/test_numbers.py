"""Every bound and every `optimal`, against exact rational arithmetic on the numbers as given."""

from fractions import Fraction
from itertools import cycle, islice

import numpy as np
import pytest

import qkp
from qkp.harness import built_in_names
from tests.oracles import subsets

N = 7
SOLVERS = [
    *(f"original:solver={solver}" for solver in ("cplex", "scip", "gurobi")),
    *(f"mccormick:solver={solver},form=compact" for solver in ("cplex", "scip", "highs", "gurobi")),
]
METHODS = [
    *(name for name in built_in_names() if name not in ("command", "original", "anneal")),
    "exact:start=empty",
    "hybrid:effort=low",
    "rollout:update=bundle",
    *SOLVERS,
]
SCALES = [10.0**power for power in (-12, -9, -3, 0, 6, 12, 15)] + [1 / 3, 1e-12 / 7, 1e15 / 11]
TYPES = [np.dtype(code).type for code in "?" + np.typecodes["AllInteger"] + np.typecodes["Float"]]
PADDINGS = ["none", "worthless", "too heavy"]


def rational(values):
    """The decimals that the numbers print as, which is what a user sees and means."""
    as_text = np.asarray(values + 0).astype(str)
    return np.vectorize(Fraction, otypes=[object])(as_text)


class Case:
    def __init__(self, seed, convert_profits, convert_weights, padding):
        random = np.random.default_rng(seed)
        profits = np.triu(random.integers(1, 100, (N, N)) * (random.random((N, N)) < 0.6))
        profits, weights = convert_profits(profits), convert_weights(random.integers(1, 30, N))
        self.profits, self.weights = rational(profits), rational(weights)
        # The sum of some weights is the capacity at which rounding matters most.
        capacity = weights[:3].sum(dtype=np.result_type(weights.dtype, np.int16).type)
        self.capacity = sum(self.weights[:3])
        self.optimum = max(
            self.value(items) for items in subsets(range(N)) if self.weight(items) <= self.capacity
        )
        if padding != "none" and weights.dtype == profits.dtype == np.float64:
            heavy = padding == "too heavy"
            profits = np.pad(profits, (0, 8))
            profits[N:, N:] = heavy * 1e13 * profits.max() / 3
            weights = np.pad(weights, (0, 8), constant_values=capacity * (1e13 if heavy else 0.7))
            self.profits, self.weights = rational(profits), rational(weights)
        self.instance = qkp.Instance.from_matrix(profits, weights, capacity)

    def value(self, items):
        return self.profits[np.ix_(items, items)].sum() if items else 0

    def weight(self, items):
        return sum(self.weights[items])


def cases():
    pairs = zip(SCALES * 2, [*SCALES[::-1], *SCALES[3:], *SCALES[:3]], strict=True)
    for seed, ((one, other), padding) in enumerate(zip(pairs, cycle(PADDINGS))):
        yield Case(seed, lambda p, one=one: p * one, lambda w, other=other: w * other, padding)
    for seed, (one, other) in enumerate(zip(TYPES, islice(cycle(TYPES), 5, None), strict=False)):
        yield Case(seed, as_type(one), as_type(other), "none")
    yield Case(0, lambda p: p + 10**15 * (p > 0), lambda w: w + 10**15, "none")
    yield Case(1, lambda p: p / 100 + 1e9 * (p > 0), lambda w: w + 10**8, "none")


def as_type(kind):
    return lambda values: kind(values / 4 if issubclass(kind, np.floating) else values)


CASES = list(cases())
LAST_BIT = Fraction(1, 2**52)  # results are floats


@pytest.mark.parametrize("method", METHODS)
def test_every_claim_holds_for_the_numbers_as_given(method):
    for number, case in enumerate(CASES):
        result = qkp.solve(case.instance, method)
        assert result.status.finished, (number, result.message)
        value = case.value(result.items)
        assert case.weight(result.items) <= case.capacity * (1 + Fraction(2, 10**13)), number
        assert abs(Fraction(result.objective) - value) <= 4 * LAST_BIT * value, number
        if result.bound is not None:
            assert Fraction(result.bound) >= case.optimum * (1 - LAST_BIT), number
        if result.status == "optimal":
            assert value >= case.optimum * (1 - Fraction(1, 10**12)), number
        if method.startswith("exact"):
            assert result.status == "optimal", number
