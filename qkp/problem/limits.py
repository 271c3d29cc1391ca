"""What a method may spend."""

import math
from dataclasses import asdict, dataclass
from numbers import Integral, Real
from typing import Any

from qkp.problem.errors import InputError

_LAST_ANSWER_SECONDS = 0.1  # for a method that watches the clock itself, and then answers


@dataclass(frozen=True, slots=True)
class Limits:
    """What a method may spend. It is the second argument of every method.

    Attributes
    ----------
    time
        Seconds of wall time, or ``None`` for no limit.
    memory
        Bytes, or ``None`` for no limit.
    threads
        How many cores the method may keep busy.

    Examples
    --------
    >>> qkp.Limits(time=5)
    Limits(time=5.0, memory=None, threads=1)
    """

    time: float | None = None
    memory: int | None = None
    threads: int = 1

    def __post_init__(self) -> None:
        if self.time is not None:
            if not (isinstance(self.time, Real) and 0 < self.time < math.inf):
                raise InputError(f"the time limit must be positive and finite, not {self.time}")
            object.__setattr__(self, "time", float(self.time))  # 600 and 600.0 are one limit
        if self.memory is not None and self.memory <= 0:
            raise InputError(f"the memory limit must be positive, not {self.memory}")
        if not isinstance(self.threads, Integral) or self.threads < 1:
            raise InputError(f"a run needs at least one thread, not {self.threads}")


@dataclass(frozen=True, slots=True)
class Bounds:
    """The range of a built-in method's option: ``depth: Annotated[int, Bounds(ge=1)]``."""

    ge: float | None = None
    gt: float | None = None
    le: float | None = None

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return handler(source) | {key: v for key, v in asdict(self).items() if v is not None}


def grace(time_limit: float) -> float:
    """How long after its limit a method may still hand in its answer."""
    return 1.0 + 0.05 * time_limit


def stop_time(time_limit: float, winding_down: float, *, answered: bool) -> float:
    """When to stop a method: at the limit if it has `answered`, or else late in its grace."""
    return time_limit + (_LAST_ANSWER_SECONDS if answered else grace(time_limit) - winding_down)
