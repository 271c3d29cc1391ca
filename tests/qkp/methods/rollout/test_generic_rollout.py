import math
from functools import reduce
from itertools import count, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import qkp
from examples.redundancy import ONE_EACH, SYSTEM, main


class Bits:
    """Three binary decisions with an arbitrary value for each outcome."""

    def __init__(self, values):
        self.values = dict(zip(product((0, 1), repeat=3), values, strict=True))

    def actions(self, bits):
        return iter((0, 1) if len(bits) < 3 else ())

    def after(self, bits, bit):
        return (*bits, bit)

    def value(self, bits):
        return self.values[bits]


outcomes = st.lists(st.integers(-5, 5) | st.just(-math.inf), min_size=8, max_size=8)


def test_the_example_beats_its_base_policy_and_reaches_the_optimum(capsys):
    main()
    base, rolled = (float(line.split()[-1]) for line in capsys.readouterr().out.splitlines())
    optimum = max(
        SYSTEM.value(units)
        for units in product(*(range(1, SYSTEM.budget // cost) for cost in SYSTEM.cost))
        if sum(map(math.prod, zip(units, SYSTEM.cost, strict=True))) <= SYSTEM.budget
    )
    assert base < rolled == round(optimum, 4)


def test_the_actions_lead_to_the_state_and_its_value():
    best = qkp.rollout(SYSTEM, ONE_EACH, SYSTEM.cheapest_gain, lookahead=2)
    assert reduce(SYSTEM.after, best.actions, ONE_EACH) == best.state
    assert best.value == SYSTEM.value(best.state)
    assert not SYSTEM.actions(best.state)


@given(outcomes, st.integers(1, 2), st.randoms())
def test_it_is_never_worse_than_any_run_of_even_an_erratic_policy(values, lookahead, random):
    problem, seen = Bits(values), []
    problem.value = lambda bits: seen.append(problem.values[bits]) or seen[-1]
    best = qkp.rollout(problem, (), lambda _: random.randint(0, 1), lookahead=lookahead)
    assert best.value == max(seen) == problem.values[best.actions]


@given(outcomes)
def test_a_lookahead_to_the_end_is_exact(values):
    assert qkp.rollout(Bits(values), (), lambda _: 0, lookahead=5).value == max(values)


def test_a_final_start_is_returned_as_it_is():
    assert qkp.rollout(Bits(range(8)), (1, 0, 1), None) == qkp.Trajectory((), (1, 0, 1), 5)


def test_the_time_limit_leaves_the_base_policys_trajectory():
    calls = count()
    best = qkp.rollout(Bits(range(8)), (), lambda _: next(calls) * 0, time_limit=1e-9)
    assert (best.actions, next(calls)) == ((0, 0, 0), 3)


@pytest.mark.parametrize(
    ("value", "options", "cause"),
    [
        (0, {"lookahead": 0}, "lookahead"),
        (0, {"lookahead": 1.5}, "lookahead"),
        (0, {"time_limit": -1}, "time limit"),
        (math.nan, {}, "NaN"),
    ],
)
def test_bad_input_names_its_cause(value, options, cause):
    with pytest.raises(qkp.InputError, match=cause):
        qkp.rollout(Bits([value] * 8), (), lambda _: 0, **options)
