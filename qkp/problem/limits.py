"""What a method may spend."""

import math
from dataclasses import dataclass

from qkp.problem.errors import InputError


@dataclass(frozen=True, slots=True)
class Limits:
    """Seconds of wall time, bytes of memory and threads. ``None`` means no limit."""

    time: float | None = None
    memory: int | None = None
    threads: int = 1

    def __post_init__(self) -> None:
        if self.time is not None:
            if not 0 < self.time < math.inf:
                raise InputError(f"the time limit must be positive and finite, not {self.time}")
            object.__setattr__(self, "time", float(self.time))  # 600 and 600.0 are one limit
        if self.memory is not None and self.memory <= 0:
            raise InputError(f"the memory limit must be positive, not {self.memory}")
        if self.threads < 1:
            raise InputError(f"a run needs at least one thread, not {self.threads}")
