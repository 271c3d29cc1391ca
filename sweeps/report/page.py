"""The report: one HTML page that needs no script and no other file, and its parts as files."""

from base64 import b64encode
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from sweeps.report import figures, notices, paired, tables
from sweeps.report.cells import Grid
from sweeps.report.exports import as_csv, as_markdown
from sweeps.report.files import write_atomically
from sweeps.report.latex import as_latex
from sweeps.report.paper import PaperLayout
from sweeps.report.provenance import provenance
from sweeps.report.style import Picture, house_style
from sweeps.report.table import Table
from sweeps.report.traces import Example
from sweeps.text import printable


def write_page(folder: Path, grid: Grid) -> Path:
    paper = PaperLayout(grid)
    headline = [paper.reproduction(), paper.continuation(), tables.overview(grid)]
    details = [tables.quality(grid), tables.times(grid)]
    tests = [paired.by_quality(grid), paired.by_time(grid)]
    pictures = _pictures(grid, folder)

    # Only files with our names are removed, so that a user's own files in these folders stay.
    for table in [*headline, *details, *tests]:
        _export_table(folder / "tables", table, grid.plan.name)
    for name, picture in pictures.items():
        _export_picture(folder / "figures", name, picture)

    template = _environment().get_template("report.html.jinja")
    page = template.render(
        title=notices.heading(grid),
        scope=notices.scope(grid),
        failures=notices.failures(grid),
        cautions=list(notices.cautions(grid)),
        headline=headline,
        details=details,
        tests=tests,
        pictures={name: picture for name, picture in pictures.items() if picture},
        provenance=provenance(grid),
    )
    write_atomically(path := folder / "report.html", page)
    return path


def _pictures(grid: Grid, folder: Path) -> dict[str, Picture | None]:
    example = Example(grid, folder)
    with house_style():
        return {
            "gap-against-time": figures.gap_against_time(grid),
            "convergence": example.convergence(),
            "profile-tight": figures.profile(grid, tolerance=1e-4),  # where MIP solvers stop
            "profile-loose": figures.profile(grid, tolerance=0.01),
            "time-by-size": figures.time_by_size(grid),
            "gap-by-size": figures.gap_by_size(grid),
            "profit-by-step": example.profit_by_step(),
            "multiplier-by-step": example.multiplier_by_step(),
        }


def _export_table(folder: Path, table: Table, sweep: str) -> None:
    texts = {"md": as_markdown(table), "csv": as_csv(table), "tex": as_latex(table, sweep)}
    for suffix, text in texts.items():
        path = folder / f"{table.name}.{suffix}"
        if len(table):
            write_atomically(path, text)
        else:
            path.unlink(missing_ok=True)


def _export_picture(folder: Path, name: str, picture: Picture | None) -> None:
    for suffix in ("svg", "pdf"):
        path = folder / f"{name}.{suffix}"
        if picture:
            write_atomically(path, getattr(picture, suffix))
        else:
            path.unlink(missing_ok=True)


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("sweeps.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"printable": printable, "base64": lambda svg: b64encode(svg).decode()}
    return environment
