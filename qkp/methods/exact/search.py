"""The main loop, and its record of progress."""

import math
from collections.abc import Iterable

import numpy as np

from qkp.kernels import elapsed, must_stop, network
from qkp.methods.exact.dense import expand_counted
from qkp.methods.exact.frontier import Frontier
from qkp.methods.exact.incumbent import Incumbent
from qkp.methods.exact.node import Node
from qkp.methods.exact.sparse import expand_by_cut
from qkp.problem import Problem

TRACE_LENGTH = 200


class Search:
    """Every answer worth ``best.needed`` or more lies in some node of the frontier."""

    def __init__(self, problem: Problem, tolerance: float) -> None:
        self.best = Incumbent(problem, tolerance)
        self.frontier = Frontier()
        self.frontier.extend([Node.root(problem)])
        self.nodes = 0
        self.trace: list[tuple[float, int, int]] = []  # seconds, incumbent and bound
        self._nodes_per_row = 1
        self._root = Node.root(problem)
        self._flow = network(problem)

    @property
    def bound(self) -> int:
        return self.best.attainable(max(self.frontier.bound, self.best.needed - 1))

    @property
    def proven(self) -> bool:
        return self.frontier.bound < self.best.needed

    def offer(self, items: Iterable[int]) -> None:
        self.best.offer(self._root, np.isin(self._root.free, list(items)))

    def run(self, node_limit: float = math.inf) -> None:
        """Bound the root, then search until the incumbent is proven or a limit is reached."""
        while not self.proven and self.nodes < node_limit:
            if self.nodes and (must_stop() or self.frontier.full):
                break
            node = self.frontier.pop()
            if node.bound >= self.best.needed:
                self._expand(node)
        self._record()

    def _expand(self, node: Node) -> None:
        if node.relaxation is None:
            children = expand_by_cut(node, self._flow, self.best)
        else:
            children = expand_counted(node, node.relaxation, self.best)
        self.frontier.extend([child for child in children if child.bound >= self.best.needed])
        self.nodes += 1
        if self.nodes % self._nodes_per_row == 0:
            self._record()

    def _record(self) -> None:
        if len(self.trace) == TRACE_LENGTH:
            del self.trace[1::2]
            self._nodes_per_row *= 2
        self.trace.append((elapsed(), self.best.profit, self.bound))
