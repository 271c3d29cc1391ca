"""Each bound on its own, so that neither another bound nor a good incumbent can cover for it."""

import numpy as np
import pytest

import qkp
from qkp.kernels.cut import maximise, network
from qkp.kernels.dual import minimise_dual
from qkp.methods.exact.convex import bound, certify, probe
from qkp.methods.exact.dense import upper_planes
from qkp.methods.exact.planes import plane_bounds, split_of
from qkp.methods.exact.semidefinite import RANK, Core, Relaxation, ascend
from qkp.methods.exact.split import split_bounds
from tests.qkp.methods.exact.small import KINDS, all_answers, small_instance

whole_kinds = pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "decimals"])


def cases(kind):
    for seed in range(40):
        instance = small_instance(kind, seed)
        if instance.n > 1:
            yield instance, *all_answers(instance)


def core_of(instance, count):
    arrays = instance.pairs.toarray(), instance.linear, instance.weights
    return Core(*(array.astype(float) for array in arrays), float(instance.capacity), count)


def assert_probes_hold(probes, x, profits):
    for (decision, item), value in np.ndenumerate(probes):
        matching = profits[x[:, item] == decision]
        assert not matching.size or float(value) >= int(matching.max())


@whole_kinds
def test_upper_planes_bound_every_count(kind):
    for instance, x, profits in cases(kind):
        planes = upper_planes(core_of(instance, 0), instance.n)
        for count in np.unique(x.sum(axis=1)):
            assert float(planes[count]) >= int(profits[x.sum(axis=1) == count].max())


@whole_kinds
def test_the_split_bounds_hold_for_any_flow_and_multiplier(kind):
    random = np.random.default_rng(0)
    for instance, x, profits in cases(kind):
        problem, items = instance._problem, np.arange(instance.n, dtype=np.int32)
        flow = network(problem)
        multiplier = random.random() * 2 * profits.max() / (problem.capacity + 1)
        maximise(problem, flow, items, problem.linear, multiplier, np.zeros(instance.n, bool))
        for _ in ("maximal", "corrupted"):
            value, probes = split_bounds(
                problem, flow, items, problem.linear, problem.capacity, multiplier
            )
            assert value >= int(profits.max())
            assert_probes_hold(probes, x, profits)
            flow.share[:] *= random.uniform(-0.5, 1.5, flow.share.size)


@whole_kinds
def test_the_split_planes_hold_from_any_split_and_after_any_step(kind):
    random = np.random.default_rng(0)
    for instance, x, profits in cases(kind):
        problem = instance._problem
        fits = (problem.weights > 0) & (problem.weights <= problem.capacity)
        free, within = fits.nonzero()[0].astype(np.int32), ~x[:, ~fits].any(axis=1)
        flow = network(problem)
        flow.share[:] *= random.uniform(-1, 3, flow.share.size)
        node = problem.linear[free], problem.weights[free], problem.capacity
        value, probes = plane_bounds(split_of(problem, flow, free), *node, 0.0, 20)
        assert int(profits[within].max()) <= value < np.inf
        assert_probes_hold(probes, x[within][:, fits], profits[within])


def test_in_a_tight_knapsack_the_planes_beat_the_cut_and_steps_improve_them():
    instance = qkp.generate(200, 1.0, family="standard", tightness=0.02)
    problem, incumbent = instance._problem, float(qkp.solve(instance, "dp").objective)
    items, flow = np.arange(200, dtype=np.int32), network(problem)
    cut = minimise_dual(problem, flow, items, problem.linear, problem.capacity)[0]
    node = problem.linear, problem.weights, problem.capacity
    first, later = (
        plane_bounds(split_of(problem, flow, items), *node, incumbent, steps)[0]
        for steps in (1, 30)
    )
    assert incumbent <= later < first < cut


@whole_kinds
@pytest.mark.parametrize("sweeps", [0, 1])
def test_one_certificate_bounds_every_count_and_decision_even_when_nearly_singular(kind, sweeps):
    for instance, x, profits in cases(kind):
        n, counts = instance.n, x.sum(axis=1)
        core = core_of(instance, int(counts[profits.argmax()]))
        state = Relaxation(np.zeros((n, RANK)), np.zeros(n), np.zeros(RANK + 1))
        spread = ascend(core, state, float(profits.max()))[1] if sweeps else 1.0
        proof = certify(core, state.diagonal, 1e-12 * spread, 100 * spread)
        for count in np.unique(counts).tolist():
            value = bound(proof, count, core.room, -1, 0)
            assert int(profits[counts == count].max()) <= value < np.inf
            probes = probe(proof, count, core.room)
            assert_probes_hold(probes, x[counts == count], profits[counts == count])


def test_a_diagonal_that_is_not_a_number_proves_nothing():
    core = Core(np.ones((3, 3)) - np.eye(3), np.ones(3), np.ones(3), 2.0, 2)
    proof = certify(core, np.array([1.0, np.nan, 1.0]), 1.0, 1.0)
    assert bound(proof, 2, core.room, -1, 0) == np.inf
    assert (probe(proof, 2, core.room) == np.inf).all()
