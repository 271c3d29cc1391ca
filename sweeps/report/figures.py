"""The figures that sum a sweep up. Each is `None` where the sweep cannot fill it."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np
from matplotlib.ticker import PercentFormatter

from sweeps.report.cells import Cell, Grid
from sweeps.report.stats import performance_ratios
from sweeps.report.style import Picture, Plot
from sweeps.text import counted
from tracking import Row, shortfall

SHORTEST_TIME = 1e-6  # zero has no ratio and no place on a logarithmic axis
_TIME_LABEL = "seconds (shifted geometric mean)"
_PROFILE_POINTS = 300
_MOST_SMALL_MARKS = 100


def solved_times(grid: Grid, tolerance: float) -> list[dict[str, float]]:
    """For each instance and repetition that every method ran, the times of those that solved it."""
    rivals: dict[tuple[str, int], list[Row]] = defaultdict(list)
    for row in grid.rows:
        rivals[row.instance, row.repetition].append(row)
    return [
        {row.method: max(row.seconds, SHORTEST_TIME) for row in rows if _solved(row, tolerance)}
        for rows in rivals.values()
        if len(rows) == len(grid.methods)
    ]


def profile(grid: Grid, tolerance: float) -> Picture | None:
    problems = solved_times(grid, tolerance)
    if len(grid.methods) < 2 or not problems:
        return None
    ratios = {method: performance_ratios(problems, method) for method in grid.methods}
    end = 2 * max([5.0, *(found[-1] for found in ratios.values() if found)])
    factors = np.geomspace(1, end, _PROFILE_POINTS)
    within = f"{100 * tolerance:g}%"
    plot = Plot(grid.methods, "time, as a multiple of the fastest", f"solved to within {within}")
    for index, (method, found) in enumerate(ratios.items()):
        shares = np.searchsorted(found, factors, side="right") / len(problems)
        marks = slice(60 * index // len(ratios), None, 60)  # staggered, as curves often coincide
        plot.draw(method, list(factors), list(shares), drawstyle="steps-post", markevery=marks)
    plot.logarithmic_x()
    plot.axes.set(xlim=(1, end), ylim=(-0.03, 1.03))
    plot.axes.yaxis.set_major_formatter(PercentFormatter(1))
    return plot.finish(
        f"Performance profile (Dolan and Moré) over the {counted(len(problems), 'problem')} that "
        f"every method ran. A run counts as solved if it ended by itself within {within} of the "
        "best value found or known. Higher is better."
    )


def gap_against_time(grid: Grid) -> Picture | None:
    plot = Plot(grid.methods, _TIME_LABEL, "mean gap")
    marks = [(cell, 8, 1.0) for cell in grid.totals]
    caption = f"Gap to {grid.ranking_reference} against time. Lower left is better."
    if len(grid.totals) < len(grid.cells) <= _MOST_SMALL_MARKS:
        marks = [(cell, 3, 0.4) for cell in grid.cells.values()] + marks
        caption += " A large mark covers all instances, and a small one a table row."
    for cell, size, alpha in marks:
        if (gap := _mean_gap(grid, cell)) is not None:
            plot.draw(cell.method, [_time(cell)], [gap], markersize=size, alpha=alpha)
    plot.logarithmic_x()
    plot.gaps_on_y()
    return plot.finish(caption)


def time_by_size(grid: Grid) -> Picture | None:
    plot = _by_size(grid, _TIME_LABEL, _time)
    plot.logarithmic_y()
    return plot.finish(
        f"Growth of time with n. A run that failed or reached the limit is charged "
        f"{grid.charge:g} s. Table rows with the same n are pooled."
    )


def gap_by_size(grid: Grid) -> Picture | None:
    plot = _by_size(grid, "mean gap", lambda cell: _mean_gap(grid, cell))
    plot.gaps_on_y()
    return plot.finish(f"Gap to {grid.ranking_reference} by n, over the runs that have one.")


def _by_size(grid: Grid, label: str, measure: Callable[[Cell], float | None]) -> Plot:
    plot = Plot(grid.methods, "items, n", label)
    sizes = sorted({row.n for row in grid.rows})
    if len(sizes) < 2:
        return plot
    curves: dict[str, dict[int, float]] = defaultdict(dict)
    for (n, method), cell in grid.cells_by(lambda run: str(run.n)).items():
        if cell.rows and (value := measure(cell)) is not None:
            curves[method][int(n)] = value
    for method, curve in curves.items():
        plot.draw(method, sorted(curve), [curve[n] for n in sorted(curve)])
    plot.logarithmic_x()
    if len(sizes) <= 6:
        plot.axes.set_xticks(sizes)
    return plot


def _solved(row: Row, tolerance: float) -> bool:
    gaps = row.gap_to_best, shortfall(row.objective, row.best_known)
    return row.status.finished and max(gap or 0 for gap in gaps) <= tolerance


def _time(cell: Cell) -> float:
    return max(cell.charged_time().value or 0, SHORTEST_TIME)


def _mean_gap(grid: Grid, cell: Cell) -> float | None:
    return cell.mean(grid.ranking_gap).value
