from dataclasses import replace

import pytest

from sweeps.cli import main
from tests.sweeps.report.journals import MACHINE, Run, write_sweep

BASE = Run("a", "i", 1000)
GATE = "--fail-on-regression"


@pytest.fixture
def compare(tmp_path, capsys):
    def status_and_text(first, second, *flags, **second_plan):
        write_sweep(tmp_path / "a", first)
        write_sweep(tmp_path / "b", second, **second_plan)
        with pytest.raises(SystemExit) as ending:
            main(["compare", str(tmp_path / "a"), str(tmp_path / "b"), *flags])
        return ending.value.code, " ".join("".join(capsys.readouterr()).split())

    return status_and_text


@pytest.mark.parametrize(
    ("change", "flags", "status", "phrase"),
    [
        ({}, [], 0, "No regression."),
        ({"objective": 1001}, [], 0, "a i 0 1000 feasible 1001 feasible"),
        ({"status": "optimal"}, [], 0, "Better in B"),
        ({"objective": 999}, [], 1, "a i 0 1000 feasible 999 feasible"),
        ({"objective": 999}, ["--tolerance", "0.001"], 0, "No regression."),
        ({"objective": 998}, ["--tolerance", "0.001"], 1, "Worse in B"),
        ({"status": "time_limit"}, [], 1, "1 run with a worse objective or status"),
        ({"status": "error", "objective": None}, [], 1, "1000 feasible error"),
        ({"status": None}, [], 1, "1 run missing in B"),
        ({"repetition": 1}, [], 1, "1 run missing in B"),
        ({"content": "edited", "objective": 2000}, [], 1, "1 run on another instance"),
        ({"seconds": 3}, [], 0, "1.00 3.00 3.00"),
        ({"seconds": 3}, ["--max-slowdown", "2"], 1, "a takes 3.00 times as long"),
        ({"seconds": 3}, ["--max-slowdown", "4"], 0, "No regression."),
        ({"solver": "scip"}, [], 0, "a ran on a in A and on scip in B."),
        ({"machine": replace(MACHINE, cpu="CPU B")}, [], 0, "CPU models: CPU A; CPU B"),
    ],
)
def test_each_kind_of_change_is_named_and_judged(compare, change, flags, status, phrase):
    code, text = compare([BASE], [replace(BASE, **change)], GATE, *flags)
    assert code == status
    assert phrase in text


def test_a_regression_fails_only_when_asked(compare):
    code, text = compare([BASE], [replace(BASE, objective=1)])
    assert code == 0
    assert "Regression: 1 run" in text


def test_two_names_for_using_the_whole_limit_are_the_same_ending(compare):
    before = replace(BASE, seconds=599.9)
    code, text = compare([before], [replace(BASE, seconds=600.1, status="time_limit")], GATE)
    assert (code, "Worse" in text) == (0, False)


@pytest.mark.parametrize(("after", "status"), [(-1001, 1), (-999, 0)])
def test_a_negative_objective_is_worse_when_lower(compare, after, status):
    assert compare([Run("a", "i", -1000)], [Run("a", "i", after)], GATE)[0] == status


def test_a_lost_proof_of_infeasibility_is_a_regression(compare):
    proof = Run("a", "i", None, status="infeasible")
    assert compare([proof], [replace(proof, status="not_found")], GATE)[0] == 1


def test_a_loss_of_one_in_a_huge_objective_is_seen(compare):
    assert compare([Run("a", "i", 2**61 + 1)], [Run("a", "i", 2**61)], GATE)[0] == 1


def test_added_runs_and_another_limit_are_no_regression(compare):
    code, text = compare([BASE], [Run("b", "i"), BASE], GATE, limit=30)
    assert code == 0
    assert "The time limit differs: 600.0 in A, 30.0 in B." in text


def test_jitter_of_microseconds_is_no_slowdown(compare):
    before, after = replace(BASE, seconds=1e-5), replace(BASE, seconds=5e-5)
    assert compare([before], [after], GATE, "--max-slowdown", "1.5")[0] == 0


@pytest.mark.parametrize(
    ("first", "flags", "cause"),
    [
        ([BASE], ["--tolerance", "nan"], "--tolerance is a fraction"),
        ([BASE], ["--max-slowdown", "0.5"], "--max-slowdown is a factor"),
        ([replace(BASE, status=None)], [], "has no finished run"),
    ],
)
def test_bad_input_is_refused(compare, first, flags, cause):
    code, text = compare(first, [BASE], *flags)
    assert code == 2
    assert cause in text
