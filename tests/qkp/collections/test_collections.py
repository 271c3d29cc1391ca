import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import qkp
from qkp.collections.best_known import best_known
from qkp.collections.large import CAPACITY_SHARES, LARGE_GRAPHS, large_instances

RECORDS = Path(__file__).parents[3] / "docs" / "records"


def test_the_second_large_graph_follows_the_published_recipe():
    random = np.random.RandomState(24)
    for percent in (5, 10):
        profits = random.randint(1, 101, (500, 500))
        matrix = np.triu(profits.T * (random.rand(500, 500) < percent / 100))
        weights = random.randint(1, 51, 500)
    expected = [
        qkp.Instance.from_matrix(matrix, weights, int(share * weights.sum())).digest
        for share in CAPACITY_SHARES
    ]
    assert [each.digest for each in large_instances("large_500_10")] == expected


def test_large_graphs_have_their_published_entry_counts_in_any_order():
    published = {"large_1000_5": 25060, "large_500_5": 6264, "large_500_100": 125250}
    for name, entries in published.items():
        graph = large_instances(name)[0]
        assert (graph.name, graph.n) == (name, LARGE_GRAPHS[name][0])
        assert graph.n_pairs + np.count_nonzero(graph.linear) == entries


def test_a_mistyped_large_graph_is_refused_with_the_nearest_name():
    with pytest.raises(qkp.InputError, match="Did you mean 'large_500_5'"):
        large_instances("large500_5")


def test_a_published_value_follows_the_content_and_not_the_name():
    instance = large_instances("large_500_5")[0]
    assert best_known(replace(instance, name="anything")) == 9872
    assert best_known(instance.with_capacity(instance.capacity + 1)) is None
    assert best_known(replace(qkp.generate(500, 0.05), name=instance.name)) is None


def test_the_shipped_values_agree_with_the_published_table(shared_data):
    with (shared_data / "best_known.csv").open() as file:
        rows = list(csv.DictReader(file))
    for path in [*shared_data.glob("standard/*.txt"), *shared_data.glob("team/*.txt")]:
        published = [float(row["best_known"]) for row in rows if row["instance"] == path.stem]
        assert [best_known(each) for each in qkp.read_all(path)] == published


def test_the_records_on_graphs_of_up_to_2000_items_fit_and_beat_the_published_values():
    small = [name for name, (n, _) in LARGE_GRAPHS.items() if n <= 2000]
    files = [file for name in small if (file := RECORDS / f"{name}.jsonl").exists()]
    assert files
    for file in files:
        graph = large_instances(file.stem)[0]
        for record in map(json.loads, file.read_text().splitlines()):
            instance = graph.with_capacity(record["capacity"])
            assert instance.fits(record["items"])
            assert instance.objective(record["items"]) == record["objective"]
            assert record["objective"] > record["published"] == best_known(instance)
