"""What all runs had reached at each moment: the mean gap, and the share at the target."""

import numpy as np
from numpy.typing import NDArray

from sweeps.report.anytime import primal_gaps, seconds_to_target
from sweeps.report.cells import Grid
from sweeps.report.style import SHORTEST_TIME, Picture, Plot
from tracking import Row

PLACE = 20
_POINTS = 300
_EARLIEST = 0.01  # the axis starts at this share of all answers, so that a few do not stretch it


def build(grid: Grid) -> dict[str, Picture | None]:
    rows = grid.contested
    moments = [max(time, SHORTEST_TIME) for row in rows for time, _ in row.improvements]
    # One method that answers once in each run has no curve to show, and no rival.
    if len(moments) < 2 or (len(grid.rivals) < 2 and len(moments) <= len(rows)):
        return {"gap-over-time": None, "time-to-target": None}
    end = max(*moments, *(row.seconds for row in rows))
    times = np.geomspace(float(np.quantile(moments, _EARLIEST)) / 2, 1.2 * end, _POINTS)
    gaps = Plot(grid.methods, "seconds", "mean gap")
    targets = Plot(grid.methods, "seconds", "runs at the target")
    for method in grid.rivals:
        own = [row for row in rows if row.method == method]
        gaps.curve(method, times, mean_gap(own, times))
        hits = sorted(time for row in own if (time := seconds_to_target(row)) is not None)
        targets.curve(method, times, np.searchsorted(hits, times, side="right") / len(own))
    gaps.logarithmic_x()
    gaps.gaps_on_y()
    targets.logarithmic_x()
    targets.shares_on_y()
    covers, reached = grid.coverage(rows), any(seconds_to_target(r) is not None for r in rows)
    gap_caption = (
        "Mean gap against time: how far the runs' best answers so far lay below the best value "
        "found or known. A run with no answer yet counts as 100%. Lower is better."
    )
    target_caption = (
        "Time to target: the share of runs that had reached the best known value, or the best "
        "found where none is known. Upper left is better."
    )
    return {
        "gap-over-time": gaps.finish(gap_caption, covers),
        "time-to-target": targets.finish(target_caption, covers) if reached else None,
    }


def mean_gap(rows: list[Row], times: NDArray[np.float64]) -> NDArray[np.float64]:
    total = np.zeros_like(times)
    for row in rows:
        points = primal_gaps(row) or []
        levels = np.array([1.0, *(gap for _, gap in points)])
        total += levels[np.searchsorted([time for time, _ in points], times, side="right")]
    return total / len(rows)
