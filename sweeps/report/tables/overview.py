"""Each method over all instances."""

from functools import partial
from statistics import median

from sweeps.report.anytime import primal_integral
from sweeps.report.cells import Grid
from sweeps.report.columns import INTERVAL_NOTE, RUNS_NOTE, charge_note, endings, identity
from sweeps.report.table import Column, Table, percent, seconds

PLACE = 20


def build(grid: Grid, *, intervals: bool = True) -> list[Table]:
    cells, integral = grid.totals, partial(primal_integral, budget=grid.budget)
    columns = [
        *identity(cells),
        Column("mean", [c.mean(grid.gap, interval=intervals) for c in cells], percent, "gap"),
        Column("median", [c.over_runs(median, grid.gap) for c in cells], percent, "gap"),
        Column("worst", [c.over_runs(max, grid.gap) for c in cells], percent, "gap"),
        Column("SGM", [grid.charged_time(c) for c in cells], seconds, "seconds"),
        Column("integral", [c.mean(integral) for c in cells], seconds, "primal"),
        *endings(cells),
    ]
    notes = [
        f"Gaps are to {grid.gap_reference}; the median and the worst are those of single runs.",
        charge_note(grid),
        f"Primal integral: the gap of a run's best answer so far, summed over {grid.budget:g} s "
        "and 100% before its first. Lower is better.",
        RUNS_NOTE,
        *[INTERVAL_NOTE] * intervals,
    ]
    return [Table("overview", "Each method over all instances", columns, notes)]
