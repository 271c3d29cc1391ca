"""The figures that follow single runs, all on one instance."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from matplotlib.ticker import MaxNLocator, PercentFormatter

from sweeps.report.cells import Grid
from sweeps.report.figures import SHORTEST_TIME
from sweeps.report.style import Picture, Plot
from tracking import Row, read_records

_MOST_POINTS = 400


class Example:
    """The runs on the largest of the instances that the most methods answered."""

    def __init__(self, grid: Grid, folder: Path) -> None:
        rivals: dict[tuple[str, int], list[Row]] = defaultdict(list)
        for row in grid.rows:
            if row.objective and not row.status.failed:
                rivals[row.instance, row.repetition].append(row)
        self.methods = grid.methods
        self.rows = max(rivals.values(), key=lambda rows: (len(rows), rows[0].n), default=[])
        self.name = self.rows[0].instance if self.rows else ""
        self.best = max((row.objective or 0 for row in self.rows), default=0)
        self.traces: dict[str, dict[str, list[float]]] = {row.run_id: {} for row in self.rows}
        for record in read_records(folder):
            if record.run_id in self.traces:
                self.traces[record.run_id] = record.result.trace

    def convergence(self) -> Picture | None:
        if not any(self._series(row, "seconds", "objective") for row in self.rows):
            return None
        plot = Plot(self.methods, "seconds", "distance from the best value")
        for row in self.rows:
            self._descent(plot, row, "objective", markevery=[-1])
            if self._series(row, "seconds", "bound"):
                self._descent(plot, row, "bound", marker="", linestyle=":")
        plot.logarithmic_x()
        plot.gaps_on_y()
        return plot.finish(
            f"Convergence on {self.name}: how far each method's best answer lay below the best "
            "value found, and (dotted) how far its upper bound lay above. A mark is the end of "
            "a run; a method that keeps no timed trace has only that."
        )

    def profit_by_step(self) -> Picture | None:
        plot = self._by_step("objective", "share of the best value")
        plot.axes.yaxis.set_major_formatter(PercentFormatter(self.best or 1, decimals=0))
        plot.axes.set_yticks([self.best * fifth / 5 for fifth in range(6)])
        return plot.finish(f"The profit at each step on {self.name}.")

    def multiplier_by_step(self) -> Picture | None:
        plot = self._by_step("multiplier", "multiplier")
        plot.axes.set_yscale("symlog", linthresh=1)
        plot.axes.yaxis.set_major_formatter(lambda value, _: f"{value:g}")
        return plot.finish(f"The capacity's Lagrange multiplier at each step on {self.name}.")

    def _descent(self, plot: Plot, row: Row, name: str, **look: object) -> None:
        points = [*self._series(row, "seconds", name), (row.seconds, getattr(row, name))]
        known = [(time, value) for time, value in points if value is not None]
        times = [max(time, SHORTEST_TIME) for time, _ in known]
        gaps = [abs(self.best - value) / self.best for _, value in known]
        plot.draw(row.method, times, gaps, drawstyle="steps-post", **look)

    def _by_step(self, name: str, label: str) -> Plot:
        plot = Plot(self.methods, "step", label)
        plot.axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        for row in self.rows:
            trace = self.traces[row.run_id]
            if "seconds" not in trace and (values := trace.get(name)):
                steps, shown = zip(*_thinned(list(enumerate(values, 1))), strict=True)
                plot.draw(row.method, steps, shown, markevery=[-1])
        return plot

    def _series(self, row: Row, x: str, y: str) -> Sequence[tuple[float, float]]:
        trace = self.traces[row.run_id]
        return _thinned(list(zip(trace.get(x, []), trace.get(y, []), strict=False)))


def _thinned(points: Sequence[tuple[float, float]]) -> Sequence[tuple[float, float]]:
    """Evenly spaced points, the first and the last among them."""
    return [*points[: -1 : len(points) // _MOST_POINTS + 1], *points[-1:]]
