import itertools

import numpy as np
import pytest

import qkp

PLAIN = qkp.generate(60, 0.5, 3)


def test_features_are_added_to_the_plain_instance_of_the_same_seed():
    rich = qkp.generate(60, 0.5, 3, negative=1 / 3, rows=2, conflicts=0.1, count=4)
    assert not PLAIN.features
    assert (abs(rich.pairs) != PLAIN.pairs).nnz == 0
    assert (rich.linear == PLAIN.linear).all()
    assert (rich.weights == PLAIN.weights).all()
    assert rich.capacity == PLAIN.capacity
    assert (rich.pairs.data < 0).mean() == pytest.approx(1 / 3, abs=0.05)
    assert len(rich.conflicts) == pytest.approx(177, abs=40)
    first, second, count = rich.constraints
    assert (first.coefficients != second.coefficients).any()
    tightness = PLAIN.capacity / PLAIN.weights.sum()
    assert first.at_most / first.coefficients.sum() == pytest.approx(tightness, abs=1e-3)
    assert (count.at_least, count.at_most) == (4, 4)


def test_one_feature_does_not_change_another():
    alone = qkp.generate(60, 0.5, 3, conflicts=0.1)
    assert (alone.conflicts == qkp.generate(60, 0.5, 3, rows=3, conflicts=0.1).conflicts).all()


def test_a_seed_gives_the_same_features_in_every_release():
    rich = qkp.generate(20, 0.5, 7, negative=0.3, rows=2, conflicts=0.1, count=0.5)
    assert (rich.name, rich.digest) == (
        "paper_20_0.5_negative0.3_rows2_conflicts0.1_count0.5_7",
        "cd41993edcd825fec55069b8",
    )


@pytest.mark.parametrize("n", [1, 2, 6])
def test_any_two_items_can_conflict(n):
    every = [list(pair) for pair in itertools.combinations(range(n), 2)]
    assert qkp.generate(n, 0.5, conflicts=1).conflicts.tolist() == every


@pytest.mark.parametrize("seed", range(20))
def test_a_count_given_as_a_share_can_be_met(seed):
    instance = qkp.generate(9, 0.5, seed, rows=2, conflicts=0.3, count=0.99)
    sets = itertools.combinations(range(9), instance.constraints[-1].at_least)
    assert any(instance.fits(items) for items in sets)


def test_a_sparse_instance_of_20000_items_has_about_the_pairs_asked_for():
    instance = qkp.generate(20_000, 0.001, negative=0.3, rows=3, conflicts=1e-4, count=0.5)
    assert instance.n_pairs == pytest.approx(200_000, rel=0.02)
    assert len(instance.constraints) == 4


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"negative": 2}, "share of negative pairs"),
        ({"conflicts": np.nan}, "in conflict"),
        ({"rows": 1.5}, "rows must be a whole number"),
        ({"rows": 10**6}, "from 0 to 1,000"),
        ({"count": 11}, "from 1 to n = 10"),
        ({"count": 2.5}, "a share below 1"),
        ({"count": 2, "family": "clique"}, "takes no count"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(qkp.InputError, match=cause):
        qkp.generate(10, 0.5, **arguments)
