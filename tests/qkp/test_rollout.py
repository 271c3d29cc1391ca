from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qkp
from tests.oracles import instances, profit, subsets


class Plain:
    """The definitions of docs/methods.md, by enumeration and in exact arithmetic."""

    def __init__(self, instance):
        self.linear, self.weights = instance.linear.tolist(), instance.weights.tolist()
        self.pairs = instance.pairs.toarray().tolist()
        self.capacity = min(instance.capacity, sum(self.weights))

    def profit(self, items):
        return profit(self.linear, self.pairs, items)

    def weight(self, items):
        return sum(self.weights[i] for i in items)

    def room(self, packed):
        return self.capacity - self.weight(packed)

    def gain(self, packed, i):
        return self.linear[i] + sum(self.pairs[i][j] for j in packed)

    def ratio(self, packed, i):
        return Fraction(self.gain(packed, i), self.weights[i]) if self.weights[i] else np.inf

    def fitting(self, packed):
        room = self.room(packed)
        return [i for i, weight in enumerate(self.weights) if i not in packed and weight <= room]

    def greedy(self, packed):
        while items := self.fitting(packed):
            packed = [*packed, max(items, key=lambda i: self.ratio(packed, i))]
        return packed

    def priced(self, items, multiplier):
        return self.profit(items) - multiplier * self.weight(items)

    def maximiser(self, packed, items, multiplier):
        return max(subsets(items), key=lambda y: self.priced(packed + y, multiplier))

    def look_ahead(self, packed, depth, width, rating, value):
        """The best value within `depth` picks, and the first pick toward it."""
        items = sorted(self.fitting(packed), key=lambda i: -rating(packed, i))[:width]
        if not (depth and items):
            return value(packed), None
        tried = [
            (self.look_ahead([*packed, i], depth - 1, width, rating, value)[0], i) for i in items
        ]
        return max(tried, key=lambda pair: pair[0])

    def rollout(self, reading, step, multiplier, depth=1, width=1):
        def rating(packed, i):
            return self.gain(packed, i) - multiplier * self.weights[i]

        def value(packed):
            return self.priced(packed, multiplier)

        packed = []
        trace = {"pick": packed, "multiplier": [], "subgradient": [], "objective": []}
        while items := self.fitting(packed):
            pick = self.look_ahead(packed, depth, width, rating, value)[1]
            trace["multiplier"].append(multiplier)
            if reading == "printed":
                y = self.maximiser([], range(len(packed) + 1), multiplier)
                slack = self.room(packed) - self.weight(y)
                multiplier += step * slack
            else:
                slack = self.room(packed) - self.weight(self.maximiser(packed, items, multiplier))
                multiplier = max(0, multiplier - step * slack)
            packed.append(pick)
            trace["subgradient"].append(slack)
            trace["objective"].append(self.profit(packed))
        return trace


readings = pytest.mark.parametrize("reading", ["printed", "corrected"])
steps, multipliers = st.sampled_from([1, 0.125, 0, 3]), st.sampled_from([0, 0.5, 4, 20])


@given(instances(max_n=14))
def test_greedy_matches_its_oracle_pick_for_pick(instance):
    plain, trace = Plain(instance), qkp.solve(instance, "greedy").trace
    picks = plain.greedy([])
    assert trace["pick"] == picks
    assert trace["objective"] == [plain.profit(picks[: k + 1]) for k in range(len(picks))]


@readings
@given(instances(), steps, multipliers)
def test_rollout_matches_its_oracle_pick_for_pick(reading, instance, step, multiplier):
    result = qkp.solve(instance, f"rollout:reading={reading},step={step},multiplier={multiplier}")
    assert result.trace == Plain(instance).rollout(reading, step, multiplier)
    assert result.items == sorted(result.trace["pick"])


@readings
@pytest.mark.parametrize("seed", range(4))
def test_rollout_matches_its_oracle_on_the_papers_distribution(reading, seed):
    instance = qkp.generate(11, 0.65, seed)
    trace = qkp.solve(instance, f"rollout:reading={reading}").trace
    assert trace == Plain(instance).rollout(reading, 1, 0)


def test_the_default_is_the_printed_reading():
    instance = qkp.generate(10, 0.8, 1, tightness=0.6)
    assert qkp.solve(instance, "rollout").trace == Plain(instance).rollout("printed", 1, 0)


@readings
def test_step_multiplier_and_trace_are_in_the_units_of_decimal_data(reading):
    whole = qkp.generate(9, 0.8, 3, tightness=0.7)
    matrix = whole.pairs.toarray() / 2 + np.diag(whole.linear)
    instance = qkp.Instance.from_matrix(matrix / 8, whole.weights / 2, whole.capacity / 2)
    trace = qkp.solve(instance, f"rollout:reading={reading},step=0.5,multiplier=3").trace
    expected = Plain(instance).rollout(reading, 0.5, 3)
    assert trace == {key: pytest.approx(series) for key, series in expected.items()}
