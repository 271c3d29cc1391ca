import csv
import signal
from contextlib import suppress

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import example, given, settings

import qkp
from qkp.methods.solvers.formulations import mccormick_model, original_model
from qkp.methods.solvers.licence import cplex_edition
from qkp.methods.solvers.size import mccormick_size, original_size
from qkp.methods.solvers.solvers import Cplex
from tests.oracles import brute_force, instances

ROUTES = [
    ("original", "cplex", ""),
    ("original", "scip", ""),
    *(
        ("mccormick", solver, f",form={form}")
        for solver in ("cplex", "scip", "highs")
        for form in ("paper", "compact")
    ),
]
community_only = pytest.mark.skipif(
    cplex_edition() != "community", reason="CPLEX has no limit here"
)


@pytest.mark.parametrize(("model", "solver", "form"), ROUTES)
@settings(max_examples=20)
@given(instances(max_n=6))
@example(qkp.Instance.from_matrix([[5]], [3], 3))
@example(qkp.Instance.from_matrix([[5, 1], [1, 2]], [3, 1], 0))
@example(qkp.Instance.from_matrix([[5, 1], [1, 2]], [3, 1], 99))
@example(qkp.Instance.from_matrix([[5, 1], [1, 2]], [0, 0], 0))
@example(qkp.Instance.from_matrix(np.zeros((2, 2)), [1, 2], 2))
@example(qkp.Instance.from_matrix(np.zeros((2, 2)), [0, 0], 0))
def test_every_route_proves_the_brute_force_optimum(model, solver, form, instance):
    result = qkp.solve(instance, f"{model}:solver={solver},gap=0{form}")
    optimum = brute_force(instance)
    assert (result.status, result.solver) == ("optimal", solver), result.log
    assert (result.objective, result.bound) == (optimum, optimum)


@pytest.mark.parametrize("name", ["jeu_100_25_1", "jeu_100_25_2", "jeu_100_50_2"])
def test_original_reproduces_a_published_optimum(shared_data, name):
    with (shared_data / "best_known.csv").open() as file:
        published = {row["instance"]: row["best_known"] for row in csv.DictReader(file)}
    result = qkp.solve(qkp.read(shared_data / "standard" / f"{name}.txt"), "original")
    assert (result.solver, result.objective) == ("cplex", int(published[name]))


def test_predicted_sizes_are_those_of_the_models():
    instance = qkp.generate(n=9, density=0.6, seed=1)
    assert mccormick_size(instance, "paper")[:2] == (9**2 + 9, 3 * 9**2 + 1)
    for model, size in [
        (original_model(instance), original_size(instance)),
        (mccormick_model(instance, "paper"), mccormick_size(instance, "paper")),
        (mccormick_model(instance, "compact"), mccormick_size(instance, "compact")),
    ]:
        assert (model.nvariables(), model.nconstraints()) == size[:2]


@community_only
@pytest.mark.parametrize(("n", "solver"), [(18, "cplex"), (19, "scip")])
def test_auto_names_the_solver_that_the_licence_allowed(n, solver):
    result = qkp.solve(qkp.generate(n, 0.8, seed=1), "mccormick")
    assert result.solver == solver
    assert result.status.finished
    assert {"build_seconds", "solve_seconds", "solver_gap"} <= set(result.metrics)
    assert {"cplex": "CPXPARAM", "scip": "SCIP Status"}[solver] in result.log


@community_only
def test_cplex_past_its_licence_gives_the_size_the_limit_and_the_ways_out():
    result = qkp.solve(qkp.generate(50, 0.8, seed=1), "mccormick:solver=cplex")
    assert (result.status, result.objective) == ("licence_limit", None)
    for part in ("2,550 columns", "7,501 rows", "1,000", "solver=auto", "full CPLEX licence"):
        assert part in result.message


@pytest.mark.parametrize("solver", ["scip", "highs"])
def test_a_time_out_with_no_incumbent_is_a_time_limit_not_an_error(solver):
    result = qkp.solve(qkp.generate(18, 0.8, seed=1), f"mccormick:solver={solver}", time_limit=1e-6)
    assert (result.status, result.objective, result.items) == ("time_limit", None, [])


def test_so_it_is_for_cplex_once_the_empty_set_is_ruled_out():
    model = original_model(qkp.generate(40, 0.8, seed=1))
    model.some = pyo.Constraint(expr=sum(model.x.values()) == 3)
    ending = Cplex(model).solve(seconds=0, threads=1, gap=0)
    assert (ending.status, ending.incumbent) == ("time_limit", None)


def test_a_model_too_large_for_memory_is_refused_before_it_is_built():
    result = qkp.solve(qkp.generate(100_000, 1e-6, seed=1), "mccormick")
    assert result.status == "memory_limit"
    assert "GiB" in result.message


def test_highs_is_refused_for_the_quadratic_model():
    with pytest.raises(qkp.InputError, match="mccormick:solver=highs"):
        qkp.solve(qkp.generate(3, 1), "original:solver=highs")


def test_a_ctrl_c_that_is_swallowed_while_building_starts_no_solve(monkeypatch):
    instance, solves = qkp.generate(5, 0.5), []
    qkp.solve(instance, "original")  # the warm-up

    def hand_over(self, model):
        with suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Cplex, "__init__", hand_over)
    monkeypatch.setattr(Cplex, "solve", lambda *arguments: solves.append(arguments))
    with pytest.raises(KeyboardInterrupt):
        qkp.solve(instance, "original")
    assert solves == []
