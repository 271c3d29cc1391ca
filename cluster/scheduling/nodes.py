"""Who is in the cluster, and whether they can do runs with the driver's software."""

import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import ray
from ray.exceptions import GetTimeoutError, RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from cluster.scheduling.entry import enter
from qkp.problem import InputError
from tracking import Machine, software_differences, this_machine

_ANSWER_SECONDS = 120
_describe_node: Any = ray.remote(num_cpus=0, max_retries=0)(enter)


@dataclass(frozen=True)
class NodeReport:
    name: str
    cores: int
    machine: Machine | None = None  # None if the node could not describe itself
    findings: dict[str, str] = field(default_factory=dict)  # of the survey's `examine`
    problem: str = ""


class Inquiry:
    """Asks one node to describe itself. `examine` runs there, and must be one of our functions."""

    def __init__(self, node: dict[str, Any], examine: Callable[[], dict[str, str]]) -> None:
        self._name, self._cores = node["NodeManagerHostname"], cores_of(node)
        there = NodeAffinitySchedulingStrategy(node["NodeID"], soft=False)
        task = _describe_node.options(scheduling_strategy=there)
        self._answer = task.remote(None, pickle.dumps(_describe), pickle.dumps(examine))
        self._give_up = time.monotonic() + _ANSWER_SECONDS

    @property
    def over(self) -> bool:
        return time.monotonic() > self._give_up or bool(ray.wait([self._answer], timeout=0)[0])

    def report(self) -> NodeReport:
        """Waits until the inquiry is `over`."""
        try:
            left = max(self._give_up - time.monotonic(), 0.1)
            machine, findings = ray.get(self._answer, timeout=left)
        except GetTimeoutError:
            problem = f"gave no answer in {_ANSWER_SECONDS} s"
            return NodeReport(self._name, self._cores, problem=problem)
        except RayError as error:
            cause = str(error).strip().splitlines()[-1]
            return NodeReport(self._name, self._cores, problem=f"cannot run qkp ({cause})")
        differences = "; ".join(software_differences(this_machine(), machine))
        problem = differences and f"has {differences}"
        return NodeReport(self._name, self._cores, machine, findings, problem)


def wait_for_nodes(count: int, seconds: float) -> None:
    give_up = time.monotonic() + seconds
    while (present := len(alive_nodes())) < count:
        if time.monotonic() >= give_up:
            raise InputError(
                f"only {present} of the {count} nodes asked for joined within {seconds:g} s: "
                "look at them with `qkp doctor`, or lower --min-nodes"
            )
        time.sleep(0.5)


def survey(examine: Callable[[], dict[str, str]] = dict) -> list[NodeReport]:
    """Ask every node that has cores to describe itself."""
    inquiries = [Inquiry(node, examine) for node in alive_nodes() if cores_of(node)]
    return sorted((inquiry.report() for inquiry in inquiries), key=lambda node: node.name)


@cache
def try_sandbox() -> dict[str, str]:
    """Raises on a node where every run would fail at once, and so would drain the sweep."""
    with tempfile.TemporaryFile("w+") as output:  # as a sandbox needs one
        start = [sys.executable, "-P", "-c", "import cluster.sandbox.child"]
        if status := subprocess.call(start, stdout=output, stderr=output):
            output.seek(0)
            raise ChildProcessError(output.read() or f"Python ended with status {status}")
    return {}


def alive_nodes() -> list[dict[str, Any]]:
    return [node for node in ray.nodes() if node["Alive"]]


def cores_of(node: dict[str, Any]) -> int:
    return int(node["Resources"].get("CPU", 0))


def _describe(examine: bytes) -> tuple[Machine, dict[str, str]]:
    return this_machine(), pickle.loads(examine)()
