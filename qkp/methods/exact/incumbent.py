"""The best answer so far, against which every bound is held."""

import math

import numpy as np

from qkp.methods.exact.node import Node
from qkp.methods.exact.subproblem import fill, pack
from qkp.problem import Floats, Items, Mask, Problem


class Incumbent:
    """``needed`` is the least profit worth searching for, given a relative `tolerance`."""

    def __init__(self, problem: Problem, tolerance: float) -> None:
        self.items: Items = np.zeros(0, np.int32)
        self.profit = 0
        self._tolerance = tolerance
        self._unit = int(np.gcd.reduce(problem.linear))
        if self._unit != 1:
            self._unit = math.gcd(self._unit, int(np.gcd.reduce(problem.profit))) or 1
        self.needed = self._unit

    def offer(self, node: Node, chosen: Mask) -> None:
        """Consider the node's packed items together with its `chosen` free ones."""
        profit, weight = pack(node.problem, node.free, node.gain.copy(), chosen)
        if node.profit + profit > self.profit and weight <= node.room:
            self.items = np.concatenate((node.packed, node.free[chosen]))
            self.profit = node.profit + profit
            good_enough = self.profit + int(self.profit * self._tolerance)
            self.needed = self.attainable(good_enough) + self._unit

    def offer_rounded(self, node: Node, preference: Floats) -> None:
        """Consider the node filled with free items in falling order of `preference`."""
        order = (-preference).argsort(kind="stable")
        self.offer(node, fill(node.problem, node.free, order, node.room))

    def needed_from(self, node: Node) -> float:
        """What the node's free items must add, never rounded up."""
        rest = self.needed - node.profit
        return float(rest) if rest < 2**53 else math.nextafter(rest, 0)

    def attainable(self, bound: int) -> int:
        """Round down to a multiple of the profits' common divisor, as every objective is."""
        return bound - bound % self._unit
