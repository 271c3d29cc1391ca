import json

import pytest

import qkp
from sweeps.bench.hybrid import hybrid
from sweeps.bench.hybrid_scores import score


def test_the_benchmark_reports_each_stage_on_what_it_recognises(shared_data, tmp_path, capsys):
    (tmp_path / "renamed.txt").write_bytes((shared_data / "standard/jeu_100_25_1.txt").read_bytes())
    hybrid(data=tmp_path, records=tmp_path / "records", max_items=10)
    rows = [line.split() for line in capsys.readouterr().out.splitlines() if "standard" in line]
    assert len(rows) == 5
    assert ["standard", "hybrid", "1", "1", "0"] in [row[:5] for row in rows]
    assert not (tmp_path / "records").exists()


def test_only_a_beaten_value_leaves_a_record(tmp_path):
    instance = qkp.Instance.from_matrix([[3, 4], [0, 5]], [1, 1], 2, name="pair")
    graph = [(instance, 11), (instance.with_capacity(1), 5), (instance, 13)]
    rows = [line.split()[1:5] for line in score("toy", [graph], 0, tmp_path)]
    assert ["hybrid", "3", "2", "1"] in rows
    record = json.loads((tmp_path / "pair.jsonl").read_text())
    assert record == {"capacity": 2, "objective": 12, "published": 11, "items": [0, 1]}


def test_a_folder_without_known_instances_is_refused(tmp_path):
    with pytest.raises(qkp.InputError, match="published value"):
        hybrid(data=tmp_path)
