"""Greedy and rollout as docs/methods.md defines them, in plain Python."""

import math
from fractions import Fraction

from tests.oracles import profit, subsets


class Plain:
    """An instance as lists. Subproblems are solved by enumeration."""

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
        return Fraction(self.gain(packed, i), self.weights[i]) if self.weights[i] else math.inf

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

    def dual_minimum(self, packed):
        """The best mix of two completions that fits on average, which is the LP bound."""
        room = self.room(packed)
        ends = {(self.weight(y), self.profit(packed + y)) for y in subsets(self.fitting(packed))}
        within = [end for end in ends if end[0] <= room]
        mixes = (
            low + Fraction((high - low) * (room - light), heavy - light)
            for light, low in within
            for heavy, high in ends
            if heavy > room
        )
        return max([*mixes, *(value for _, value in within)])
