"""The runs that MLflow loads first, read as its dashboard reads them."""

from collections import Counter
from dataclasses import replace
from datetime import datetime

import pytest

from tests.tracking.mlflow_support import (
    append,
    client_of,
    logged,
    make_plan,
    make_record,
    make_sweep,
    mirror_here,
)
from tracking.mirror.first_page import PAGE
from tracking.store import tracking_uri


def runs_of(method, count, groups):
    records = (make_record(repetition, method) for repetition in range(count))
    return [
        replace(record, label=replace(record.label, group=f"row {place % groups}"))
        for place, record in enumerate(records)
    ]


def first_page(uri):
    runs = client_of(uri).search_runs(["1"], max_results=PAGE, order_by=["start_time DESC"])
    return Counter((run.data.tags["qkp.kind"], run.data.params.get("method")) for run in runs)


@pytest.mark.parametrize("groups", [1, 120])
def test_it_shows_every_method_alike_even_when_one_is_added_later(tmp_path, folder, groups):
    uri = tracking_uri(tmp_path, None)
    records = [*runs_of("a", 120, groups), *runs_of("b", 120, groups)]
    mirror_here(make_sweep(folder, records), uri)
    added = runs_of("c", 120, groups)
    append(folder, make_plan(folder.name, records + added), *added)
    mirror_here(folder, uri)

    page = first_page(uri)
    assert page["sweep", None] == 1
    assert page["solve", "a"] == page["solve", "b"] == page["solve", "c"] >= 20
    assert page["summary", "a"] == page["summary", "b"] == page["summary", "c"] >= 1

    started = {record.run_id: record.started for record in records + added}
    solves = logged(uri, folder)
    assert len(solves) == len(started)
    for run in solves:
        moved = run.data.tags.get("qkp.started")
        told = datetime.fromisoformat(moved).timestamp() if moved else run.info.start_time / 1000
        assert told == pytest.approx(started[run.data.tags["qkp.run_id"]], abs=0.002)
        assert run.info.end_time - run.info.start_time == 250
