"""Decides which nodes of a joined cluster get runs, as they come and go."""

import time
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import ray

from cluster.scheduling.nodes import Inquiry, alive_nodes, cores_of, try_sandbox
from qkp.harness import availability

_LOOK_SECONDS = 1.0
_SECOND_CHANCE_SECONDS = 60.0  # a node may have been too busy to answer, or be repaired


class Admission:
    """A node is barred until it has shown the driver's software, and that it can start the runs.

    Ray keeps a new task from the `barred` nodes. A task that was already waiting when a node joined
    can still land there, so each also carries the `admitted` ones, and turns back at any other.
    """

    def __init__(self, threads: int, methods: Iterable[str], warn: Callable[[str], None]) -> None:
        self.admitted: Any = ray.put(frozenset())  # in the object store: it may be long
        self.barred: frozenset[str] = frozenset()
        self.cores = 0  # of the admitted nodes that are large enough for a run
        self.undecided: dict[str, Inquiry] = {}
        self._threads, self._warn = threads, warn
        self._trial = partial(_try_runs, [name for name in methods if not availability(name)])
        self._passed: set[str] = set()
        self._refused: dict[str, float] = {}  # when each is asked again
        self._look_at, self._opened = 0.0, False

    def look(self, *, at_once: bool = False) -> bool:
        """Question new nodes and hear their answers. Returns whether one was newly refused."""
        if time.monotonic() < self._look_at and not at_once:
            return False
        nodes = {node["NodeID"]: node for node in alive_nodes() if cores_of(node)}
        refused = len(self._refused)
        for node in [node for node, inquiry in self.undecided.items() if inquiry.over]:
            self._decide(node)
        for node in nodes.keys() - self._passed - self.undecided.keys():
            if time.monotonic() >= self._refused.get(node, 0):
                self.undecided[node] = Inquiry(nodes[node], self._trial)
        self.barred = frozenset(nodes.keys() - self._passed)
        # The first nodes start together, or the quickest to answer would get all the first tasks.
        self._opened = self._opened or not self.undecided
        sizes = [cores_of(nodes[node]) for node in nodes.keys() & self._passed]
        self.cores = sum(size for size in sizes if size >= self._threads) if self._opened else 0
        self._look_at = time.monotonic() + (_LOOK_SECONDS if self.cores else 0)
        return len(self._refused) > refused

    def _decide(self, node: str) -> None:
        report = self.undecided.pop(node).report()
        if not report.problem:
            self._passed.add(node)
            self.admitted = ray.put(frozenset(self._passed))
            return
        if node not in self._refused:
            self._warn(f"the node {report.name} gets no runs: it {report.problem}")
        self._refused[node] = time.monotonic() + _SECOND_CHANCE_SECONDS


def _try_runs(methods: list[str]) -> dict[str, str]:
    """Runs on the node. An extra that it lacks matters only to a sweep that uses it."""
    for name in methods:
        if lack := availability(name):
            raise ImportError(f"{name}: {lack}")
    return try_sandbox()
