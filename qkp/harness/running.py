"""Running one method on one instance: warm up, start the clock, judge the answer."""

import math
import traceback
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from qkp.collections import generate
from qkp.harness.judge import judge
from qkp.harness.method import Method, resolve
from qkp.problem import (
    Answer,
    Deadline,
    InputError,
    Instance,
    Interrupted,
    Limits,
    Number,
    Result,
    Status,
    running_under,
)

DEFAULT_METHOD = "hybrid"
_warm: set[tuple[str, str]] = set()


def solve(
    instance: Instance, method: str = DEFAULT_METHOD, time_limit: float | None = None, seed: int = 0
) -> Result:
    """Solve `instance` with the method that a SPEC names, such as ``rollout:reading=corrected``.

    Raises
    ------
    InputError
        For an unknown method, a bad option, limit or seed. A run that fails returns its status.
    Interrupted
        On Ctrl-C, holding the best result so far.
    """
    return run(instance, resolve(method), Limits(time_limit), _checked_seed(seed))


def solve_capacities(
    instance: Instance,
    capacities: Iterable[Number],
    method: str = DEFAULT_METHOD,
    time_limit: float | None = None,
    seed: int = 0,
) -> Iterator[Result]:
    """Yield what `solve` gives for each capacity, but do only once the work that they share."""
    found, limits, seed = resolve(method), Limits(time_limit), _checked_seed(seed)
    family = replace(instance, _shared={})
    siblings = [family.with_capacity(capacity) for capacity in capacities]
    return (run(sibling, found, limits, seed) for sibling in siblings)


def run(instance: Instance, method: Method, limits: Limits, seed: int) -> Result:
    """The clock covers the method alone: neither its compilation nor the check of its answer."""
    deadline = Deadline()
    try:
        warm_up(method)
        module, function = method.load()
        polls = method.built_in and getattr(module, "POLLS_CLOCK", True)
        deadline = Deadline(limits.time or math.inf)
        with running_under(deadline, defer_interrupt=polls):
            returned = function(instance, limits, seed, **method.options)
            answer = returned if isinstance(returned, Answer) else Answer(returned)
            if isinstance(answer.items, Iterator):  # a generator does its work only now
                answer = replace(answer, items=list(answer.items))
            seconds = deadline.elapsed()
        # A method of ours says when it was cut short. Anyone else's is held to the clock.
        late = deadline.reached if method.built_in else deadline.expired()
        if late and Status(answer.status).finished:
            answer = replace(answer, status=Status.TIME_LIMIT)
        result = judge(instance, answer, method.spec, method.name, seconds)
    except (Exception, SystemExit) as error:
        result = judge(instance, _failure(error), method.spec, method.name, deadline.elapsed())
    if deadline.interrupted:
        raise Interrupted(result)
    return result


def warm_up(method: Method) -> None:
    """Import and compile what `method` needs, once per process."""
    key = method.module, repr(method.options)
    if key in _warm:
        return
    module, function = method.load()
    with running_under(deadline := Deadline(), defer_interrupt=False):
        if hasattr(module, "warm_up"):
            module.warm_up(**method.options if method.built_in else {})
        elif method.built_in:
            function(tiny_instance(), Limits(), 0, **method.options)
    if deadline.interrupted:
        raise KeyboardInterrupt
    _warm.add(key)


@cache
def tiny_instance() -> Instance:
    return generate(n=12, density=0.8, seed=0, tightness=0.5)


def _failure(error: BaseException) -> Answer:
    status = Status.MEMORY_LIMIT if isinstance(error, MemoryError) else Status.ERROR
    message = " ".join(f"{type(error).__name__}: {error}".split())
    return Answer(None, status=status, message=message, log=traceback.format_exc())


def _checked_seed(seed: int) -> int:
    if not isinstance(seed, int | np.integer) or not 0 <= seed < 2**63:
        raise InputError(f"the seed must be a whole number from 0 to 2**63 - 1, not {seed!r}")
    return int(seed)
