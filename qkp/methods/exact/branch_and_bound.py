"""The main loop, on one thread or several, and its record of progress."""

import math
import threading
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context

import numpy as np

from qkp.methods.exact.dense import expand_convex
from qkp.methods.exact.frontier import MAX_BYTES, Frontier
from qkp.methods.exact.inequalities import Multipliers
from qkp.methods.exact.linear_knapsack import solve_linear
from qkp.methods.exact.node import Node
from qkp.methods.exact.primal_bound import PrimalBound
from qkp.methods.exact.sparse import expand_by_cut
from qkp.methods.exact.subproblem import best_by_enumeration, induced
from qkp.problem import ROUNDING_TOLERANCE, Floats, Instance, announce, current_deadline

TRACE_LENGTH = 200
NEWS_SECONDS = 0.02  # between two announcements of the bound, each of which takes 50 microseconds
FEW_ITEMS = 16  # trying all their subsets takes less time than one bound
BYTES_PER_ENTRY = 16  # of a core's matrix, in double and in single precision, with some to spare
MAX_CORE = 12_000  # items; one factorisation then takes about a minute


class BranchAndBound:
    """Every answer worth ``best.needed`` or more lies in an open node or in one being expanded.

    Half of `memory` is for the open nodes, and half for the matrices of the threads.
    """

    def __init__(self, instance: Instance, memory: int, threads: int = 1) -> None:
        self._instance, self._problem, self._threads = instance, instance._problem, threads
        core_limit = min(math.isqrt(memory // 2 // threads // BYTES_PER_ENTRY), MAX_CORE)
        self._memory = memory
        self.root = Node.root(self._problem, core_limit)
        tolerance = ROUNDING_TOLERANCE / 2 if instance._profit_error else 0
        self.best = PrimalBound(self._problem, tolerance)
        self.frontier = Frontier[Node](memory // 2)
        self.frontier.extend([self.root])
        self.nodes = 0
        self.trace: list[tuple[float, int, int]] = []  # seconds, incumbent and bound
        self._nodes_per_row = 1
        self._announced_at = 0.0
        self._expanding: list[int] = []  # the bounds of the nodes that threads hold
        self._changed = threading.Condition()
        self._failed = False

    @property
    def bound(self) -> int:
        highest = max(self.frontier.bound, self.best.needed - 1, *self._expanding)
        return self.best.attainable(highest)

    @property
    def proven(self) -> bool:
        return self.bound < self.best.needed

    def allow(self, memory: int) -> None:
        """Change the memory, of which the open nodes get their half."""
        self.frontier.memory = min(memory // 2, MAX_BYTES)

    def offer(self, items: Iterable[int]) -> None:
        self.best.offer(self.root, self._problem, np.fromiter(items, np.int64))

    def run_dynamic_program(self, work: float = math.inf) -> None:
        """Close the root of a linear knapsack, unless `work`, time or memory runs out first."""
        items, optimal = solve_linear(self._problem, self.best.profit, self._memory // 2, work)
        self.offer(items)
        if optimal:
            self.frontier.pop()

    def run(self, node_limit: float = math.inf) -> None:
        """Bound the root, then search until the incumbent is proven or a limit is reached."""
        if self._threads == 1:
            self._work(node_limit)
        else:
            with ThreadPoolExecutor(self._threads - 1) as pool:
                others = [
                    pool.submit(copy_context().run, self._work, node_limit)
                    for _ in range(self._threads - 1)
                ]
                self._work(node_limit)
            for other in others:
                other.result()
        self._record()

    def _work(self, node_limit: float) -> None:
        try:
            shares: Floats | None = None  # each thread's cuts start from the flow of its last
            while node := self._take(node_limit):
                shares = (
                    np.divide(self._problem.profit, 2, dtype=np.float64)
                    if shares is None
                    else shares
                )
                self._put(node.bound, self._expand(node, shares))
        except BaseException:
            with self._changed:
                self._failed = True
                self._changed.notify_all()
            raise

    def _take(self, node_limit: float) -> Node | None:
        """The next node to expand, once there is one, or None at the end."""
        with self._changed:
            while not (self._failed or self.proven) and self.nodes < node_limit:
                if self.nodes and (current_deadline().expired() or self.frontier.full):
                    break
                if not self.frontier:
                    self._changed.wait()
                elif (node := self.frontier.pop()).bound >= self.best.needed:
                    self._expanding.append(node.bound)
                    return node
            self._changed.notify_all()
        return None

    def _expand(self, node: Node, shares: Floats) -> list[Node]:
        problem, arcs = induced(self._problem, node.free, node.gain, node.room)
        if problem.weights.sum() <= node.room:
            self.best.offer(node, problem, np.arange(node.free.size))
            return []
        if node.free.size <= FEW_ITEMS:
            self.best.offer(node, problem, best_by_enumeration(problem))
            return []
        if node.relaxation is None:
            return expand_by_cut(node, problem, self.best, shares, arcs)
        return expand_convex(node, problem, node.relaxation, self.best)

    def _put(self, parents_bound: int, children: list[Node]) -> None:
        children = [child for child in children if child.bound >= self.best.needed]
        with self._changed:
            for child in children:  # multipliers are large, and a node can find them again
                if child.relaxation and self.frontier.nbytes > self.frontier.memory // 2:
                    child.relaxation = child.relaxation._replace(multipliers=Multipliers.zeros())
            self.frontier.extend(children)
            self._expanding.remove(parents_bound)
            self.nodes += 1
            if current_deadline().elapsed() > self._announced_at + NEWS_SECONDS:
                self._announced_at = current_deadline().elapsed()
                announce(bound=self._instance._bound(self.bound))
            if self.nodes % self._nodes_per_row == 0:
                self._record()
            self._changed.notify_all()

    def _record(self) -> None:
        if len(self.trace) == TRACE_LENGTH:
            del self.trace[1::2]
            self._nodes_per_row *= 2
        self.trace.append((current_deadline().elapsed(), self.best.profit, self.bound))
