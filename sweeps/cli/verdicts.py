"""What `qkp check` says about each answer."""

import math
from collections.abc import Sequence
from pathlib import Path

from qkp.io import Contents, Solution, instances_of, only
from qkp.problem import DECIMAL_TOLERANCE, Instance, Number
from sweeps.text import counted, say


def verdicts(
    contents: Contents, path: Path, solutions: Sequence[Solution], capacity: Number | None
) -> list[tuple[bool, str]]:
    """Whether each answer is valid, and a line that says why. `capacity` picks among answers."""
    if capacity is not None:
        contents = contents._replace(capacities=[capacity])
        solutions = [each for each in solutions if each.capacity in (capacity, None)] or solutions
    return [_verdict(_instance_for(each, contents, path), each) for each in solutions]


def _instance_for(solution: Solution, contents: Contents, path: Path) -> Instance:
    """An answer may choose among the instance's capacities, but cannot grant itself another."""
    claimed = solution.capacity
    if claimed is not None and not contents.capacities:
        say(f"note: {path} has no capacity, so the answer's own, {claimed}, is taken on trust")
    elif claimed not in contents.capacities:
        instance = only(instances_of(contents, path, None), path)
        if claimed is not None:
            say(f"note: the answer is for capacity {claimed}, but {instance.capacity} is checked")
        return instance
    return instances_of(contents, path, claimed)[0]


def _verdict(instance: Instance, solution: Solution) -> tuple[bool, str]:
    objective, claimed = instance.objective(solution.items), solution.objective
    facts = (
        f"objective {objective}, weight {instance.weight(solution.items)} of {instance.capacity}, "
        f"{counted(len(solution.items), 'item')}"
    )
    if not instance.fits(solution.items):
        return False, f"infeasible, over the capacity: {facts}"
    # A solver's own sum is a float such as 90623.00000000003. A whole claim must be exact.
    exact = instance.integral and isinstance(claimed, int)
    if claimed is None or (
        claimed == objective
        if exact
        else math.isclose(claimed, objective, rel_tol=DECIMAL_TOLERANCE)
    ):
        return True, f"feasible: {facts}"
    return False, f"wrong objective, {claimed} is claimed: {facts}"
