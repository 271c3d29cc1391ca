import csv

import numpy as np
import pytest

import qkp
from qkp.methods.exact import sparse
from qkp.methods.exact.exact import QUICK_NODES
from qkp.methods.exact.incumbent import Incumbent
from qkp.methods.exact.search import Search
from qkp.problem import DECIMAL_TOLERANCE
from tests.qkp.methods.exact.small import KINDS, all_answers, small_instance

STARTS = ("exact", "exact:start=empty")
kinds = pytest.mark.parametrize("kind", KINDS)


def assert_proves(instance, optimum, method):
    result = qkp.solve(instance, method)
    assert result.status == "optimal", (instance, result.message)
    if instance.integral:
        assert result.objective == result.bound == optimum
    else:
        assert result.objective == pytest.approx(optimum, rel=DECIMAL_TOLERANCE)
        assert result.bound >= optimum * (1 - 1e-14)  # the enumeration adds floats


@kinds
def test_agrees_with_brute_force_from_both_starts(kind):
    for seed in range(300):
        instance = small_instance(kind, seed)
        optimum = all_answers(instance)[1].max().item()
        for method in STARTS:
            assert_proves(instance, optimum, method)


@kinds
@pytest.mark.parametrize("bounds", ["cut", "planes", "convex"])
def test_each_family_of_bounds_alone_finds_the_optimum_from_the_runner_up(
    kind, bounds, monkeypatch
):
    """The runner-up fixes as much as a wrong answer can, and only a leaf may replace it."""
    monkeypatch.setattr(Incumbent, "offer_rounded", lambda *_: None)
    monkeypatch.setattr(sparse, "TIGHT_ROOM", 1 if bounds == "planes" else 0)
    if bounds != "convex":
        monkeypatch.setattr(sparse, "split_on_count", lambda *_: None)
    else:
        monkeypatch.setattr(sparse, "shrinks", lambda *_: False)
        monkeypatch.setattr("qkp.methods.exact.dense.TOLERATED_GAP", 1e100)
    for seed in range(300, 400):
        instance = small_instance(kind, seed)
        x, profits = all_answers(instance)
        runner_up = x[np.where(profits < profits.max(), profits, -1).argmax()].nonzero()[0]
        search = Search(instance._problem, tolerance=0)
        search.offer(runner_up)
        search.run()
        found = instance.objective(search.best.items)
        assert search.bound == search.best.profit
        assert found == (profits.max() if instance.integral else pytest.approx(profits.max()))


@pytest.mark.parametrize(
    ("n", "density", "family"), [(30, 0.8, "paper"), (30, 1, "standard"), (60, 0.25, "standard")]
)
def test_agrees_with_cplex_at_zero_gap(n, density, family):
    for seed in range(4):
        instance = qkp.generate(n, density, seed, family=family)
        reference = qkp.solve(instance, "original:solver=cplex,gap=0")
        assert (reference.solver, reference.status) == ("cplex", "optimal")
        for method in STARTS:
            assert_proves(instance, reference.objective, method)


@pytest.mark.parametrize("method", STARTS)
def test_proves_the_published_optima_of_the_standard_collection(method, shared_data):
    with (shared_data / "best_known.csv").open() as file:
        published = {row["instance"]: row["best_known"] for row in csv.DictReader(file)}
    paths = sorted((shared_data / "standard").glob("jeu_*.txt"))
    assert paths
    for path in paths:
        assert_proves(qkp.read(path), int(published[path.stem]), method)


def test_a_long_search_turns_to_the_full_heuristic():
    instance = qkp.generate(200, 0.5, seed=1, family="clique")
    result = qkp.solve(instance, "exact", time_limit=60)
    assert (result.status, result.objective) == ("optimal", 14 * 13 // 2)
    assert result.metrics["nodes"] <= QUICK_NODES


def test_equal_huge_profits_are_proven_without_trying_every_tie():
    instance = qkp.Instance.from_matrix(np.full((40, 40), 10**15), np.ones(40, int), 20)
    result = qkp.solve(instance, "exact:start=empty", time_limit=60)
    assert (result.status, result.objective) == ("optimal", 400 * 10**15)
    assert result.metrics["nodes"] < 10
