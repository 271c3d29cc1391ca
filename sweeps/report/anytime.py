"""What a run's improvements tell: how soon it reached a value, and how good it was on the way."""

import math
from collections.abc import Sequence
from statistics import fmean

from tracking import Row, compare

CONFIDENCE = 0.99


def seconds_to_target(row: Row) -> float | None:
    if (target := row.target) is None:
        return None
    tolerance = row.best_known_tolerance
    reached = (time for time, value in row.improvements if compare(value, target, tolerance) >= 0)
    return next(reached, None)


def success_rate(rows: Sequence[Row]) -> float | None:
    """A run that failed or found nothing is no success, wherever there is a target."""
    aimed = [row for row in rows if row.target is not None]
    return fmean(seconds_to_target(row) is not None for row in aimed) if aimed else None


def time_to_solution(rows: Sequence[Row]) -> float | None:
    """TTS99: the time in which restarts reach the target with 99% confidence, at the best cut-off.

    If a share p of the runs reaches it by time t, ln(0.01) / ln(1 - p) runs of that length do.
    """
    times = sorted(time for row in rows if (time := seconds_to_target(row)) is not None)
    totals = (time * _restarts(hits / len(rows)) for hits, time in enumerate(times, 1))
    return min(totals, default=None)


def primal_gaps(row: Row) -> list[tuple[float, float]] | None:
    """Berthold's gap, from 0 to 1, after each improvement. An instance with no value has none."""
    best = max((v for v in (row.best_found, row.best_known) if v is not None), default=None)
    if best is None:
        return None
    tolerance = row.best_known_tolerance if best == row.best_known else 0
    return [
        (time, min(1.0, (best - value) / max(abs(best), abs(value))))
        if compare(value, best, tolerance) < 0
        else (time, 0.0)
        for time, value in row.improvements
    ]


def primal_integral(row: Row, budget: float) -> float | None:
    """The area under the primal gap from 0 to `budget` seconds. The gap is 1 before any answer."""
    if (gaps := primal_gaps(row)) is None:
        return None
    area, since, level = 0.0, 0.0, 1.0
    for time, gap in [*gaps, (budget, 0.0)]:
        until = min(time, budget)
        area, since, level = area + level * (until - since), until, gap
    return area


def _restarts(success: float) -> float:
    return math.log(1 - CONFIDENCE) / math.log(1 - success) if success < CONFIDENCE else 1.0
