"""The tables that any sweep gets."""

from collections.abc import Sequence

from qkp.problem import Status
from sweeps.report.cells import Cell, Grid, describe_reference
from sweeps.report.stats import SHIFT_SECONDS
from sweeps.report.table import Column, Table, percent, seconds
from tracking import BEST_FOUND, BEST_KNOWN

_RUNS_NOTE = (
    "Runs: those that ended without failure, out of those planned. "
    "A figure that covers another number of runs gives it in brackets."
)
_INTERVAL_NOTE = "± gives a 95% confidence interval (Student's t, over instances)."


def overview(grid: Grid, *, intervals: bool = True) -> Table:
    cells, gap = grid.totals, grid.ranking_gap
    columns = [
        *_identity(cells),
        Column("mean", [cell.mean(gap, interval=intervals) for cell in cells], percent, "gap"),
        Column("median", [cell.median(gap) for cell in cells], percent, "gap"),
        Column("worst", [cell.worst(gap) for cell in cells], percent, "gap"),
        Column("SGM", [cell.charged_time() for cell in cells], seconds, "seconds"),
        *_endings(cells),
    ]
    notes = [f"Gaps are to {grid.ranking_reference}.", _charge_note(grid), _RUNS_NOTE]
    notes += [_INTERVAL_NOTE] * intervals
    return Table("overview", "Each method over all instances", columns, notes)


def means(grid: Grid) -> Table:
    """Time and quality in one narrow table, for the terminal."""
    cells = grid.in_table_order()
    columns = [
        *_identity(cells),
        Column("seconds", [cell.mean("seconds") for cell in cells], seconds),
        *_gaps(grid, cells, "gap to", intervals=False),
        Column("limit", [cell.count(Status.TIME_LIMIT) for cell in cells], str, "at"),
    ]
    notes = [_gap_note(grid), _RUNS_NOTE]
    return Table("means", "Means in each row", columns, notes, sections=_groups(cells))


def quality(grid: Grid) -> Table:
    cells = grid.in_table_order()
    columns = [
        *_identity(cells),
        *_gaps(grid, cells, "mean gap to", intervals=True),
        Column("gap", [cell.median(grid.ranking_gap) for cell in cells], percent, "median"),
    ]
    median_note = f"The median is of the gap to {grid.ranking_reference}."
    notes = [_gap_note(grid), median_note, _INTERVAL_NOTE, _RUNS_NOTE]
    return Table("quality", "Quality in each row", columns, notes, sections=_groups(cells))


def times(grid: Grid) -> Table:
    cells = grid.in_table_order()
    columns = [
        *_identity(cells),
        Column("mean", [cell.mean("seconds", interval=True) for cell in cells], seconds, "seconds"),
        Column("median", [cell.median("seconds") for cell in cells], seconds, "seconds"),
        Column("SGM", [cell.charged_time() for cell in cells], seconds, "seconds"),
        *_endings(cells),
    ]
    notes = [_charge_note(grid), _INTERVAL_NOTE, _RUNS_NOTE]
    return Table("times", "Time in each row", columns, notes, sections=_groups(cells))


def _identity(cells: Sequence[Cell]) -> list[Column]:
    return [
        Column("method", [cell.method for cell in cells]),
        Column("solver", [cell.solver for cell in cells]),
        Column("runs", [cell.coverage for cell in cells], str),
    ]


def _groups(cells: Sequence[Cell]) -> Column:
    return Column("group", [cell.group for cell in cells])


def _endings(cells: Sequence[Cell]) -> list[Column]:
    return [
        Column("optimal", [cell.count(Status.OPTIMAL) for cell in cells], str, "proven"),
        Column("limit", [cell.count(Status.TIME_LIMIT) for cell in cells], str, "at"),
    ]


def _gaps(grid: Grid, cells: Sequence[Cell], under: str, *, intervals: bool) -> list[Column]:
    """The mean gaps that this sweep has. The one that ranks methods gets the interval."""
    headers = {"gap": "ref.", "gap_to_best": "best", "gap_to_optimum": "optimum"}
    headers["solver_gap"] = "bound"
    if grid.plan.reference == BEST_FOUND:
        del headers["gap"]
    columns = []
    for name, header in headers.items():
        interval = intervals and name == grid.ranking_gap
        values = [cell.mean(name, interval=interval) for cell in cells]
        columns.append(Column(header, values, percent, under))
    return columns


def _gap_note(grid: Grid) -> str:
    note = (
        "Best: the best value that any method found. Optimum: where some method proved it. "
        "Bound: the method's own gap to its upper bound when it stopped."
    )
    if grid.plan.reference == BEST_FOUND:
        return note
    sign = "negative if beaten" if grid.plan.reference == BEST_KNOWN else "above or below"
    return f"Ref.: {describe_reference(grid.plan.reference)}, {sign}. {note}"


def _charge_note(grid: Grid) -> str:
    cost = "the time limit" if grid.plan.limits.time else "the sweep's longest time"
    return (
        f"SGM: geometric mean with a shift of {SHIFT_SECONDS:g} s, in which a run that failed or "
        f"reached the limit is charged {cost}, {grid.charge:g} s."
    )
