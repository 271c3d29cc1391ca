import numpy as np
import pytest

import qkp
from qkp.methods.hybrid.constrained import FREE, Prices, linear_bound, propagate, walks
from qkp.methods.hybrid.constrained.model import model_of
from tests.qkp.methods.hybrid.constrained.cases import MIXES, answers, drawn, optimum


def check(instance, method="hybrid"):
    result, best = qkp.solve(instance, method), optimum(instance)
    if best is None:
        assert result.status in ("not_found", "infeasible")  # the harness knows simple causes
    else:
        assert result.objective == best <= result.bound


@pytest.mark.parametrize("mix", MIXES, ids="+".join)
def test_finds_the_optimum_of_small_instances(mix):
    for seed in range(8):
        check(drawn(seed + 100 * MIXES.index(mix), mix))


@pytest.mark.parametrize(("profit_unit", "row_unit"), [(10**14, 1), (1, 10**16), (10**14, 10**16)])
def test_numbers_beyond_floats_give_a_true_answer_and_bound(profit_unit, row_unit):
    for seed in range(20):
        instance = drawn(seed, MIXES[seed], profit_unit=profit_unit, row_unit=row_unit)
        result, best = qkp.solve(instance), optimum(instance)
        assert not result.status.failed
        if result.objective is not None:
            assert result.objective <= best <= result.bound


def test_annealing_and_cores_find_the_optimum_too(monkeypatch):
    monkeypatch.setattr(walks, "WHOLE_ITEMS", 0)
    monkeypatch.setattr(walks, "CORE_ITEMS", (8, 12))
    for seed, mix in enumerate(MIXES):
        check(drawn(seed, mix, n=10))


def test_propagation_keeps_a_best_answer():
    decided = 0
    for seed in range(200):
        instance = drawn(seed, ("negative", "rows", "count", "conflicts"), n=8)
        x, profits = answers(instance)
        decisions = np.random.RandomState(seed).choice([0, 1] + [FREE] * 8, 8).astype(np.int8)
        before = profits[((x == decisions) | (decisions == FREE)).all(axis=1)]
        free = (decisions == FREE).sum()
        possible = propagate(model_of(instance), decisions)
        after = profits[((x == decisions) | (decisions == FREE)).all(axis=1) & possible]
        assert max(after, default=None) == max(before, default=None)
        decided += possible and (decisions == FREE).sum() < free
    assert decided > 30


@pytest.mark.parametrize("unit", [1, 10**14])
def test_the_linear_bound_holds_after_any_number_of_steps(unit):
    for seed in range(60):
        instance = drawn(seed, ("negative", "rows", "conflicts"), 9, unit, unit)
        model, (x, profits) = model_of(instance), answers(instance)
        bound, surplus = linear_bound(model, Prices.initial(model), -np.inf, 1 + seed**2 // 4)
        lost = np.where(x == (surplus > 0), 0, np.abs(surplus)).max(axis=1)
        assert all(map(int.__le__, profits.tolist(), map(int, np.floor(bound - lost))))


def test_fixed_items_alone_leave_the_plain_method_its_answer():
    plain = qkp.generate(n=60, density=0.5, seed=3, tightness=0.4)
    best = qkp.solve(plain, "exact")
    others = sorted(set(range(60)) - set(best.items))
    result = qkp.solve(plain.with_fixed(required=best.items[:5], excluded=others[:5]))
    assert result.objective == result.improvements[-1][1] == best.objective <= result.bound


@pytest.mark.parametrize("threads", [1, 2])
def test_a_seed_gives_the_same_answer_again(threads):
    instance = qkp.generate(n=500, density=0.05, negative=0.4, rows=2, count=0.5, conflicts=0.002)
    first, again = (qkp.solve(instance, "hybrid:effort=low", seed=5, threads=threads) for _ in "12")
    assert first.status == "feasible"
    assert (first.items, first.bound) == (again.items, again.bound)


def test_an_assignment_of_many_equations_is_found():
    instance, place = qkp.generate(n=625, density=0.02, negative=0.5, tightness=1), np.arange(625)
    for k in range(25):
        for line in (place // 25 == k, place % 25 == k):
            instance = instance.with_constraint(line.astype(int), at_least=1, at_most=1)
    assert len(qkp.solve(instance).items) == 25


def test_a_heuristic_that_finds_nothing_claims_nothing():
    instance = qkp.generate(n=5, density=1, tightness=1).with_count(at_least=3)
    ring = instance.with_conflicts([(k, (k + 1) % 5) for k in range(5)])
    assert qkp.solve(ring).status == "not_found"
