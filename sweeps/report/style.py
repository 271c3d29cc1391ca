"""How every figure looks, and how it becomes files."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullLocator, PercentFormatter
from numpy.typing import ArrayLike

from sweeps.text import printable
from tracking import METHOD_COLOURS

SHORTEST_TIME = 1e-6  # zero has no ratio and no place on a logarithmic axis
# Nobody can tell fifteen colours apart, so markers and dashes differ too.
_MARKERS = "osD^vPX<>ph*d"
_DASHES = ("-", "--", "-.", (0, (5, 1, 1, 1, 1, 1)))
WIDTH, _PLOT_HEIGHT, _LEGEND_LINE = 4.8, 3.1, 0.17  # inches
_LEGEND_WIDTH = 54  # characters
_SETTINGS: dict[str, Any] = {
    "text.parse_math": False,  # a dollar sign in a name is a dollar sign
    "font.size": 9,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.handlelength": 3,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E6E6E6",
    "lines.linewidth": 1.4,
    "lines.markersize": 5,
    "svg.fonttype": "none",
    "svg.hashsalt": "qkp",  # the same journal gives the same bytes
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}


@dataclass(frozen=True)
class Picture:
    caption: str
    svg: bytes
    pdf: bytes
    shown: bool  # one that adds nothing to the page is only written to its files


class Plot:
    """One pair of axes. A method looks the same in every plot of a sweep."""

    def __init__(self, methods: Sequence[str], x_label: str, y_label: str) -> None:
        self._figure = Figure(layout="constrained")
        self.axes: Axes = self._figure.add_subplot(xlabel=x_label, ylabel=y_label)
        self._methods = list(methods)
        self._drawn: set[str] = set()

    def draw(self, method: str, x: ArrayLike, y: ArrayLike, **changes: Any) -> None:
        self._drawn.add(method)
        self.axes.plot(x, y, **self._look(method) | changes)

    def logarithmic_x(self) -> None:
        self.axes.set_xscale("log")
        _plain_ticks(self.axes.xaxis, *self.axes.get_xlim())

    def logarithmic_y(self) -> None:
        self.axes.set_yscale("log")
        _plain_ticks(self.axes.yaxis, *self.axes.get_ylim())

    def gaps_on_y(self) -> None:
        """Logarithmic above 0.01% and linear below, so that a gap of zero has a place."""
        low, high = self.axes.dataLim.intervaly
        self.axes.set_yscale("symlog", linthresh=1e-4, linscale=0.7)
        self.axes.set_ylim(min(2 * low, -3e-5), max(2 * high, 1.5e-3))
        self.axes.yaxis.set_minor_locator(NullLocator())
        self.axes.yaxis.set_major_formatter(lambda gap, _: f"{100 * gap:g}%")

    def shares_on_y(self) -> None:
        self.axes.set_ylim(-0.03, 1.03)
        self.axes.yaxis.set_major_formatter(PercentFormatter(1))

    def curve(self, method: str, x: ArrayLike, y: ArrayLike) -> None:
        """Steps over many points. The marks are staggered, as curves often coincide."""
        every = max(np.size(x) // 5, 1)
        marks = slice(every * self._methods.index(method) // len(self._methods), None, every)
        self.draw(method, x, y, drawstyle="steps-post", markevery=marks)

    def finish(self, caption: str, covers: str, *, shown: bool = True) -> Picture | None:
        """The plot with its legend, or nothing if nothing was drawn."""
        methods = [method for method in self._methods if method in self._drawn]
        if not methods:
            return None
        self._add_legend(methods)
        return picture(self._figure, caption, covers, shown=shown)

    def _add_legend(self, methods: list[str]) -> None:
        """Below the axes. The figure grows to hold it."""
        names = [printable(method) for method in methods]
        columns = 2 if max(map(len, names)) <= _LEGEND_WIDTH // 2 else 1
        # The space keeps Matplotlib from hiding a name that starts with an underscore.
        labels = [" " + textwrap.fill(name, _LEGEND_WIDTH) for name in names]
        marks = [Line2D([], [], **self._look(method)) for method in methods]
        self._figure.legend(marks, labels, loc="outside lower center", ncols=columns)
        lines = math.ceil(sum(label.count("\n") + 1 for label in labels) / columns)
        self._figure.set_size_inches(WIDTH, _PLOT_HEIGHT + _LEGEND_LINE * lines)

    def _look(self, method: str) -> dict[str, Any]:
        index = self._methods.index(method)
        return {
            "color": METHOD_COLOURS[index % len(METHOD_COLOURS)],
            "marker": _MARKERS[index % len(_MARKERS)],
            "linestyle": _DASHES[index % len(_DASHES)],
        }


def picture(figure: Figure, caption: str, covers: str, *, shown: bool = True) -> Picture:
    """A figure that `covers` only some instances says so itself, as it travels without the page."""
    if covers:
        figure.suptitle(f"Covers {covers}", fontsize="medium")
    svg, pdf = io.BytesIO(), io.BytesIO()
    figure.savefig(svg, format="svg", metadata={"Date": None})
    figure.set_layout_engine(None)  # laid out once is enough
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return Picture(caption, svg.getvalue(), pdf.getvalue(), shown)


@contextmanager
def house_style() -> Iterator[None]:
    """Our settings in place of the user's, which might, say, pass names to LaTeX."""
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def _plain_ticks(axis: Axis, low: float, high: float) -> None:
    steps = (1, 2, 5) if high / low < 300 else (1,)
    axis.set_major_locator(LogLocator(subs=steps, numticks=7))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(lambda value, _: f"{value:g}")
