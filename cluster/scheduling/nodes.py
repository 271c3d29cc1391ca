"""Who is in the cluster, and whether they run the driver's software."""

import time
from dataclasses import dataclass
from typing import Any

import ray
from ray.exceptions import RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from qkp.problem import InputError
from tracking import Machine, software_differences, this_machine

_ANSWER_SECONDS = 120


@dataclass(frozen=True)
class Node:
    name: str
    cores: int
    machine: Machine | None = None  # None if the node could not describe itself
    cplex: str = ""
    problem: str = ""


def wait_for_nodes(count: int, seconds: float) -> None:
    give_up = time.monotonic() + seconds
    while (present := len(_alive())) < count:
        if time.monotonic() >= give_up:
            raise InputError(
                f"only {present} of the {count} nodes asked for joined within {seconds:g} s: "
                "look at them with `qkp doctor`, or lower --min-nodes"
            )
        time.sleep(0.5)


def survey(*, with_cplex: bool = False) -> list[Node]:
    """Ask every node that has cores to describe itself."""
    describe = ray.remote(num_cpus=0, max_retries=0)(_describe)
    asked = []
    for node in _alive():
        if cores := int(node["Resources"].get("CPU", 0)):
            there = NodeAffinitySchedulingStrategy(node["NodeID"], soft=False)
            answer = describe.options(scheduling_strategy=there).remote(with_cplex)
            asked.append((node["NodeManagerHostname"], cores, answer))
    give_up = time.monotonic() + _ANSWER_SECONDS
    return sorted((_hear(*question, give_up) for question in asked), key=lambda node: node.name)


def _hear(name: str, cores: int, answer: Any, give_up: float) -> Node:
    try:
        machine, cplex = ray.get(answer, timeout=max(give_up - time.monotonic(), 0.1))
    except RayError as error:
        cause = str(error).strip().splitlines()[-1]
        return Node(name, cores, problem=f"cannot run qkp ({cause})")
    differences = "; ".join(software_differences(this_machine(), machine))
    return Node(name, cores, machine, cplex, differences and f"has {differences}")


def _describe(with_cplex: bool) -> tuple[Machine, str]:
    if not with_cplex:
        return this_machine(), ""
    from qkp.methods.solvers import cplex_edition

    return this_machine(), cplex_edition()


def _alive() -> list[dict[str, Any]]:
    return [node for node in ray.nodes() if node["Alive"]]
