"""Writes runs.csv and the report, and prints the summary."""

from dataclasses import fields
from pathlib import Path

from sweeps.report.cells import Grid
from sweeps.report.exports import csv_text
from sweeps.report.files import write_atomically
from sweeps.report.terminal import summary_text
from tracking import Outcome, Row, load_outcome


def write_runs_csv(folder: Path, outcome: Outcome) -> None:
    names = [field.name for field in fields(Row)]
    rows = ([getattr(row, name) for name in names] for row in outcome.rows)
    write_atomically(folder / "runs.csv", csv_text([names, *rows]))


def print_summary(outcome: Outcome) -> None:
    print(summary_text(Grid(outcome)), flush=True)


def write_report(folder: Path, outcome: Outcome | None = None) -> Path:
    """Write runs.csv, tables/, figures/ and report.html, and return the path of the last."""
    from sweeps.report.page import write_page

    outcome = outcome or load_outcome(folder)
    write_runs_csv(folder, outcome)
    return write_page(folder, Grid(outcome))
