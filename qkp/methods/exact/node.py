"""A node of the search tree, and how it turns bounds into children."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from qkp.methods.exact.semidefinite import Relaxation
from qkp.methods.exact.subproblem import pack
from qkp.problem import Floats, Ints, Items, Mask, Problem

# Once this share of the items gets fixed, a new bound is likely to fix more, and no branch is made.
SHRINKING = 0.15
OBJECT_BYTES = 1200  # of a node's Python objects, without the arrays' contents


@dataclass(slots=True)
class Node:
    """The answers that hold `packed` and otherwise only `free` items."""

    bound: int
    packed: Items
    profit: int
    room: int
    free: Items  # in rising order
    gain: Ints  # of each free item, with its pairs to packed items
    core_limit: int  # the convex bound waits until this few items are free
    counts: range = range(0)  # how many free items to pack; this binds only with a relaxation
    relaxation: Relaxation | None = None
    multiplier: float = 0.0  # of the capacity in the last cut, or 0
    promise: float = math.inf  # its latest bound, which may exceed the inherited one

    @classmethod
    def root(cls, problem: Problem, core_limit: int) -> Self:
        free = np.arange(problem.linear.size, dtype=np.int32)
        total = int(problem.linear.sum()) + int(problem.profit.sum()) // 2
        return cls(total, free[:0], 0, problem.capacity, free, problem.linear, core_limit)

    @property
    def nbytes(self) -> int:
        own = OBJECT_BYTES + self.packed.nbytes + self.free.nbytes + self.gain.nbytes
        return own + (self.relaxation.nbytes if self.relaxation else 0)

    def tighten(self, base: int, rest: float) -> None:
        """Take in that no answer here is worth more than ``base + rest``."""
        self.promise = base + rest
        if float(rest) < self.bound - base:  # Python, unlike NumPy, compares these exactly
            self.bound = base + math.floor(max(rest, -1.0))

    def decided(self, problem: Problem, chosen: Mask, undecided: Mask) -> list["Node"]:
        """The node that packs the `chosen` free items, if they fit, and keeps the `undecided` free.

        Here and below, `problem` is the one that this node's free items induce.
        """
        gain, fitted = self.gain.copy(), np.zeros_like(chosen)
        added, kept = chosen.nonzero()[0], undecided.nonzero()[0]
        profit, room = pack(problem, added, gain, fitted)
        if np.count_nonzero(fitted) < added.size:
            return []
        return [
            Node(
                self.bound,
                np.concatenate((self.packed, self.free[added])),
                self.profit + profit,
                room,
                self.free[kept],
                gain[kept],
                self.core_limit,
                range(self.counts.start - added.size, self.counts.stop - added.size),
                self.relaxation and self.relaxation.among(kept, chosen),
                self.multiplier,
                self.promise,
            )
        ]

    def children(
        self, problem: Problem, probes: Floats, needed: float, urgency: Floats | Ints | None
    ) -> list["Node"]:
        """Fix each item that `probes` decides. If they are few, branch on the most urgent other.

        `probes` bounds what the free items add with each one left out (row 0) or packed (row 1).
        Without an `urgency` it only fixes.
        """
        may_leave, may_pack = probes >= needed
        if not (may_leave | may_pack).all():
            return []
        chosen, undecided = ~may_leave, may_leave & may_pack
        if urgency is None or shrinks(probes, needed):
            return self.decided(problem, chosen, undecided)
        item = np.where(undecided, urgency, -np.inf).argmax()
        undecided[item] = False
        children = []
        for decision in (0, 1):
            chosen[item] = decision
            for child in self.decided(problem, chosen, undecided):
                child.tighten(self.profit, probes[decision, item])
                children.append(child)
        return children


def shrinks(probes: Floats, needed: float) -> bool:
    """Whether so many items get fixed that the rest deserves a new bound before any branching."""
    return bool(np.count_nonzero(probes < needed) >= SHRINKING * probes.shape[1])
