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
