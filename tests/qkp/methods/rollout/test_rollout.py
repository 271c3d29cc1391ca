import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qkp
from tests.oracles import instances
from tests.qkp.methods.plain import Plain

readings = pytest.mark.parametrize("reading", ["printed", "corrected"])
steps, multipliers = st.sampled_from([1, 0.125, 0, 3]), st.sampled_from([0, 0.5, 4, 20])


@given(instances(max_n=14))
def test_greedy_matches_its_oracle_pick_for_pick(instance):
    plain, trace = Plain(instance), qkp.solve(instance, "greedy").trace
    picks = plain.greedy([])
    assert trace["pick"] == picks
    assert trace["objective"] == [plain.profit(picks[: k + 1]) for k in range(len(picks))]


@readings
@given(instances(), steps, multipliers)
def test_rollout_matches_its_oracle_pick_for_pick(reading, instance, step, multiplier):
    result = qkp.solve(instance, f"rollout:reading={reading},step={step},multiplier={multiplier}")
    assert result.trace == Plain(instance).rollout(reading, step, multiplier)
    assert result.items == sorted(result.trace["pick"])


@readings
@pytest.mark.parametrize("seed", range(4))
def test_rollout_matches_its_oracle_on_the_papers_distribution(reading, seed):
    instance = qkp.generate(11, 0.65, seed)
    trace = qkp.solve(instance, f"rollout:reading={reading}").trace
    assert trace == Plain(instance).rollout(reading, 1, 0)


def test_the_default_is_the_printed_reading():
    instance = qkp.generate(10, 0.8, 1, tightness=0.6)
    assert qkp.solve(instance, "rollout").trace == Plain(instance).rollout("printed", 1, 0)


@readings
def test_step_multiplier_and_trace_are_in_the_units_of_decimal_data(reading):
    whole = qkp.generate(9, 0.8, 3, tightness=0.7)
    matrix = whole.pairs.toarray() / 2 + np.diag(whole.linear)
    instance = qkp.Instance.from_matrix(matrix / 8, whole.weights / 2, whole.capacity / 2)
    trace = qkp.solve(instance, f"rollout:reading={reading},step=0.5,multiplier=3").trace
    expected = Plain(instance).rollout(reading, 0.5, 3)
    assert trace == {key: pytest.approx(series) for key, series in expected.items()}


@readings
@given(instances(max_n=7), steps, multipliers, st.integers(2, 3), st.integers(1, 3))
def test_lookahead_matches_its_oracle(reading, instance, step, multiplier, depth, width):
    options = f"reading={reading},step={step},multiplier={multiplier}"
    result = qkp.solve(instance, f"rollout:{options},lookahead={depth},candidates={width}")
    assert result.trace == Plain(instance).rollout(reading, step, multiplier, depth, width)


@given(instances(max_n=10), st.integers(1, 2), st.integers(1, 4))
def test_the_greedy_base_keeps_its_best_completion_so_it_never_loses_to_greedy(
    instance, depth, width
):
    plain, packed, completions = Plain(instance), [], [0]

    def value(items):
        completions.append(plain.profit(plain.greedy(items)))
        return completions[-1]

    while plain.fitting(packed):
        packed.append(plain.look_ahead(packed, depth, width, plain.ratio, value)[1])
    result = qkp.solve(instance, f"rollout:base=greedy,lookahead={depth},candidates={width}")
    assert result.trace["pick"] == packed
    assert result.objective == max(completions) >= qkp.solve(instance, "greedy").objective


@given(instances(max_n=6))
def test_the_lp_base_picks_an_item_with_the_best_bound(instance):
    plain, packed = Plain(instance), []
    for pick in qkp.solve(instance, "rollout:base=lp").trace["pick"]:
        bounds = {i: plain.dual_minimum([*packed, i]) for i in plain.fitting(packed)}
        assert bounds[pick] == max(bounds.values())
        packed.append(int(pick))
    assert not plain.fitting(packed)


def dual_steps(plain, trace):
    """Each step's packed items, multiplier and dual value."""
    for k, multiplier in enumerate(trace["multiplier"]):
        packed = [int(i) for i in trace["pick"][:k]]
        y = plain.maximiser(packed, plain.fitting(packed), multiplier)
        yield packed, multiplier, plain.priced(packed + y, multiplier) + multiplier * plain.capacity


@given(instances(max_n=6))
def test_the_bundle_update_minimises_the_dual_at_every_step(instance):
    plain = Plain(instance)
    for packed, _, dual in dual_steps(plain, qkp.solve(instance, "rollout:update=bundle").trace):
        assert dual == pytest.approx(float(plain.dual_minimum(packed)))


@given(instances(max_n=6))
def test_polyaks_step_is_the_duality_gap_over_the_subgradient(instance):
    plain, trace = Plain(instance), qkp.solve(instance, "rollout:update=polyak,step=0.5").trace
    moves = zip(
        dual_steps(plain, trace), trace["subgradient"], trace["multiplier"][1:], strict=False
    )
    for (packed, multiplier, dual), slack, moved in moves:
        move = 0.5 * (dual - plain.profit(plain.greedy(packed))) / slack if slack else 0
        assert moved == pytest.approx(max(0, multiplier - move), abs=1e-9)


@pytest.mark.parametrize("options", ["step=1e308", "step=1e308,update=polyak", "multiplier=1e308"])
def test_an_enormous_step_or_multiplier_stays_finite(options):
    result = qkp.solve(qkp.generate(20, 0.5, 1), f"rollout:{options}")
    assert result.status == "feasible"
    assert np.isfinite(result.trace["multiplier"]).all()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("reading=intended", "reading=intended"),
        ("step=-1", "step=-1"),
        ("multiplier=nan", "finite"),
        ("lookahead=0", "lookahead=0"),
        ("base=greedy,update=polyak", "has no multiplier"),
        ("base=lp,reading=corrected", "has no multiplier"),
        ("base=lp,step=2", "has no multiplier"),
        ("update=bundle,multiplier=2", "its own multiplier"),
        ("candidates=3", "needs a lookahead"),
        ("lookahead=7", "sequences per step"),
        (f"base=greedy,candidates={10**30}", "sequences per step"),
    ],
)
def test_bad_options_are_refused_before_the_run(options, cause):
    with pytest.raises(qkp.InputError, match=cause):
        qkp.solve(qkp.generate(5, 0.5), f"rollout:{options}")
