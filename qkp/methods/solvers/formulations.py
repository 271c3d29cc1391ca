"""The QKP as Pyomo models. Each has binary ``x``, the row ``capacity`` and the goal ``profit``."""

from itertools import product
from typing import Any

import pyomo.environ as pyo
from scipy import sparse

from qkp.methods.solvers.size import Form
from qkp.problem import Instance

_LARGEST_SAFE_COEFFICIENT = 10**9


def original_model(instance: Instance) -> Any:
    """The quadratic objective over one capacity row."""
    model = _knapsack(instance)
    x = model.x
    together = pyo.quicksum(profit * x[i] * x[j] for (i, j), profit in _pairs(instance).items())
    model.profit = pyo.Objective(expr=_alone(model, instance) + together, sense=pyo.maximize)
    return model


def mccormick_model(instance: Instance, form: Form = "paper") -> Any:
    """The linearisation with u[i, j] for x[i] * x[j].

    The paper's form has every ordered pair and all three inequalities. The compact form has only
    the profitable pairs i < j, and drops the lower inequality, which a maximum never needs.
    """
    model = _knapsack(instance)
    x = model.x
    if form == "paper":
        matrix = instance.pairs.toarray() / 2
        matrix[range(instance.n), range(instance.n)] = instance.linear
        everything = product(range(instance.n), range(instance.n))
        profits, alone = dict(zip(everything, matrix.ravel().tolist(), strict=True)), 0
    else:
        profits, alone = _pairs(instance), _alone(model, instance)

    model.pairs = pairs = pyo.Set(initialize=list(profits), dimen=2)
    model.u = u = pyo.Var(pairs, domain=pyo.NonNegativeReals)
    if form == "paper":
        model.needs_both = pyo.Constraint(pairs, rule=lambda _, i, j: u[i, j] >= x[i] + x[j] - 1)
    model.needs_first = pyo.Constraint(pairs, rule=lambda _, i, j: u[i, j] <= x[i])
    model.needs_second = pyo.Constraint(pairs, rule=lambda _, i, j: u[i, j] <= x[j])
    together = pyo.quicksum(profit * u[pair] for pair, profit in profits.items() if profit)
    model.profit = pyo.Objective(expr=alone + together, sense=pyo.maximize)
    return model


def _knapsack(instance: Instance) -> Any:
    # Whole weights leave a solver's tolerance no room to overfill, unless they are enormous.
    weights, capacity = instance._problem.weights, instance._problem.capacity
    if weights.max() <= _LARGEST_SAFE_COEFFICIENT:
        row, limit = weights.tolist(), float(capacity)
    else:
        row, limit = instance.weights.tolist(), float(instance.capacity)

    model = pyo.ConcreteModel(name="qkp")
    model.x = pyo.Var(range(instance.n), domain=pyo.Binary)
    load = pyo.quicksum(weight * model.x[i] for i, weight in enumerate(row))
    model.capacity = pyo.Constraint(expr=load <= limit)
    return model


def _alone(model: Any, instance: Instance) -> Any:
    return pyo.quicksum(profit * model.x[i] for i, profit in enumerate(instance.linear.tolist()))


def _pairs(instance: Instance) -> dict[tuple[int, int], float]:
    upper = sparse.triu(instance.pairs, format="coo")
    pairs = zip(upper.row.tolist(), upper.col.tolist(), strict=True)
    return dict(zip(pairs, upper.data.tolist(), strict=True))
