"""The open nodes, in bounded memory."""

import heapq
from itertools import count

from qkp.methods.exact.node import Node

BEST_FIRST_BYTES = 2**27
MAX_BYTES = 2**30


class Frontier:
    """Best bound first while the nodes fit in `BEST_FIRST_BYTES`, and depth first beyond that."""

    def __init__(self) -> None:
        self._heap: list[tuple[int, float, int, Node]] = []
        self._dive: list[tuple[int, Node]] = []  # each with the frontier's bound up to it
        self._bytes = 0
        self._newest_first = count(0, -1)

    @property
    def bound(self) -> int:
        """The highest bound of an open node, or 0."""
        if self._dive:
            return self._dive[-1][0]
        return -self._heap[0][0] if self._heap else 0

    @property
    def full(self) -> bool:
        """Whether even the dive has outgrown its memory, which takes a huge instance."""
        return self._bytes > MAX_BYTES

    def extend(self, nodes: list[Node]) -> None:
        """A dive takes the least promising first: it closes soonest, so the stack stays short."""
        for node in sorted(nodes, key=lambda node: -node.promise):
            self._bytes += node.nbytes
            if self._dive or self._bytes > BEST_FIRST_BYTES:
                self._dive.append((max(node.bound, self.bound), node))
            else:
                entry = -node.bound, -node.promise, next(self._newest_first), node
                heapq.heappush(self._heap, entry)

    def pop(self) -> Node:
        node = self._dive.pop()[-1] if self._dive else heapq.heappop(self._heap)[-1]
        self._bytes -= node.nbytes
        return node
