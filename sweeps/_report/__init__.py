"""What a sweep showed: runs.csv, the summary for the terminal, and the report.

    cells, stats                       the numbers
    tables, paper, paired              those as `Table`s
    notices, provenance                what must be said beside them
    terminal, exports, latex, page     all that as plain text, Markdown, CSV, LaTeX and HTML
    figures, traces, style             the plots
    changes, comparison                two sweeps side by side

SciPy, Jinja and Matplotlib load only in `write_report`, so that the summary is instant.
"""

from dataclasses import fields
from pathlib import Path

from sweeps._report.cells import Grid
from sweeps._report.exports import csv_text
from sweeps._report.files import write_atomically
from sweeps._report.terminal import summary_text
from tracking.rows import Outcome, Row, load_outcome


def write_runs_csv(folder: Path, outcome: Outcome) -> None:
    names = [field.name for field in fields(Row)]
    rows = ([getattr(row, name) for name in names] for row in outcome.rows)
    write_atomically(folder / "runs.csv", csv_text([names, *rows]))


def print_summary(outcome: Outcome) -> None:
    print(summary_text(Grid(outcome)), flush=True)


def write_report(folder: Path, outcome: Outcome | None = None) -> Path:
    """Write runs.csv, tables/, figures/ and report.html, and return the path of the last."""
    from sweeps._report.page import write_page

    outcome = outcome or load_outcome(folder)
    write_runs_csv(folder, outcome)
    return write_page(folder, Grid(outcome))
