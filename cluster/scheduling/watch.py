"""Follows the cluster's size, and finds the tasks that a silent node took with it."""

from collections.abc import Callable, Collection
from typing import Any

import ray

from cluster.scheduling.nodes import alive_nodes, cores_of


class Watch:
    """When a node loses power or its network, Ray soon declares it dead. But a task that was
    running there fails only when its connection times out, some six minutes later, and nothing
    says where a task runs.

    So a task counts as stranded if it was under way when a node died, and is still unfinished when
    two looks in a row find every core idle. A wrong verdict costs only a repeated run.
    """

    def __init__(self, warn: Callable[[str], None]) -> None:
        self.cores = 0
        self._warn = warn
        self._nodes: dict[str, str] = {}
        self.suspects: set[Any] = set()
        self._was_idle = False

    def look(self, tasks: Collection[Any]) -> set[Any]:
        """Count the cores again, and return those of `tasks` that are stranded."""
        alive = alive_nodes()
        nodes = {node["NodeID"]: node["NodeManagerHostname"] for node in alive}
        for lost in self._nodes.keys() - nodes.keys():
            self._warn(f"the node {self._nodes[lost]} is lost, and its runs will be repeated")
            self.suspects.update(tasks)
        self._nodes = nodes
        self.cores = sum(map(cores_of, alive))

        self.suspects.intersection_update(tasks)
        idle = bool(self.suspects) and ray.available_resources().get("CPU", 0) >= self.cores
        stranded = set(self.suspects) if idle and self._was_idle else set()
        self._was_idle = idle
        return stranded
