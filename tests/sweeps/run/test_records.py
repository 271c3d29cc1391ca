"""The published records, and the command that adds to them."""

import csv
import json
from pathlib import Path

import pytest

import qkp
from qkp.collections import OURS, OurResult, known_value, public_graphs, read_our_results
from qkp.problem import Result, Status
from sweeps import Sweep
from sweeps.plan import plan_work
from sweeps.run import fold_into_records
from sweeps.run.record_tables import instance_table, summary_page
from tracking import Journal, Record

ROOT = Path(__file__).parents[3]
SHIPPED = Path("qkp/collections/ours.csv")
RECORDS = Path("docs/records")


@pytest.fixture
def fold(tmp_path):
    """Stores one claimed answer to large_1000_5@2580, and folds it into an empty checkout."""
    (tmp_path / SHIPPED).parent.mkdir(parents=True)
    (tmp_path / SHIPPED).write_text("instance,digest,capacity,value,bound\n")

    def run(method, items, objective, bound=None):
        work = plan_work(Sweep(name="s", methods=method, collections="large_1000_5"), "")
        job = next(job for job in work.jobs.values() if job.spec.instance["capacity"] == 2580)
        claims = {"items": items, "objective": objective, "bound": bound, "capacity": 2580}
        result = Result(method=method, solver=method, status=Status.FEASIBLE, seconds=0, **claims)
        run_id, folder = job.spec.run_id, tmp_path / f"{method} {objective} {bound}"
        with Journal(folder) as journal:
            journal.append(work.plan)
            label = work.plan.runs[run_id]
            journal.append(Record(run_id, job.spec, label, result, work.plan.driver, 0))
        return fold_into_records([folder], tmp_path)

    return run


def solutions(root, graph):
    lines = (root / RECORDS / f"{graph}.jsonl").read_text().splitlines()
    return {line["capacity"]: line for line in map(json.loads, lines)}


def test_values_only_rise_and_bounds_only_fall(fold, tmp_path):
    record = solutions(ROOT, "large_1000_5")[2580]
    items, value = record["items"], record["objective"]
    assert fold("hybrid", [], 0, value + 50) == []
    assert not (tmp_path / RECORDS / "large_1000_5.jsonl").exists()
    assert fold("original", items, value, value) == [f"large_1000_5@2580: {value}"]
    assert list(read_our_results(tmp_path / SHIPPED).values()) == [OurResult(value, value + 50)]
    assert fold("exact", items, value, value) == [f"large_1000_5@2580: {value}, proven"]
    assert fold("hybrid", [], 0, value + 9) == []
    assert solutions(tmp_path, "large_1000_5")[2580]["items"] == items
    row = f"large,large_1000_5,1000,2580,123246,{value},{value},yes,ours\n"
    assert row in (tmp_path / RECORDS / "instances.csv").read_text()
    assert "| `large` | 144 | 144 | 1 | 1 | 1 |" in (tmp_path / RECORDS / "summary.md").read_text()


@pytest.mark.parametrize(
    ("claim", "cause"),
    [(([0], 10**6), "does not check out"), (([], 0, 1000), "1000 is below the value 123246")],
)
def test_a_false_claim_changes_nothing(fold, tmp_path, claim, cause):
    with pytest.raises(qkp.InputError, match=cause):
        fold("exact", *claim)
    assert not read_our_results(tmp_path / SHIPPED)
    assert not (tmp_path / RECORDS).exists()


def test_the_published_tables_say_what_the_package_ships():
    ours = read_our_results(ROOT / SHIPPED)
    assert (ROOT / RECORDS / "instances.csv").read_text() == instance_table(ours)
    assert (ROOT / RECORDS / "summary.md").read_text() == summary_page(ours)


def test_every_value_that_is_ours_has_a_solution_and_the_quick_ones_check_out():
    with (ROOT / RECORDS / "instances.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["best_is"] == "ours"]
    for row in rows:
        solution = solutions(ROOT, row["graph"])[int(row["capacity"])]
        assert solution["objective"] == float(row["best"])
    checked = 0
    for graph in {public_graphs()[row["graph"]] for row in rows}:
        for instance in graph.instances() if graph.collection.recipe and graph.n <= 1000 else []:
            if (known := known_value(instance)).source == OURS:
                items = solutions(ROOT, graph.name)[instance.capacity]["items"]
                assert instance.fits(items)
                assert instance.objective(items) == known.value
                checked += 1
    assert checked >= 4
