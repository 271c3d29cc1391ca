"""Every two methods, compared on the instances that both ran."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

from sweeps.report.cells import Cell, Grid, by_instance, charged
from sweeps.report.stats import SHIFT_SECONDS, holm, signed_rank_test
from sweeps.report.table import Column, Table
from sweeps.text import counted
from tracking import Row

SIGNIFICANCE = 0.05
_MOST_TESTS_BY_GROUP = 200


@dataclass(frozen=True)
class Comparison:
    """Wins, ties and losses are those of the first method."""

    group: str
    first: str
    second: str
    wins: int
    ties: int
    losses: int
    p_value: float  # after Holm's correction
    verdict: str


def compare_methods(cells: Sequence[Cell], cost: Callable[[Row], float]) -> list[Comparison]:
    """One family of tests: all pairs of `cells`. The lower `cost` wins."""
    costs = {
        cell.method: {(row.instance, row.repetition): (row, cost(row)) for row in cell.rows}
        for cell in cells
    }
    leads = {}
    for first, second in combinations(costs, 2):
        ours, theirs = costs[first], costs[second]
        shared = [(row, theirs[key][1] - own) for key, (row, own) in ours.items() if key in theirs]
        if shared:
            # Rounding makes ties of differences that are equal but for floating-point noise.
            leads[first, second] = [float(f"{lead:.10g}") for lead in by_instance(shared)]
    tests = [signed_rank_test(lead) for lead in leads.values()]
    adjusted = holm([p_value for _, p_value in tests])
    return [
        _comparison(cells[0].group, pair, lead, rank_sum, p_value)
        for (pair, lead), (rank_sum, _), p_value in zip(leads.items(), tests, adjusted, strict=True)
    ]


def by_quality(grid: Grid) -> Table:
    def gap(row: Row) -> float:
        return 1.0 if row.gap_to_best is None or row.status.failed else row.gap_to_best

    note = "Compared: the gap to the best value found, which is 100% if a run failed or found none."
    return _table(grid, "paired-quality", "Which method finds better values", gap, note)


def by_time(grid: Grid) -> Table:
    def log_time(row: Row) -> float:
        return math.log(charged(row, grid.charge) + SHIFT_SECONDS)

    note = (
        "Compared: the logarithm of the shifted time, whatever the answer's quality. "
        f"A run that failed or reached the limit is charged {grid.charge:g} s."
    )
    return _table(grid, "paired-times", "Which method ends sooner", log_time, note)


def _comparison(
    group: str, pair: tuple[str, str], leads: list[float], rank_sum: float, p_value: float
) -> Comparison:
    wins, losses = sum(lead > 0 for lead in leads), sum(lead < 0 for lead in leads)
    if p_value <= SIGNIFICANCE:
        verdict = "A wins" if rank_sum > 0 else "B wins"
    elif wins or losses:
        verdict = f"{counted(len(leads), 'instance')} cannot tell"
    else:
        verdict = "always tied"
    ties = len(leads) - wins - losses
    return Comparison(group or "all instances", *pair, wins, ties, losses, p_value, verdict)


def _table(grid: Grid, name: str, title: str, cost: Callable[[Row], float], note: str) -> Table:
    families = [grid.totals]
    tests_by_group = len(grid.groups) * math.comb(len(grid.methods), 2)
    if len(grid.groups) > 1 and tests_by_group <= _MOST_TESTS_BY_GROUP:
        cells = grid.in_table_order()
        families += [[cell for cell in cells if cell.group == group] for group in grid.groups]
    found = [each for family in families for each in compare_methods(family, cost)]
    columns = [
        Column("A", [each.first for each in found]),
        Column("B", [each.second for each in found]),
        Column("wins", [each.wins for each in found], str, "A"),
        Column("ties", [each.ties for each in found], str, "A"),
        Column("losses", [each.losses for each in found], str, "A"),
        Column("p", [each.p_value for each in found], _p_text),
        Column("verdict", [each.verdict for each in found]),
    ]
    notes = [
        note,
        "p: Wilcoxon's two-sided signed-rank test over instances, with Holm's correction within "
        f"each section. A method wins at p <= {SIGNIFICANCE}. Otherwise these instances cannot "
        "tell the two apart, which does not show that they are equal.",
    ]
    sections = Column("group", [each.group for each in found])
    return Table(name, title, columns, notes, keys=2, sections=sections)


def _p_text(p_value: float) -> str:
    return "<0.001" if p_value < 0.001 else f"{p_value:.3f}"
