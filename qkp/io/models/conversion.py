"""From a binary model to an instance: each row becomes the simplest rule that says the same."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qkp.io.faults import MAX_ITEMS, check_limit, quote, remark
from qkp.io.models.binary_model import INFINITY, BinaryModel, LinearRow
from qkp.io.models.products import remove_continuous
from qkp.io.source import Contents, Cost
from qkp.problem import COUNT, MAX_TOTAL, InputError, Instance, Number

COUNTING = "as in the model's objective, negated if the model minimises"
MAX_COEFFICIENTS = 20_000_000  # an instance holds each further row in full
_PYOMO_ROW = re.compile(r"[cr]_[elu]_(.+)_")
_OUR_ITEM, _OUR_ROW = re.compile(r"x\((0|[1-9]\d{0,8})\)"), re.compile(r"constraint\((.+)\)")
_NUMBERED = re.compile(r"(\D*)(\d{1,18})(\D*)")


def contents_of(model: BinaryModel) -> Contents:
    _normalise(model)
    variables = _in_order(model.bounds)
    item = {name: number for number, name in enumerate(variables)}
    rows = _merged(model.rows)
    knapsack = _knapsack(rows)
    weights = _dense(knapsack.terms if knapsack else {}, item)
    terms = {product: value for product, value in model.objective.items() if product and value}
    first, second = ([item[product[end]] for product in terms] for end in (0, -1))
    profits = _array(terms.values())
    if np.abs(profits.astype(float)).sum() >= MAX_TOTAL:
        profits = profits.astype(float)  # the instance rounds them, and its bounds allow for that
    names = None if all(map(_OUR_ITEM.fullmatch, variables)) else variables
    instance = Instance.from_pairs(first, second, profits, weights, 0, item_names=names)

    fixed = {
        state: [item[x] for x, (low, high) in model.bounds.items() if not low <= state <= high]
        for state in (0, 1)
    }
    conflicts, further = [], []
    for row in rows:
        items, ours = [item[name] for name in row.terms], _OUR_ROW.fullmatch(row.name)
        if row is knapsack:
            continue
        if len(items) == 1 and not ours:
            for state in (0, 1):
                fixed[state] += items * (not _allows(row, state))
        elif _is_conflict(row) and not ours:
            conflicts.append(items)
        else:
            further.append(row)
    instance = instance.with_conflicts(conflicts).with_fixed(required=fixed[0], excluded=fixed[1])
    return Contents(instance, [_plain(knapsack.upper) if knapsack else 0], _costs(further, item))


def _normalise(model: BinaryModel) -> None:
    """Make it a maximisation over binary variables alone, and say how its objective changed."""
    sign = 1 if model.maximise else -1
    objective: dict[tuple[str, ...], Decimal] = defaultdict(Decimal)
    for product, value in model.objective.items():
        objective[product] += sign * value
    model.objective = objective
    for row in model.rows:
        row.terms = {name: value for name, value in row.terms.items() if value}
    remove_continuous(model)
    for name, (low, high) in model.bounds.items():
        if low <= -1 or high >= 2:
            raise InputError(
                f"the variable {quote(name)} is not binary: its bounds are not 0 and 1"
            )
    model.objective = defaultdict(Decimal)
    for product, value in objective.items():
        model.objective[tuple(sorted(set(product)))] += value
    constant = _plain(sign * model.objective[()])
    if constant or not model.maximise:
        ours = "the objective shown" if model.maximise else "minus the objective shown"
        why = "has a constant" if model.maximise else "minimises, and profits are maximised"
        remark(f"the model {why}: its own value is {ours}{f', plus {constant}' * bool(constant)}")


def _in_order(names: Collection[str]) -> list[str]:
    """By their numbers if they are x1, x2 and so on, and otherwise as they first appear."""
    parts = [found for name in names if (found := _NUMBERED.fullmatch(name))]
    if len(parts) < len(names) or len({(part[1], part[3]) for part in parts}) != 1:
        return list(names)
    if not all(map(_OUR_ITEM.fullmatch, names)):
        return [part[0] for part in sorted(parts, key=lambda part: int(part[2]))]
    # Pyomo leaves out an item that weighs and earns nothing.
    check_limit(n := max(int(part[2]) for part in parts) + 1, MAX_ITEMS, "items")
    return [f"x({item})" for item in range(n)]


def _merged(rows: list[LinearRow]) -> list[LinearRow]:
    """Rows under their plain names, with a range that was written as two rows in one piece."""
    merged: list[LinearRow] = []
    for row in rows:
        name = label[1] if (label := _PYOMO_ROW.fullmatch(row.name)) else row.name
        if merged and name and (merged[-1].name, merged[-1].terms) == (name, row.terms):
            merged[-1].restrict(">", row.lower)
            merged[-1].restrict("<", row.upper)
        elif (row.lower, row.upper) != (-INFINITY, INFINITY):
            merged.append(replace(row, name=name))
    return [row if _OUR_ROW.fullmatch(row.name) else _reduced(row) for row in merged]


def _reduced(row: LinearRow) -> LinearRow:
    """With positive coefficients if all are negative, and smaller ones if they would overflow."""
    values = row.terms.values()
    divisor = -1 if values and max(values) < 0 else 1
    if sum(map(abs, values)) >= MAX_TOTAL and all(value == int(value) for value in values):
        divisor *= math.gcd(*map(int, values))
    sides = sorted([row.lower / divisor, row.upper / divisor], reverse=row.lower > row.upper)
    return LinearRow(row.name, row.place, {x: v / divisor for x, v in row.terms.items()}, *sides)


def _knapsack(rows: list[LinearRow]) -> LinearRow | None:
    """The row called capacity, or else the first that can be one, a count last of all."""
    possible = [
        row
        for row in rows
        if row.is_knapsack
        and not _OUR_ROW.fullmatch(row.name)
        and (row.name == "capacity" or (len(row.terms) > 1 and not _is_conflict(row)))
    ]
    return min(
        possible,
        key=lambda row: (row.name != "capacity", set(row.terms.values()) == {1}),
        default=None,
    )


def _allows(row: LinearRow, *states: int) -> bool:
    total = sum(value * state for value, state in zip(row.terms.values(), states, strict=True))
    return row.lower <= total <= row.upper


def _is_conflict(row: LinearRow) -> bool:
    allowed = (_allows(row, first, second) for first in (0, 1) for second in (0, 1))
    return len(row.terms) == 2 and list(allowed) == [True, True, True, False]


def _costs(rows: list[LinearRow], item: dict[str, int]) -> dict[str, Cost]:
    check_limit(len(rows) * len(item), MAX_COEFFICIENTS, "coefficients, zeros included,")
    costs: dict[str, Cost] = {}
    for number, row in enumerate(rows, 1):
        coefficients = _dense(row.terms, item)
        ours = _OUR_ROW.fullmatch(row.name)
        name = ours[1] if ours else row.name or f"row {number}"
        if not row.name and (coefficients == 1).all():
            name = COUNT
        while name in costs:
            name = f"{name} ({row.place})"
        sides = (None if side.is_infinite() else _plain(side) for side in (row.lower, row.upper))
        costs[name] = Cost(coefficients, *sides)
    return costs


def _dense(terms: dict[str, Decimal], item: dict[str, int]) -> NDArray[Any]:
    values = _array(terms.values())
    row = np.zeros(len(item), values.dtype)
    row[[item[name] for name in terms]] = values
    return row


def _array(values: Iterable[Decimal]) -> NDArray[Any]:
    plain = [_plain(value) for value in values]
    if float in map(type, plain):
        return np.array(plain, float)
    return np.array(plain, np.int64 if max(map(abs, plain), default=0) < MAX_TOTAL else object)


def _plain(value: Decimal) -> Number:
    return int(value) if value == int(value) else float(value)
