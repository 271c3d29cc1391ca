import subprocess
import sys
from dataclasses import replace

import pytest
from rich.cells import cell_len

from sweeps.report.writing import print_summary
from tests.sweeps.report.journals import MACHINE, Run, write_sweep


@pytest.fixture
def summary(tmp_path, capsys):
    def printed(runs, **plan):
        print_summary(write_sweep(tmp_path, runs, **plan))
        return capsys.readouterr().out

    return printed


def rows_of(text, first):
    """The lines that start with the word `first`, with single spaces."""
    return [" ".join(line.split()) for line in text.splitlines() if line.split()[:1] == [first]]


def test_table_1_has_the_papers_figures_beside_ours(summary):
    runs = [
        Run("rollout", "i0", 90, 0.001),
        Run("rollout", "i1", 96, 0.003),
        Run("original", "i0", 100, 10, solver="cplex"),
        Run("original", "i1", 80, 600, "time_limit", solver="cplex", bound=120),
        Run("exact", "i0", 100, 0.5, "optimal"),
        Run("exact", "i1", 100, 1.5, "optimal"),
    ]
    text = summary(runs, paper_table=1, reference="original")
    # The paper's gap has no sign: rollout lies 10% below the solver once, and 20% above it once.
    assert rows_of(text, "50") == [
        "50 0.8 2 0.00200 2.985 15.00% 8.9% 305 35.346 cplex 1/2",
        "50 0.8 7.00% 10.00% 1.00 0%",
    ]
    assert rows_of(text, "original") == ["original cplex 2/2 305 0% 10.00% 10.00% 50.00% (1) 1"]


def test_table_2_marks_our_rows_and_names_each_solver_that_ran(summary):
    runs = [
        Run("mccormick", "small", n=10, solver="cplex", bound=100),
        Run("mccormick", "i0", n=200, solver="scip", bound=101),
        Run("mccormick", "i1", n=200, solver="highs", bound=103),
        Run("mccormick", "i2", None, status="licence_limit", n=200, solver="cplex"),
    ]
    text = summary(runs, paper_table=2, reference="mccormick")
    assert rows_of(text, "*10")[0].startswith("*10 0.8 1 - - - - 1.00 - 0% -")
    means = "200 0.8 3 - 206.114 - 10.8% 1.00 (2) 342.467 2.00% (2) 0.383%"
    assert rows_of(text, "200")[0] == f"{means} highs 1, scip 1 0/3"


def test_a_papers_table_survives_having_its_methods_replaced(summary):
    text = summary([Run("greedy", "i", seconds=0.25)], paper_table=1)
    assert rows_of(text, "50") == ["50 0.8 1 - 2.985 - 8.9% - 35.346 - -", "50 0.8 0.250 -"]


def test_failures_come_first_and_unexplained_ones_lead(summary):
    runs = [Run("a", f"i{k}", None, status="licence_limit", message=f"n={k}") for k in range(3)]
    text = summary([*runs, Run("b", "i0", None, status="error", message="Oops"), Run("b", "i1")])
    assert text.splitlines()[:3] == [
        "4 of 5 runs failed.",
        "b, error on i0: Oops",
        "a, licence_limit on i0 and 2 more: n=0 (runs.csv has 2 other messages)",
    ]


def test_a_quick_or_partial_sweep_says_so(summary):
    text = summary([Run("a", "i0"), Run("a", "i1", status=None)], quick=True)
    assert text.startswith("A trial (quick, partial)\n")
    assert "1 of 2 runs done" in text


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ({"cpu": "CPU B"}, ["These tables mix CPU models: CPU A; CPU B."]),
        ({"code": "code-b"}, ["These tables mix versions of the code: code-a; code-b."]),
        ({"versions": {"numba": "0.69"}}, ["These tables mix versions of numba: 0.68; 0.69."]),
        ({"node": "node-2"}, []),
    ],
)
def test_unlike_machines_in_one_table_are_pointed_out(summary, change, warning):
    runs = [Run("a", "i0"), Run("a", "i1", machine=replace(MACHINE, **change))]
    assert rows_of(summary(runs), "These") == warning


def test_a_refuted_proof_is_pointed_out(summary):
    text = summary([Run("a", "i", 99, status="optimal"), Run("b", "i", 100)])
    assert "1 run claimed an optimum that a better value refutes, such as a on i." in text


def test_long_names_are_neither_cut_nor_wrapped(summary):
    names = [f"hybrid:{'option=value,' * 3}背包={k}" for k in range(6)]
    text = summary([Run(name, "i", bound=101) for name in names], paper_table=1)
    assert max(map(cell_len, text.splitlines())) <= 120
    assert all(text.count(name) >= 2 for name in names)


def test_names_cannot_drive_the_terminal(summary):
    name = "\x1b[2J[bold]x\n"
    runs = [Run(name, name, None, status="error", message=name, group=name), Run("a", "i")]
    text = summary(runs, title=name, reference=name, paper_table=1)
    assert "\x1b" not in text
    assert r"\x1b[2J[bold]x\n" in text


def test_the_summary_and_runs_csv_load_no_slow_library(tmp_path):
    write_sweep(tmp_path, [Run("a", "i0"), Run("a", "i1", seconds=2)])
    program = """
import pathlib, sys
from sweeps.report.writing import load_outcome, print_summary, write_runs_csv
outcome = load_outcome(folder := pathlib.Path(sys.argv[1]))
print_summary(outcome)
write_runs_csv(folder, outcome)
assert not {"matplotlib", "scipy", "jinja2"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program, tmp_path], check=True)
