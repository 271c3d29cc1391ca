import json
from dataclasses import replace

import pytest

import qkp
from qkp.collections import KnownValue
from sweeps.bench.hybrid import hybrid
from sweeps.bench.hybrid_cases import Target
from sweeps.bench.hybrid_scores import curve, score

PAIR = qkp.Instance.from_matrix([[3, 4], [0, 5]], [1, 1], 2, name="pair")


def test_the_benchmark_reports_each_stage_on_what_it_recognises(shared_data, tmp_path, capsys):
    (tmp_path / "renamed.txt").write_bytes((shared_data / "standard/jeu_100_25_1.txt").read_bytes())
    hybrid(data=tmp_path, stages=True, records=tmp_path / "records", max_items=9)
    rows = [line.split() for line in capsys.readouterr().out.splitlines() if "standard" in line]
    assert len(rows) == 5
    assert ["standard", "hybrid", "1", "1", "0"] in [row[:5] for row in rows]
    assert not (tmp_path / "records").exists()


def test_a_class_and_a_generated_family_are_chosen_by_name(capsys):
    hybrid(only=["geo_300", "cliques"], sample=1)
    rows = [line.split()[:4] for line in capsys.readouterr().out.splitlines() if "hybrid " in line]
    assert rows == [["geo_300", "hybrid", "6", "6"], ["cliques", "hybrid", "1", "1"]]


def test_only_a_beaten_value_leaves_a_record(tmp_path):
    values = KnownValue(11, ""), KnownValue(11.96, "", 0.05), KnownValue(13, ""), None
    graph = [Target(PAIR, value) for value in values]
    rows = [line.split()[1:5] for line in score("toy", [graph], qkp.solve, False, tmp_path)]
    assert ["hybrid", "3", "2", "1"] in rows
    record = json.loads((tmp_path / "pair.jsonl").read_text())
    assert record == {"capacity": 2, "objective": 12, "published": 11, "items": [0, 1]}


def test_the_curve_shows_what_was_held_at_each_moment():
    def solve(instance, spec):
        return replace(qkp.solve(instance, spec), improvements=[[0.05, 6], [2.0, 12]])

    (row,) = curve("toy", [[Target(PAIR, None)]], solve, limit=10)
    assert row.split()[2::2] == ["100.00000%", "50.00000%", "50.00000%", "0.00000%", "0.00000%"]


def test_a_folder_without_known_instances_is_refused(tmp_path):
    with pytest.raises(qkp.InputError, match="published value"):
        hybrid(data=tmp_path)
