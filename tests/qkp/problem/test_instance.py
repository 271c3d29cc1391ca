import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import sparse

import qkp
from qkp import Instance


@given(arrays(np.int64, (5, 5), elements=st.integers(0, 10**15)), arrays(bool, 5))
def test_a_matrix_means_x_p_x_exactly_whether_dense_or_sparse(matrix, x):
    dense = Instance.from_matrix(matrix, [1] * 5, 3)
    assert dense.objective(np.flatnonzero(x)) == x @ matrix @ x
    assert Instance.from_matrix(sparse.csc_matrix(matrix), [1] * 5, 3).digest == dense.digest


def test_halves_that_add_up_are_whole_numbers():
    halves = Instance.from_matrix([[0, 0.5], [0.5, 0]], [1, 1], 2)
    assert halves.integral
    assert halves.digest == Instance.from_pairs([0], [1], [1], [1, 1], 2).digest


def test_narrow_integers_do_not_overflow():
    instance = Instance.from_matrix(np.full((2, 2), 200, np.uint8), np.full(2, 200, np.uint8), 399)
    assert (instance.objective([0, 1]), instance.fits([0, 1])) == (800, False)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_a_tenth_and_two_tenths_fit_in_three_tenths(dtype):
    instance = Instance.from_matrix(np.diag([0.1, 0.2]), np.array([0.1, 0.2], dtype), 0.3)
    assert instance.fits([0, 1])
    assert instance.weight([0, 1]) == instance.objective([0, 1]) == 0.3
    assert not instance.with_capacity(0.29999999).fits([0, 1])


def test_floats_with_all_their_digits_are_taken():
    random = np.random.default_rng(0)
    matrix, weights = random.random((30, 30)), random.random(30)
    instance = Instance.from_matrix(matrix, weights, 5)
    assert instance.objective(range(30)) == pytest.approx(matrix.sum(), rel=1e-12)
    assert instance.weights == pytest.approx(weights, rel=1e-14)


@pytest.mark.parametrize(
    ("profits", "weights", "capacity", "cause"),
    [
        ([[1]], [-1], 1, "weights must not be negative"),
        ([[np.nan]], [1], 1, "profits must be finite"),
        ([[1]], [np.inf], 1, "weights must be finite"),
        ([[1]], [1], -1, "capacity must be finite and not negative"),
        ([[1]], [1], np.nan, "capacity must be finite"),
        ([[1, 2]], [1], 1, "square"),
        ([[1, 2], [3]], [1, 1], 1, "array of numbers"),
        ([["1"]], [1], 1, "real numbers"),
        ([[1]], [1, 2], 1, "1 items need 1 weights"),
        (np.zeros((0, 0)), [], 1, "at least one item"),
        (np.full((2, 2), 2**61), [1, 1], 1, "overflow"),
        ([[10**30]], [1], 1, "overflow"),
    ],
)
def test_bad_data_is_refused_with_its_cause(profits, weights, capacity, cause):
    with pytest.raises(qkp.InputError, match=cause):
        Instance.from_matrix(profits, weights, capacity)


def test_the_generator_follows_the_paper():
    instance = qkp.generate(n=300, density=0.65, seed=1)
    assert instance.density == pytest.approx(0.65, abs=0.01)
    assert set(instance.pairs.data) == set(range(2, 201, 2))
    assert set(instance.linear) <= set(range(101))
    assert 1 <= instance.weights.min() < 10 < 290 < instance.weights.max() <= 300
    assert 300 <= instance.capacity <= instance.weights.sum()
    assert [qkp.generate(9, density).density for density in (0, 1)] == [0, 1]


def test_a_seed_gives_the_same_instance_in_every_release():
    """Journals store recipes, not instances, so these must never change."""
    digests = [qkp.generate(20, 0.5, 7, family=f).digest for f in ("paper", "standard", "clique")]
    assert digests == [
        "9b68abd40ef38d3007140cc2",
        "c15b616b915434a4f5e4379a",
        "be352004d93925dd4567e01e",
    ]


def test_importing_and_solving_loads_neither_ray_nor_mlflow_nor_pyomo():
    program = (
        "import sys, qkp; qkp.solve(qkp.generate(5, 1), 'greedy'); "
        "print({'ray', 'mlflow', 'pyomo'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"


@pytest.mark.parametrize("n", [30, 3000])
@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.longdouble])
@pytest.mark.parametrize("parts", [3, 7, 11])
def test_equal_parts_fill_a_whole_however_many_items_there_are(parts, dtype, n):
    instance = Instance.from_pairs([], [], [], np.ones(n, dtype) / dtype(parts), 1)
    assert instance.fits(range(parts))
    assert not instance.with_capacity(0.99999).fits(range(parts))


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.float16])
@pytest.mark.parametrize("digits", [2, 17])
def test_a_capacity_that_is_a_sum_of_weights_holds_those_items(dtype, digits):
    random = np.random.default_rng(digits)
    for size in random.integers(1, 300, 40):
        weights = random.random(size + 5).round(digits).astype(dtype)
        instance, items = Instance.from_pairs([], [], [], weights, 0), range(size)
        sums = weights[:size].sum(), float(weights[:size].sum()), instance.weight(items)
        assert all(instance.with_capacity(total).fits(items) for total in sums)
        rule = instance.with_capacity(10**6).with_constraint(
            weights, at_least=sums[0], at_most=sums[0]
        )
        assert rule.fits(items)


@pytest.mark.parametrize("unit", [1, 1.0, 0.01])
def test_the_last_digit_of_large_weights_counts(unit):
    weights = [round(whole * unit, 2) for whole in (4 * 10**14, 4 * 10**14 + 1)]
    instance = Instance.from_pairs([], [], [], weights, 8 * 10**14 * unit)
    assert not instance.fits([0, 1])


def test_an_item_that_cannot_fit_costs_the_others_nothing():
    instance = Instance.from_pairs(range(3), range(3), [1e-9, 2e-9, 1e18], [1e-9, 2e-9, 1e18], 2e-9)
    assert (instance.fits([1]), instance.fits([0, 1])) == (True, False)
    assert (instance.objective([1]), instance.linear[1], instance.weights[1]) == (2e-9,) * 3
    result = qkp.solve(instance, "exact")
    assert (result.status, result.objective, result.bound) == ("optimal", 2e-9, 2e-9)
    other = Instance.from_pairs(range(3), range(3), [2e-9, 1e-9, 1e18], instance.weights, 2e-9)
    assert other.digest != instance.digest


def test_a_total_just_past_the_limit_is_refused():
    with pytest.raises(qkp.InputError, match="overflow"):
        Instance.from_pairs([0, 2, 4, 6], [1, 3, 5, 7], [2**62 - 512, 255, 255, 255], [1] * 8, 2)


def test_rules_count_in_the_digest_but_their_names_and_order_do_not():
    plain = qkp.generate(5, 1)
    hours = {"coefficients": [1, 2, 3, 4, 5], "at_most": 7}
    ruled = [
        plain,
        plain.with_count(at_most=2),
        plain.with_count(at_least=2),
        plain.with_constraint(**hours),
        plain.with_conflicts([(0, 1)]),
        plain.with_fixed(required=[1]),
        plain.with_fixed(excluded=[1]),
    ]
    assert len({instance.digest for instance in ruled}) == len(ruled)
    assert plain.with_fixed().with_conflicts([]).digest == plain.digest
    one = plain.with_count(at_most=2).with_constraint(**hours, name="hours")
    assert one.digest == ruled[3].with_count(at_most=2).digest
