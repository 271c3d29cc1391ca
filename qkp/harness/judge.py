"""Checks a method's answer against the instance. No claim is taken on trust."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from qkp.problem import DECIMAL_TOLERANCE, Answer, InputError, Instance, Number, Result, Status


def judge(instance: Instance, answer: Answer, method: str, name: str, seconds: float) -> Result:
    """The result that `answer` has earned. A wrong answer becomes an ``error`` with its cause."""
    result = Result(
        method=method,
        solver=str(answer.solver or name),
        status=Status.FEASIBLE if Status(answer.status).finished else Status(answer.status),
        capacity=instance.capacity,
        seconds=seconds,
        message=str(answer.message),
        metrics={str(key): float(value) for key, value in answer.metrics.items()},
        trace={str(key): np.asarray(row, float).tolist() for key, row in answer.trace.items()},
        log=str(answer.log),
    )
    try:
        return _with_solution(result, instance, answer)
    except InputError as error:
        return replace(result, status=Status.ERROR, message=f"rejected answer: {error}")


def _with_solution(result: Result, instance: Instance, answer: Answer) -> Result:
    bound = _plain_bound(answer.bound, instance)
    if answer.items is None:
        if result.status.finished:
            raise InputError("the method returned no items")
        return replace(result, bound=bound)

    try:
        items = np.sort(instance._distinct(answer.items))
    except TypeError:
        raise InputError(f"expected item numbers, got {type(answer.items).__name__}") from None
    objective, weight = instance.objective(items), instance.weight(items)
    if not instance.fits(items):
        raise InputError(f"its weight {weight} is over the capacity {instance.capacity}")

    status = result.status
    if bound is not None:
        slack = 0 if instance.integral else DECIMAL_TOLERANCE * objective
        if bound < objective - slack:
            raise InputError(f"its bound {bound} is below its own objective {objective}")
        bound = max(bound, objective)
        if bound <= objective + slack and not status.failed:
            status = Status.OPTIMAL
    return replace(
        result, status=status, objective=objective, bound=bound, items=items.tolist(), weight=weight
    )


def _plain_bound(bound: Any, instance: Instance) -> Number | None:
    if bound is None or not math.isfinite(bound):
        return None
    if isinstance(bound, int | np.integer):
        return int(bound)
    return math.floor(bound + 1e-6) if instance.integral else float(bound)
