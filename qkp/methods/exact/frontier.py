"""The open nodes, in bounded memory."""

import heapq
from collections.abc import Iterable
from itertools import count
from typing import Generic, Protocol, TypeVar


class Open(Protocol):
    """What the frontier needs to know of a node."""

    @property
    def bound(self) -> int: ...
    @property
    def promise(self) -> float: ...
    @property
    def nbytes(self) -> int: ...


AnyNode = TypeVar("AnyNode", bound=Open)

BEST_FIRST_SHARE = 0.25  # of the memory; the rest is for a dive, whose nodes can be large
MAX_BYTES = 2**31  # more nodes than this would hardly be closed in any time


class Frontier(Generic[AnyNode]):
    """Best bound first while the nodes take little of `memory`, and depth first beyond that."""

    def __init__(self, memory: int = MAX_BYTES) -> None:
        self.memory = min(memory, MAX_BYTES)
        self.nbytes = 0
        self._heap: list[tuple[int, float, int, AnyNode]] = []
        self._dive: list[tuple[int, AnyNode]] = []  # each with the frontier's bound up to it
        self._newest_first = count(0, -1)

    def __len__(self) -> int:
        return len(self._heap) + len(self._dive)

    @property
    def bound(self) -> int:
        """The highest bound of an open node, or 0 if there is none."""
        if self._dive:
            return self._dive[-1][0]
        return -self._heap[0][0] if self._heap else 0

    @property
    def full(self) -> bool:
        """Whether even the dive has outgrown the memory."""
        return self.nbytes > self.memory

    def extend(self, nodes: Iterable[AnyNode]) -> None:
        """A dive takes the least promising first: it closes soonest, so the stack stays short."""
        for node in sorted(nodes, key=lambda node: -node.promise):
            self.nbytes += node.nbytes
            if self._dive or self.nbytes > BEST_FIRST_SHARE * self.memory:
                self._dive.append((max(node.bound, self.bound) if self else node.bound, node))
            else:
                entry = -node.bound, -node.promise, next(self._newest_first), node
                heapq.heappush(self._heap, entry)

    def pop(self) -> AnyNode:
        node = self._dive.pop()[-1] if self._dive else heapq.heappop(self._heap)[-1]
        self.nbytes -= node.nbytes
        return node
