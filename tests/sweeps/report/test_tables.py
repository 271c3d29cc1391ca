"""The numbers in the tables, read back from their CSV form."""

import csv
import math

import pytest

from sweeps.report import paired, tables
from sweeps.report.cells import Grid
from sweeps.report.exports import as_csv
from sweeps.report.figures import solved_times
from tests.sweeps.report.journals import Run, write_sweep


@pytest.fixture
def grid_of(tmp_path):
    return lambda runs, **plan: Grid(write_sweep(tmp_path, runs, **plan))


def read(table):
    return list(csv.DictReader(as_csv(table).splitlines()))


def duel(objectives, repetitions=1):
    """Method a always finds 100, and b the given objectives."""
    return [
        Run(method, f"i{index}", value, repetition=repetition)
        for index, objective in enumerate(objectives)
        for method, value in (("a", 100), ("b", objective))
        for repetition in range(repetitions)
    ]


def test_a_failed_run_is_counted_and_charged_but_cannot_lower_the_mean_time(grid_of):
    runs = [
        Run("a", "i0", seconds=2, status="optimal"),
        Run("a", "i1", seconds=104, status="time_limit"),
        Run("a", "i2", None, seconds=0.001, status="licence_limit"),
        Run("a", "i3", status=None),
    ]
    [row] = read(tables.times(grid_of(runs, limit=100)))
    assert (row["runs"], row["runs out of"]) == ("2", "4")
    assert (row["proven optimal"], row["at limit"]) == ("1", "1")
    assert (float(row["seconds mean"]), row["seconds mean runs"]) == (53, "2")
    assert float(row["seconds SGM"]) == pytest.approx((2.001 * 100.001**2) ** (1 / 3) - 0.001)
    assert row["seconds SGM runs"] == "3"


def test_without_a_limit_an_unsolved_run_is_charged_the_longest_time(grid_of):
    runs = [Run("a", "i", seconds=7), Run("b", "i", None, seconds=0.1, status="error")]
    _, failed = read(tables.overview(grid_of(runs, limit=None)))
    assert float(failed["seconds SGM"]) == pytest.approx(7)


def test_a_beaten_record_is_a_negative_gap(grid_of):
    grid = grid_of([Run("a", "i", 101, best_known=100)], reference="best-known")
    assert float(read(tables.overview(grid))[0]["gap mean"]) == pytest.approx(-0.01)


@pytest.mark.parametrize("repetitions", [1, 20])
def test_repetitions_on_one_instance_add_no_certainty(grid_of, repetitions):
    grid = grid_of(duel([99, 98, 97], repetitions))
    _, b = read(tables.overview(grid))
    assert float(b["gap mean"]) == pytest.approx(0.02)
    assert float(b["gap mean ci95"]) == pytest.approx(4.303 * 0.01 / math.sqrt(3), rel=1e-3)
    [test] = read(paired.by_quality(grid))
    assert (test["A wins"], test["p"]) == ("3", "0.25")
    assert test["verdict"] == "3 instances cannot tell"


@pytest.mark.parametrize(
    ("objectives", "record", "verdict"),
    [
        (range(90, 100), ("10", "0", "0"), "A wins"),
        (range(101, 111), ("0", "0", "10"), "B wins"),
        (range(95, 105), ("5", "1", "4"), "10 instances cannot tell"),
        ([100] * 10, ("0", "10", "0"), "always tied"),
    ],
)
def test_a_paired_comparison_states_its_verdict(grid_of, objectives, record, verdict):
    [test] = read(paired.by_quality(grid_of(duel(objectives))))
    assert (test["A wins"], test["A ties"], test["A losses"]) == record
    assert test["verdict"] == verdict


def test_holms_correction_covers_all_pairs_of_methods(grid_of):
    runs = duel(range(90, 96)) + [Run("c", f"i{index}", 50 + index) for index in range(6)]
    tests = read(paired.by_quality(grid_of(runs)))
    assert [float(test["p"]) for test in tests] == pytest.approx([3 * 2 / 2**6] * 3)


def test_a_quick_failure_loses_on_both_counts_and_an_unfinished_pair_is_left_out(grid_of):
    runs = [Run("a", "i0", seconds=9), Run("b", "i0", None, seconds=0.01, status="error")]
    grid = grid_of([*runs, Run("a", "i1"), Run("b", "i1", status=None)])
    for table in (paired.by_quality(grid), paired.by_time(grid)):
        [test] = read(table)
        assert (test["A wins"], test["A ties"], test["A losses"]) == ("1", "0", "0")


def test_a_profile_counts_neither_a_poor_answer_nor_a_time_out_as_solved(grid_of):
    runs = [
        Run("hasty", "i", 995, seconds=0.001),
        Run("careful", "i", 1000, seconds=2),
        Run("late", "i", 1000, seconds=600, status="time_limit"),
        Run("hasty", "not yet run by the others"),
    ]
    grid = grid_of(runs)
    assert solved_times(grid, 1e-4) == [{"careful": 2}]
    assert solved_times(grid, 0.01) == [{"hasty": 0.001, "careful": 2}]


def test_a_profile_holds_answers_to_the_best_known_value(grid_of):
    assert solved_times(grid_of([Run("a", "i", 90, best_known=100)]), 0.01) == [{}]
