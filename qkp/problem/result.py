"""What a method claims (`Answer`) and what the harness has checked (`Result`)."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum

DECIMAL_TOLERANCE = 1e-9  # relative gap that counts as closed when profits are not whole


class Status(StrEnum):
    """Why a run ended. ``optimal`` always means that the bound meets the objective."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    LICENCE_LIMIT = "licence_limit"
    ERROR = "error"

    @property
    def finished(self) -> bool:
        """Whether the method ran to its own end."""
        return self in (Status.OPTIMAL, Status.FEASIBLE)

    @property
    def failed(self) -> bool:
        """Whether something went wrong. Reaching the time limit is an outcome, not a failure."""
        return not self.finished and self is not Status.TIME_LIMIT


@dataclass(frozen=True, slots=True)
class Answer:
    """A method's unchecked claim. A method may also return the bare items.

    Attributes
    ----------
    items
        The chosen items, numbered from 0, or ``None`` if no solution was found.
    bound
        An upper bound on the optimum, in the instance's own units.
    status
        Why the method stopped. The harness alone decides between ``feasible`` and ``optimal``.
    solver
        What really ran, if the method's name does not say so.
    metrics, trace
        Named figures, and named series with one value per step.
    log
        A solver's own output.
    """

    items: Iterable[int] | None
    bound: int | float | None = None
    status: Status = Status.FEASIBLE
    solver: str | None = None
    message: str = ""
    metrics: dict[str, float] = field(default_factory=dict)
    trace: dict[str, list[float]] = field(default_factory=dict)
    log: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Result:
    """A checked answer: objective and weight are recomputed from the items.

    They are ``None`` when the run found no solution. The other fields are those of `Answer`.
    """

    method: str
    solver: str
    status: Status
    objective: int | float | None = None
    bound: int | float | None = None
    items: list[int] = field(default_factory=list)
    weight: int | float | None = None
    capacity: int | float
    seconds: float
    message: str = ""
    metrics: dict[str, float] = field(default_factory=dict, repr=False)
    trace: dict[str, list[float]] = field(default_factory=dict, repr=False)
    log: str = field(default="", repr=False)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a search. ``result`` holds its best answer so far and a valid bound."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result
