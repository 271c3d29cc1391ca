"""pandas data means what its labels say."""

import pandas as pd
import pytest

import qkp
from qkp import Instance

NAMES = ["tent", "stove", "poles"]
PROFITS = pd.DataFrame([[0, 0, 9], [0, 1, 0], [0, 0, 2]], index=NAMES, columns=NAMES)
WEIGHTS = pd.Series([3, 2, 1], index=NAMES)
PLAIN = Instance.from_matrix(PROFITS.to_numpy(), [3, 2, 1], 4)


@pytest.mark.parametrize(
    ("profits", "weights"),
    [
        (PROFITS, WEIGHTS.sort_values()),
        (PROFITS.sort_index(axis=1), WEIGHTS.astype("Int64")),
        (PROFITS.reset_index(drop=True), WEIGHTS.sort_index()),
        (PROFITS, WEIGHTS.reset_index(drop=True)),
        (PROFITS.to_numpy(), WEIGHTS),
    ],
)
def test_a_matrix_is_lined_up_and_named(profits, weights):
    instance = Instance.from_matrix(profits, weights, 4)
    assert (instance.digest, instance.item_names) == (PLAIN.digest, tuple(NAMES))


def test_the_default_index_lines_up_but_names_nothing():
    weights = pd.Series([3, 2, 1]).sort_values()
    instance = Instance.from_matrix(pd.DataFrame(PROFITS.to_numpy()), weights, 4)
    assert (instance.digest, instance.item_names) == (PLAIN.digest, None)


@pytest.mark.parametrize("labels", [NAMES, [30, 0, 1]])
def test_pairs_are_given_by_label_and_their_columns_are_lined_up(labels):
    tent, stove, poles = labels
    table = pd.DataFrame({"a": [tent, stove, poles], "b": [poles, stove, poles], "p": [9, 1, 2]})
    weights = WEIGHTS.set_axis(labels)
    instance = Instance.from_pairs(table.a, table.b, table.p.sort_values(), weights, 4)
    assert instance.digest == PLAIN.digest


def test_rules_take_labels_too():
    instance = Instance.from_matrix(PROFITS, WEIGHTS, 4)
    instance = instance.with_constraint(WEIGHTS.sort_values(), at_most=2, name="bulk")
    instance = instance.with_conflicts([("poles", "tent")]).with_fixed(required=["stove"])
    assert instance.violations([0, 2]) == [
        "bulk comes to 4, and must be at most 2",
        "'tent' conflicts with 'poles'",
        "'stove' is required",
    ]


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        (WEIGHTS.rename({"tent": "tarp"}), "'tarp' of weights is no item's name"),
        (WEIGHTS.drop("stove"), "'stove' is missing from weights"),
        (WEIGHTS.rename({"tent": "stove"}), "'stove' stands twice"),
        (WEIGHTS.astype("Int64").replace(1, pd.NA), "weights must be"),
    ],
)
def test_labels_that_disagree_are_refused(weights, cause):
    with pytest.raises(qkp.InputError, match=cause):
        Instance.from_matrix(PROFITS, weights, 4)
