import math

import numpy as np
import pytest

import qkp
from qkp.methods.exact import effort
from qkp.methods.exact.constrained import tree
from qkp.methods.exact.constrained.dense_model import dense_model, sides_by_count
from qkp.methods.exact.constrained.embedding import Embedding, RuledAscent
from qkp.methods.exact.inequalities import Multipliers
from qkp.methods.hybrid.constrained.model import model_of
from qkp.problem import Deadline
from tests.qkp.methods.hybrid.constrained.cases import MIXES, answers, drawn, optimum


def check(instance, method="exact:start=empty"):
    result, best = qkp.solve(instance, method), optimum(instance)
    assert result.status == ("infeasible" if best is None else "optimal"), result.message
    assert result.objective == result.bound == best


@pytest.fixture(params=["linear", "convex", "inequalities"])
def one_bound(request, monkeypatch):
    """Small instances would otherwise mix them, and one could hide another's fault."""
    name = "CONVEX_COEFFICIENTS" if request.param == "linear" else "DENSE_DEGREE"
    monkeypatch.setattr(tree, name, 0)
    if request.param == "inequalities":
        monkeypatch.setattr(effort, "TIGHT_ITEMS", range(100))
        monkeypatch.setattr(effort, "DEEP_GAP", -np.inf)


@pytest.mark.parametrize("mix", MIXES, ids="+".join)
def test_agrees_with_brute_force(mix):
    for seed in range(6):
        instance = drawn(seed + 100 * MIXES.index(mix), mix)
        check(instance, "exact")
        check(instance)


def test_each_bound_agrees_with_brute_force(one_bound):
    for seed in range(62):
        check(drawn(seed, MIXES[seed % 31], n=13))


@pytest.mark.parametrize(("profit_unit", "row_unit"), [(10**14, 1), (1, 10**16), (10**14, 10**16)])
def test_differences_that_floats_cannot_see_decide(one_bound, profit_unit, row_unit):
    for seed, mix in enumerate(MIXES):
        check(drawn(seed, mix, 9, profit_unit, row_unit))


@pytest.mark.parametrize("scale", [1e-200, 1e-9, 1 / 3, 1e200])
def test_decimal_profits_of_any_size(scale):
    whole = qkp.generate(n=12, density=0.8, negative=0.4, tightness=0.6)
    profits = (np.diag(whole.linear) + np.triu(whole.pairs.toarray())) * scale
    instance = qkp.Instance.from_matrix(profits, whole.weights, whole.capacity)
    result = qkp.solve(instance.with_count(at_least=3), "exact:start=empty")
    assert result.status == "optimal"
    assert whole.objective(result.items) == optimum(whole.with_count(at_least=3))


@pytest.mark.parametrize("unit", [1, 10**14])
def test_the_certificate_holds_for_good_and_for_arbitrary_multipliers(unit):
    narrowed = 0
    for seed in range(80):
        instance = drawn(seed, ("negative", "rows", "count", "conflicts"), 9, unit, unit)
        model, (x, profits) = model_of(instance), answers(instance)
        if (sides := sides_by_count(model, np.ones(model.lower.size, bool))) is None:
            assert not profits.size
            continue
        coefficients, lower, upper = sides
        dense, random = dense_model(model, *sides), np.random.RandomState(seed)
        ascent = RuledAscent(dense, Embedding.scattered(9, lower.size, model.conflicts.to.size))
        for _ in range(4):
            solution = ascent.settle(0.0)
        ascent.tighten(seed % 3 * 10)
        if seed % 2:
            for prices in (ascent.diagonal, ascent._prices, ascent._conflict_prices):
                prices *= random.normal(1, 0.5, prices.shape)
        shift = 1e-9 * dense.spread
        while not (proof := ascent.certify(ascent.diagonal + shift, solution, 0.0)):
            shift *= 3
        least = proof.probes()[x, np.arange(9)].min(axis=1).tolist()
        assert proof.bound < np.inf
        assert all(p <= b <= proof.bound for p, b in zip(profits.tolist(), least, strict=True))
        for needed in np.sort(profits)[-3:].tolist():
            raised, lowered = proof.hopeless_ends(math.nextafter(needed, -math.inf))
            sums = x[profits >= needed] @ coefficients
            assert ((lower + raised <= sums) & (sums <= upper - lowered)).all()
            narrowed += raised.any() and lowered.any()
    assert narrowed > 10


def test_an_ascent_that_breaks_down_costs_no_optimum(monkeypatch):
    def broken(_, kept, packed):
        multipliers = Multipliers.zeros(kept.size)
        multipliers.mccormick[:] = np.nan
        return multipliers

    monkeypatch.setattr(tree, "DENSE_DEGREE", 0)
    monkeypatch.setattr(Multipliers, "among", broken)
    for seed in range(10):
        check(drawn(seed, ("negative", "rows", "count"), n=13))


def test_threads_prove_the_same_optimum():
    for seed in range(31):
        instance = drawn(seed, MIXES[seed], n=13)
        assert qkp.solve(instance, "exact:start=empty", threads=3).bound == optimum(instance)
    instance = qkp.generate(70, 0.65, seed=1, tightness=0.4, negative=0.3, rows=1)
    one, three = (qkp.solve(instance, "exact:start=empty", threads=count) for count in (1, 3))
    assert one.metrics["nodes"] > 20
    assert (three.status, three.objective) == ("optimal", one.objective)


def test_a_search_stopped_at_any_point_has_a_true_bound(monkeypatch):
    instance = qkp.generate(n=16, density=1, negative=0.4, rows=2, tightness=0.5, conflicts=0.05)
    best, statuses = optimum(instance), set()
    qkp.solve(instance, "exact:start=empty")
    for looks in (0, 1, 2, 4, 8, 16, 32, 10**6):
        left = iter(range(looks))
        monkeypatch.setattr(Deadline, "expired", lambda _, left=left: next(left, None) is None)
        result = qkp.solve(instance, "exact:start=empty", time_limit=600)
        assert result.objective <= best <= result.bound
        statuses.add(result.status)
    assert statuses == {"time_limit", "optimal"}


def test_rows_that_only_together_leave_no_answer_are_refuted_without_enumeration():
    instance, random = qkp.generate(n=300, density=0.02, tightness=1), np.random.RandomState(0)
    first, second = random.randint(1, 100, (2, 300))
    instance = instance.with_constraint(first, at_most=5000).with_constraint(second, at_most=5000)
    result = qkp.solve(
        instance.with_constraint(first + second, at_least=10_050), "exact:start=empty"
    )
    assert (result.status, result.metrics["nodes"]) == ("infeasible", 1)


def test_a_slack_row_of_any_signs_changes_no_optimum():
    plain = qkp.generate(n=50, density=0.6, seed=1, tightness=0.3)
    best = qkp.solve(plain, "exact")
    row = np.where(np.isin(np.arange(50), best.items), -1, 2)
    result = qkp.solve(plain.with_constraint(row, at_most=40), "exact:start=empty")
    assert (result.status, result.objective) == ("optimal", best.objective)


@pytest.mark.parametrize(("tiny", "proven"), [(-1e-30, False), (1e-30, False), (-1e-3 / 3, True)])
def test_an_optimum_of_zero_is_proven_only_if_rounding_hides_no_profit(tiny, proven):
    profits = np.diag([-1e6 / 3, -1 / 7, tiny, 0]) + np.diag([1 / 11, 0, 0], 1)
    result = qkp.solve(qkp.Instance.from_matrix(profits, [1, 1, 1, 1], 3), "exact")
    assert (result.status == "optimal") == proven
    assert result.bound >= tiny


def test_a_small_optimum_among_large_rounded_profits_is_proven():
    profits = np.diag([-1e9 / 3, 1 / 7, -1 / 13]) + np.diag([1 / 11, 1 / 17], 1)
    result = qkp.solve(qkp.Instance.from_matrix(profits, [1, 1, 1], 3), "exact")
    assert (result.status, result.items, result.bound) == ("optimal", [1], 1 / 7)
