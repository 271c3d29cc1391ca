"""What a sweep is. A TOML file holds exactly these fields."""

import json
import re
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from qkp.problem import InputError, Limits, unknown
from tracking import BEST_FOUND

QUICK_RUNS = 2
QUICK_SECONDS = 5.0
_SIZE = re.compile(r"(\d+(?:\.\d+)?)\s*([KMGT])(?:I?B)?", re.IGNORECASE)

Value = TypeVar("Value")


def _as_list(value: Any) -> Any:
    return list(value) if isinstance(value, list | tuple | range) else [value]


def _as_table(key: str) -> BeforeValidator:
    """Lets a bare string stand for a table that has only its main key."""
    return BeforeValidator(lambda item: {key: str(item)} if isinstance(item, str | Path) else item)


def _as_bytes(size: Any) -> Any:
    if isinstance(size, int) and size >= 2**20:
        return size
    if not (match := _SIZE.fullmatch(str(size).strip())):
        raise ValueError("write it with a unit, such as 512M or 4G")
    return int(float(match[1]) * 1024 ** ("KMGT".index(match[2].upper()) + 1))


OneOrMany = Annotated[list[Value], BeforeValidator(_as_list)]
Several = Annotated[OneOrMany[Value], Field(min_length=1)]


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Grid(_Table):
    """Generated instances: every combination is one row of the table."""

    n: Several[int]
    density: Several[float]
    family: Several[Literal["paper", "standard", "clique"]] = ["paper"]
    tightness: OneOrMany[float] = []


class Files(_Table):
    """Instance files. Each file is one row, with one instance for each of its capacities."""

    glob: str
    capacity: OneOrMany[int | float] = []
    format: str | None = None
    pairs: str | None = None
    encoding: str | None = None


class Methods(_Table):
    """A SPEC, and further options as keys. A list gives one method for each of its values."""

    model_config = ConfigDict(extra="allow")
    name: str

    def specs(self) -> Iterator[str]:
        grid = {key: _as_list(value) for key, value in (self.model_extra or {}).items()}
        if empty := [key for key, values in grid.items() if not values]:
            raise InputError(f"{self.name}: the option {empty[0]!r} has no values")
        for values in product(*grid.values()):
            texts = (text if isinstance(text, str) else json.dumps(text) for text in values)
            options = ",".join(map("{}={}".format, grid, texts))
            yield self.name + ("," if "=" in self.name else ":") * bool(options) + options


class Sweep(_Table):
    """Instances, methods, repetitions and limits. See docs/sweeps.md for each field.

    Raises `qkp.InputError` for a field that is unknown or out of range.
    """

    name: Annotated[str, Field(pattern=r"^\w[\w .+-]*$", max_length=100)]
    title: str = ""
    methods: Several[Annotated[Methods, _as_table("name")]]
    generate: OneOrMany[Grid] = []
    files: OneOrMany[Annotated[Files, _as_table("glob")]] = []
    collections: OneOrMany[str] = []
    runs: Annotated[int, Field(ge=1)] = 1
    seed: Annotated[int, Field(ge=0)] = 0
    time_limit: Annotated[float, Field(gt=0)] = 600.0
    memory_limit: Annotated[int, BeforeValidator(_as_bytes), Field(gt=0)] | None = None
    threads: Annotated[int, Field(ge=1)] = 1
    reference: str = BEST_FOUND
    paper_table: Literal[1, 2] | None = None
    quick: bool = False  # a label: `shortened` also cuts the runs and the limit
    base: Path = Path()  # what relative paths start from

    def __init__(self, **fields: Any) -> None:
        try:
            super().__init__(**fields)
        except ValidationError as error:
            raise _explained(error) from None
        if not (self.generate or self.files or self.collections):
            raise InputError("the sweep has no instances: give generate, files or collections")

    @property
    def limits(self) -> Limits:
        return Limits(self.time_limit, self.memory_limit, self.threads)

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some fields changed."""
        return type(self)(**dict(self) | changes)

    def shortened(self) -> Self:
        """The same sweep with few runs and a short limit, labelled as quick."""
        runs, seconds = min(self.runs, QUICK_RUNS), min(self.time_limit, QUICK_SECONDS)
        return self.replace(runs=runs, time_limit=seconds, quick=True)


def _explained(error: ValidationError) -> InputError:
    # A mistyped key also shows as a missing one. The typo is the cause, so it goes first.
    problem = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    keys = [key for key in problem["loc"] if isinstance(key, str) and key.isidentifier()]
    if problem["type"] == "extra_forbidden":
        tables: dict[str, type[_Table]] = {"generate": Grid, "files": Files}
        table = tables.get(str(problem["loc"][0]), Sweep)
        return unknown("key", str(problem["loc"][-1]), table.model_fields)
    if problem["type"] == "missing":
        return InputError(f"the key {'.'.join(keys)} is missing")
    if problem["type"] == "string_pattern_mismatch":
        return InputError(f"name = {problem['input']!r}: use letters, digits, spaces and . _ + -")
    cause = problem["msg"].removeprefix("Value error, ")
    return InputError(f"{'.'.join(keys)} = {problem['input']!r}: {cause[0].lower()}{cause[1:]}")
