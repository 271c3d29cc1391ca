"""The best answer so far, against which every bound is held."""

import math
import threading

import numpy as np

from qkp.methods.exact.node import Node
from qkp.methods.exact.subproblem import pack
from qkp.problem import Floats, Ints, Items, Problem, announce


class PrimalBound:
    """``needed`` is the least profit worth searching for.

    That is one unit more, unless the profits had to be rounded: their last digits are then noise,
    and a share of the profit as small as `tolerance` is left to the reported bound.
    """

    def __init__(self, problem: Problem, tolerance: float) -> None:
        self._tolerance = tolerance
        self.items: Items = np.zeros(0, np.int32)
        self.profit = 0
        self._lock = threading.Lock()
        self._unit = int(np.gcd.reduce(problem.linear))
        for profits in (problem.profit[:100], problem.profit):  # the first few mostly settle it
            if self._unit != 1:
                self._unit = math.gcd(self._unit, int(np.gcd.reduce(profits)))
        self.needed = self._unit = self._unit or 1

    def offer(self, node: Node, problem: Problem, order: Ints) -> None:
        """Consider the node filled with the items of its `problem` in `order`, if they fit."""
        chosen = np.zeros(node.free.size, np.bool_)
        profit = node.profit + pack(problem, order, node.gain.copy(), chosen)[0]
        with self._lock:
            if profit > self.profit:
                self.items = np.concatenate((node.packed, node.free[chosen]))
                self.profit = profit
                self.needed = self.attainable(profit + int(profit * self._tolerance)) + self._unit
                announce(self.items)

    def offer_rounded(self, node: Node, problem: Problem, preference: Floats) -> None:
        """Consider the node filled with free items in falling order of `preference`."""
        self.offer(node, problem, (-preference).argsort(kind="stable"))

    def needed_from(self, node: Node) -> float:
        """What the node's free items must add, never rounded up."""
        rest = self.needed - node.profit
        return float(rest) if abs(rest) < 2**53 else math.nextafter(rest, -math.inf)

    def attainable(self, bound: int) -> int:
        """Round down to a multiple of the profits' common divisor, as every objective is."""
        return bound - bound % self._unit
