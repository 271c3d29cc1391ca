"""One run, as it travels to a worker."""

from dataclasses import dataclass

from qkp.harness import Method
from tracking import RunSpec


@dataclass(frozen=True, slots=True)
class Job:
    spec: RunSpec
    method: Method

    @property
    def graph(self) -> str | None:
        """The content hash of the data that must be sent along, or ``None`` for a recipe."""
        return self.spec.instance.get("graph")
