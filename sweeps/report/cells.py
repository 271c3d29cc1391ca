"""A sweep's runs, sorted into table cells."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from statistics import fmean, median

from qkp.problem import Status
from sweeps.report.stats import margin_of_mean, shifted_geometric_mean
from sweeps.report.table import Estimate, Share
from tracking import BEST_FOUND, BEST_KNOWN, Label, Outcome, Row


@dataclass
class Cell:
    """The runs of one method in one table row, or in all of them.

    Repetitions on one instance are not independent, so they are averaged first and count once.
    """

    method: str
    group: str
    charge: float  # the seconds that an unsolved run costs
    planned: int = 0
    rows: list[Row] = field(default_factory=list)

    @cached_property
    def sound(self) -> list[Row]:
        """The runs that did not fail. Those that reached the time limit are among them."""
        return [row for row in self.rows if not row.status.failed]

    @property
    def coverage(self) -> Share:
        return Share(len(self.sound), self.planned)

    @property
    def solver(self) -> str | None:
        """What really ran, with the number of runs of each if that varied."""
        counts = Counter(row.solver for row in self.sound)
        if len(counts) < 2:
            return next(iter(counts), None)
        return ", ".join(f"{name} {runs}" for name, runs in sorted(counts.items()))

    def count(self, status: Status) -> int:
        return sum(row.status is status for row in self.rows)

    def mean(self, column: str, *, interval: bool = False) -> Estimate:
        values, runs = self._values(column)
        margin = margin_of_mean(values) if interval else None
        return Estimate(fmean(values) if values else None, runs, len(self.sound), margin)

    def median(self, column: str) -> Estimate:
        return self._reduced(column, median)

    def worst(self, column: str) -> Estimate:
        return self._reduced(column, max)

    def charged_time(self) -> Estimate:
        """The shifted geometric mean over every run, failed ones included."""
        times = by_instance((row, charged(row, self.charge)) for row in self.rows)
        value = shifted_geometric_mean(times) if times else None
        return Estimate(value, len(self.rows), len(self.sound))

    def _reduced(self, column: str, reduce: Callable[[list[float]], float]) -> Estimate:
        values, runs = self._values(column)
        return Estimate(reduce(values) if values else None, runs, len(self.sound))

    def _values(self, column: str) -> tuple[list[float], int]:
        known = [(row, value) for row in self.sound if (value := getattr(row, column)) is not None]
        return by_instance(known), len(known)


class Grid:
    """An outcome by group and by method, both in the plan's order."""

    def __init__(self, outcome: Outcome) -> None:
        self.plan, self.rows, self.machines = outcome.plan, outcome.rows, outcome.machines
        slowest = max((row.seconds for row in self.rows), default=0.0)
        self.charge = self.plan.limits.time or slowest
        self.cells = self.cells_by(lambda run: run.group)
        self.totals = list(self.cells_by(lambda run: "").values())
        self.groups = list(dict.fromkeys(group for group, _ in self.cells))
        self.methods = [cell.method for cell in self.totals]
        # The paper's formula has no sign, so it cannot rank methods.
        known = self.plan.reference == BEST_KNOWN
        self.ranking_gap = "gap" if known else "gap_to_best"
        self.ranking_reference = describe_reference(BEST_KNOWN if known else BEST_FOUND)

    def cells_by(self, group_of: Callable[[Label | Row], str]) -> dict[tuple[str, str], Cell]:
        cells: dict[tuple[str, str], Cell] = {}
        for label in self.plan.runs.values():
            key = group_of(label), label.method
            cells.setdefault(key, Cell(label.method, key[0], self.charge)).planned += 1
        for row in self.rows:
            cells[group_of(row), row.method].rows.append(row)
        return cells

    def in_table_order(self) -> list[Cell]:
        keys = ((group, method) for group in self.groups for method in self.methods)
        return [self.cells[key] for key in keys if key in self.cells]


def charged(row: Row, charge: float) -> float:
    return row.seconds if row.status.finished else charge


def by_instance(measured: Iterable[tuple[Row, float]]) -> list[float]:
    """One value for each instance: the mean over its repetitions."""
    values = defaultdict(list)
    for row, value in measured:
        values[row.instance].append(value)
    return [fmean(repeats) for repeats in values.values()]


def describe_reference(reference: str) -> str:
    names = {BEST_FOUND: "the best value found", BEST_KNOWN: "the best known value"}
    return names.get(reference, f"the value of {reference}")
