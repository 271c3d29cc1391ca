"""The families of instances with features, and what `hybrid` and `exact` should do on each."""

import csv
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import qkp

if TYPE_CHECKING:
    from qkp import Instance

Maker = Callable[[], "Instance"]
GENERATED = 20  # instances in each family of the paper's generator
# QPLIB's best known minima (CC BY 4.0), and the factor by which msakai/QPLIB-PB made them whole.
_QPLIB_VALUES = Path(__file__).with_name("constrained_qplib.csv")
_PUBLISHED_DIGITS = 1e-9  # they have ten significant ones


class Category(StrEnum):
    SPARSE = "sparse"  # first, while the process's peak memory is still hybrid's
    QPLIB = "qplib"
    CONFLICTS = "conflicts"
    COUNT = "count"
    ROWS = "rows"
    NEGATIVE = "negative"


@dataclass(frozen=True)
class Sample:
    """Which instances to run: at most `size` of each family, evenly spaced."""

    size: int | None
    seed: int
    folders: dict[Category, Path | None]

    def makers(self, family: Category) -> Sequence[Maker]:
        """Nothing, for a family of files whose folder is not given."""
        every = self._files(family) if family in self.folders else self._generated(family)
        size = min(self.size or len(every), len(every))
        return [every[(2 * k + 1) * len(every) // (2 * size)] for k in range(size)]

    def _files(self, family: Category) -> list[Maker]:
        if (folder := self.folders[family]) is None:
            return []
        pattern = "*.opb*" if family is Category.QPLIB else "*qkpcg*"
        if not (paths := sorted(path for path in folder.glob(pattern) if path.is_file())):
            raise qkp.InputError(f"{folder} holds no {pattern} file")
        return [partial(_read, path) for path in paths]

    def _generated(self, family: Category) -> list[Maker]:
        seeds = range(self.seed, self.seed + GENERATED)
        if family is Category.SPARSE:
            large = partial(qkp.generate, 20_000, 0.001, self.seed, tightness=0.25)
            return [partial(large, negative=1 / 3, rows=3, count=0.5)]
        if family is Category.COUNT:
            return [partial(qkp.generate, 100, 0.65, seed, count=0.75) for seed in seeds]
        if family is Category.ROWS:
            return [partial(qkp.generate, 100, 0.65, seed, rows=3) for seed in seeds]
        sizes = [(50, 0.8)] * (GENERATED // 2) + [(100, 0.65)] * (GENERATED // 2)
        signed = partial(qkp.generate, negative=1 / 3)
        return [partial(signed, *size, seed) for size, seed in zip(sizes, seeds, strict=True)]


def published(instance: "Instance") -> float | None:
    """The least objective that matches QPLIB's value for the model of this name."""
    with _QPLIB_VALUES.open(encoding="utf-8") as lines:
        for row in csv.DictReader(lines):
            if row["instance"] == instance.name.partition(".")[0]:
                value = -float(row["best_known_minimum"]) * float(row["scale_in_opb"])
                return value - _PUBLISHED_DIGITS * abs(value)
    return None


def _read(path: Path) -> "Instance":
    with warnings.catch_warnings(action="ignore"):  # that the model minimises
        return qkp.read(path)
