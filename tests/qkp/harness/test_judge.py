import sys

import pytest

import qkp
from qkp import Answer, Status
from qkp.harness.judge import judge
from qkp.harness.method import plug_ins

INSTANCE = qkp.Instance.from_matrix([[5, 2, 0], [0, 3, 0], [0, 0, 1]], [1, 1, 1], 2)


@pytest.mark.parametrize(
    ("answer", "status", "message"),
    [
        (Answer([1, 0], bound=10.7), "optimal", ""),
        (Answer([0, 1], bound=11), "feasible", ""),
        (Answer([0], status=Status.OPTIMAL), "feasible", ""),
        (Answer([0, 1], bound=9), "error", "below its own objective"),
        (Answer([0, 1, 2]), "error", "over the capacity"),
        (Answer([0, 0]), "error", "more than once"),
        (Answer([-1]), "error", "no item -1"),
        (Answer([True, False, True]), "error", "not a mask"),
        (Answer(7), "error", "got int"),
        (Answer(None), "error", "no items"),
    ],
)
def test_no_claim_is_taken_on_trust(answer, status, message):
    result = judge(INSTANCE, answer, "spec", "name", 0.0)
    assert result.status == status
    assert message in result.message
    assert (result.objective is None) == (status == "error")


def test_a_method_can_come_from_an_entry_point(tmp_path, monkeypatch, request):
    (tmp_path / "plugged.py").write_text("def first(instance, limits, seed, k=1): return range(k)")
    (info := tmp_path / "plugged-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: plugged\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[qkp.methods]\nfirst = plugged:first\n")
    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path)])
    plug_ins.cache_clear()
    request.addfinalizer(plug_ins.cache_clear)
    assert qkp.solve(INSTANCE, "first:k=2").objective == 10
