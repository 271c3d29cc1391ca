"""The loop of a branch and bound, on one thread or several."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Generic

from qkp.methods.exact.crew import Crew, crew
from qkp.methods.exact.frontier import AnyNode, Frontier
from qkp.methods.hybrid.threads import in_parallel


class TreeSearch(ABC, Generic[AnyNode]):
    """If an answer is worth `needed` or more, a best one lies in an open node or in one in work."""

    def __init__(self, root: AnyNode, memory: int, threads: int) -> None:
        self.frontier = Frontier[AnyNode](memory)
        self.frontier.extend([root])
        self.nodes = 0
        self._threads = threads
        self._expanding: list[int] = []  # the bounds of the nodes that threads hold
        self._changed = threading.Condition()
        self._failed = False

    @property
    @abstractmethod
    def needed(self) -> int:
        """The least profit worth searching for."""

    @abstractmethod
    def _expand(self, node: AnyNode) -> list[AnyNode]:
        """The nodes that take its place."""

    def _expanded(self) -> None:
        """Called after each node, while no other thread can change the tree."""

    @property
    def highest(self) -> int:
        """No answer is worth more."""
        open_bound = [self.frontier.bound] if self.frontier else []
        return max([self.needed - 1, *open_bound, *self._expanding])

    @property
    def _alone(self) -> bool:
        """Whether the node in work is the only one."""
        with self._changed:
            return not self.frontier and len(self._expanding) == 1

    def _search(self, go_on: Callable[[], bool]) -> None:
        """Expand nodes for as long as there are any and `go_on` says so."""
        with crew(self._threads) as everyone:
            in_parallel([partial(self._work, go_on, everyone)] * self._threads)

    def _work(self, go_on: Callable[[], bool], everyone: Crew) -> None:
        try:
            while node := self._take(go_on):
                with everyone.permits:
                    self._put(node.bound, self._expand(node))
        except BaseException:
            with self._changed:
                self._failed = True
                self._changed.notify_all()
            raise

    def _take(self, go_on: Callable[[], bool]) -> AnyNode | None:
        """The next node to expand, once there is one, or None at the end."""
        with self._changed:
            while not self._failed and self.highest >= self.needed and go_on():
                if not self.frontier:
                    self._changed.wait()
                elif (node := self.frontier.pop()).bound >= self.needed:
                    self._expanding.append(node.bound)
                    return node
            self._changed.notify_all()
        return None

    def _put(self, parents_bound: int, children: list[AnyNode]) -> None:
        with self._changed:
            self.frontier.extend([child for child in children if child.bound >= self.needed])
            self._expanding.remove(parents_bound)
            self.nodes += 1
            self._expanded()
            self._changed.notify_all()
