"""The arguments of `generate`, checked and named without drawing anything."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal, get_args

from qkp.problem import InputError, unknown

Family = Literal["paper", "standard", "clique"]
MAX_GENERATED_ITEMS = 1_000_000
MAX_GENERATED_PAIRS = 50_000_000
MAX_GENERATED_ROWS = 1000


@dataclass(frozen=True)
class Recipe:
    n: int
    density: float
    seed: int = 0
    family: Family = "paper"
    tightness: float | None = None
    negative: float = 0
    rows: int = 0
    conflicts: float = 0
    count: float | None = None

    def __post_init__(self) -> None:
        if self.family not in get_args(Family):
            raise unknown("family", self.family, get_args(Family))
        _check_whole("n", self.n, 1, MAX_GENERATED_ITEMS)
        _check_whole("rows", self.rows, 0, min(MAX_GENERATED_ROWS, MAX_GENERATED_PAIRS // self.n))
        if not isinstance(self.seed, Integral) or self.seed < 0:
            raise InputError(f"the seed must be a whole number, 0 or more, not {self.seed}")
        _check_share("the density", self.density)
        _check_share("the tightness", self.tightness or 0)
        _check_share("the share of negative pairs", self.negative)
        _check_share("the share of pairs in conflict", self.conflicts)
        count = self.count
        if count is not None and not (
            isinstance(count, Real) and 0 < count <= self.n and (count < 1 or count % 1 == 0)
        ):
            raise InputError(
                f"the count must be a whole number from 1 to n = {self.n}, or a share below 1, "
                f"not {count}"
            )
        if self.family == "clique" and self.tightness is not None:
            raise InputError("a planted clique fixes the capacity, so it takes no tightness")
        if self.family == "clique" and self.extras:
            raise InputError(f"a planted clique takes no {next(iter(self.extras))}")
        share = max(self.density, self.conflicts)
        if (pairs := share * self.n * (self.n - 1) / 2) > MAX_GENERATED_PAIRS:
            raise InputError(
                f"n = {self.n} at density {share} makes about {pairs:,.0f} pairs; "
                f"the limit is {MAX_GENERATED_PAIRS:,}"
            )

    @property
    def extras(self) -> dict[str, float]:
        """The arguments by which this is more than a plain instance."""
        names = "negative", "rows", "conflicts", "count"
        return {name: value for name in names if (value := getattr(self, name))}

    @property
    def name(self) -> str:
        extras = "".join(f"_{name}{value:g}" for name, value in self.extras.items())
        return f"{self.family}_{self.n}_{self.density:g}{extras}_{self.seed}"


def _check_whole(what: str, value: Any, least: int, most: int) -> None:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{what} must be a whole number from {least} to {most:,}, not {value}")


def _check_share(what: str, value: Any) -> None:
    if not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{what} must be between 0 and 1, not {value}")
