"""The facts that a sweep stores. Their fields are the journal's format: add, never rename."""

import hashlib
import json
from dataclasses import dataclass, field
from typing import Any

from qkp.problem import Limits, Result


def stable_hash(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=repr).encode()).hexdigest()[:16]


@dataclass(frozen=True, slots=True)
class RunSpec:
    """All that decides a run's outcome, and nothing else."""

    instance: dict[str, Any]  # a generator's recipe, or a file's content hash
    method: str  # the bare name
    options: dict[str, Any]  # defaults included
    code: str  # a hash of the method's source
    limits: Limits
    seed: int

    @property
    def run_id(self) -> str:
        limits = self.limits.time, self.limits.memory, self.limits.threads
        return stable_hash(self.instance, self.method, self.options, self.code, limits, self.seed)


@dataclass(frozen=True, slots=True)
class Label:
    """Where a run stands in its sweep. A table cell is one group and one method."""

    method: str  # the SPEC
    group: str  # the table row, such as "n=50, density=0.8"
    instance: str  # a name that is unique within the sweep
    n: int
    density: float
    repetition: int
    best_known: int | float | None = None
    best_known_tolerance: int | float = 0  # absolute: a published value may have been rounded
    best_known_proven: bool = False


@dataclass(frozen=True, slots=True)
class Machine:
    """Where a run happened, and with what software."""

    node: str
    cpu: str
    cores: int
    system: str
    commit: str  # empty if unknown; ends in "+dirty" with uncommitted changes
    code: str  # a hash of all four packages' source
    versions: dict[str, str]


@dataclass(frozen=True, slots=True)
class Record:
    """One finished run."""

    run_id: str
    spec: RunSpec
    label: Label
    result: Result
    machine: Machine
    started: float  # Unix time


@dataclass(frozen=True, slots=True)
class Plan:
    """The sweep as last asked for."""

    name: str
    title: str
    command: str  # free of credentials
    seed: int
    quick: bool
    reference: str  # for gaps: "best-found", "best-known" or a method's SPEC
    limits: Limits
    driver: Machine
    runs: dict[str, Label]  # by run id, in the order of the table
    paper_table: int | None = None  # which of the paper's tables this reproduces
    # What `qkp rerun` needs to find again: file paths by content hash, and method files by SPEC.
    paths: dict[str, str] = field(default_factory=dict)
    experiment: str | None = None  # MLflow's, where it is not named after the sweep
