"""A node of the search tree, and how it turns bounds into children."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from qkp.methods.exact.semidefinite import Relaxation
from qkp.methods.exact.subproblem import pack
from qkp.problem import Floats, Ints, Items, Mask, Problem

MAX_CORE = 2000  # items; the convex bound holds a few float64 matrices of this order


@dataclass(slots=True)
class Node:
    """The answers that hold `packed` and otherwise only `free` items."""

    problem: Problem
    bound: int
    packed: Items
    profit: int
    room: int
    free: Items  # lightest first
    gain: Ints  # of each free item, with its pairs to packed items
    count: int = 0  # how many free items to pack; this binds only with a relaxation
    relaxation: Relaxation | None = None
    promise: float = math.inf  # its latest bound, which may exceed the inherited one
    core_limit: int = MAX_CORE  # the convex bound waits until this few items are free

    @classmethod
    def root(cls, problem: Problem) -> Self:
        free = np.argsort(problem.weights, kind="stable").astype(np.int32)
        total = int(problem.linear.sum()) + int(problem.profit.sum()) // 2
        return cls(problem, total, free[:0], 0, problem.capacity, free, problem.linear[free])

    @property
    def nbytes(self) -> int:
        """Roughly the memory that it holds."""
        return 1200 + self.packed.nbytes + self.free.size * (12 if self.relaxation is None else 68)

    def tighten(self, base: int, rest: float) -> None:
        """Take in that no answer here is worth more than ``base + rest``."""
        self.promise = base + rest
        if float(rest) < self.bound - base:  # Python, unlike NumPy, compares these exactly
            self.bound = base + math.floor(max(rest, -1.0))

    def decided(self, chosen: Mask, undecided: Mask) -> "Node":
        """The node that packs the `chosen` free items and keeps only the `undecided` free."""
        gain = self.gain.copy()
        profit, weight = pack(self.problem, self.free, gain, chosen)
        added, kept = self.free[chosen], undecided.nonzero()[0]
        relaxation = None
        if self.relaxation is not None:
            points, diagonal, prices = self.relaxation
            relaxation = Relaxation(points.take(kept, axis=0), diagonal[kept], prices.copy())
        return Node(
            self.problem,
            self.bound,
            np.concatenate((self.packed, added)),
            self.profit + profit,
            self.room - weight,
            self.free[kept],
            gain[kept],
            self.count - added.size,
            relaxation,
            self.promise,
            self.core_limit,
        )

    def children(self, probes: Floats, needed: float, urgency: Floats | Ints) -> list["Node"]:
        """Fix each item that `probes` decides, then branch on the most urgent of the others.

        `probes` bounds what the free items add with each one left out (row 0) or packed (row 1).
        """
        may_leave, may_pack = probes >= needed
        if not (may_leave | may_pack).all():
            return []
        chosen, undecided = ~may_leave, may_leave & may_pack
        if shrinks(probes, needed):
            return [self.decided(chosen, undecided)]
        item = np.where(undecided, urgency, -np.inf).argmax()
        undecided[item] = False
        children = []
        for decision in (0, 1):
            chosen[item] = decision
            children.append(self.decided(chosen, undecided))
            children[-1].tighten(self.profit, probes[decision, item])
        return children


def shrinks(probes: Floats, needed: float) -> bool:
    """Whether so many items get fixed that the rest deserves a new bound before any branching."""
    return bool(np.count_nonzero(probes < needed) >= 0.15 * probes.shape[1])
