"""Undoes a linearisation: a continuous variable that stands for products becomes those products.

McCormick's and Glover's variables have one shape. The objective pushes the variable against its
rows, and once one binary variable, the gate, is known, the same row always stops it first.
"""

from collections import defaultdict
from decimal import Decimal

from qkp.io.faults import quote
from qkp.io.models.model import INFINITY, LinearRow, Model
from qkp.problem import InputError

Affine = dict[str, Decimal]  # a coefficient for each binary variable, and the constant under ""
_ZERO = Decimal(0)
_ROUNDING = Decimal("1e-12")  # the writer added up its big-M values in floating point


def remove_continuous(model: Model) -> None:
    """Leave only the integer variables in `model`, which maximises."""
    rows_of: dict[str, list[LinearRow]] = defaultdict(list)
    kept = []
    for row in model.rows:
        continuous = [name for name in row.terms if name not in model.integers]
        if len(continuous) > 1:
            raise _not_binary(continuous[0])
        (rows_of[continuous[0]] if continuous else kept).append(row)
    model.rows = kept
    for name in [name for name in model.bounds if name not in model.integers]:
        profit = model.objective.pop((name,), _ZERO)
        sign = -1 if profit < 0 else 1
        own = LinearRow(name, "", {name: Decimal(1)}, *model.bounds.pop(name))
        floors, ceilings = _sides(name, sign, [own, *rows_of[name]])
        if ceilings or profit:
            for product, value in _lowest(name, floors, ceilings):
                model.objective[product] += abs(profit) * value
    for product in model.objective:
        for name in set(product) - model.integers:
            raise _not_binary(name)


def _sides(name: str, sign: int, rows: list[LinearRow]) -> tuple[list[Affine], list[Affine]]:
    """What `sign` times the variable must be at least, and at most."""
    floors: list[Affine] = []
    ceilings: list[Affine] = []
    for row in rows:
        own = sign * row.terms[name]
        rest = {other: -value / own for other, value in row.terms.items() if other != name}
        for side, above in ((row.lower, own < 0), (row.upper, own > 0)):
            if abs(side) != INFINITY:
                (ceilings if above else floors).append(rest | {"": side / own})
    return floors, ceilings


def _lowest(
    name: str, floors: list[Affine], ceilings: list[Affine]
) -> list[tuple[tuple[str, ...], Decimal]]:
    """The least of the ceilings, as a quadratic function."""
    if (always := _binding(floors, ceilings)) is not None:
        return [((other,) if other else (), value) for other, value in always.items()]
    for gate in filter(
        None, min((each for each in ceilings if len(each) > 1), key=len, default={})
    ):
        shut, opened = (
            _binding(*([_given(each, gate, state) for each in side] for side in (floors, ceilings)))
            for state in (0, 1)
        )
        if shut is not None and opened is not None:
            terms = [((other,), value) for other, value in shut.items()]
            terms += [((other, gate), value) for other, value in _minus(opened, shut).items()]
            return [(tuple(filter(None, product)), value) for product, value in terms if value]
    raise _not_binary(name)


def _binding(floors: list[Affine], ceilings: list[Affine]) -> Affine | None:
    """The ceiling that is never above another, nor below a floor."""
    for lowest in ceilings:
        if all(_never_above(lowest, other) for other in ceilings if other is not lowest):
            return lowest if all(_never_above(floor, lowest) for floor in floors) else None
    return None


def _never_above(first: Affine, second: Affine) -> bool:
    excess = _minus(first, second)
    most = sum(value for name, value in excess.items() if value > 0 or not name)
    return most <= 0 or most <= _ROUNDING * sum(map(abs, excess.values()))


def _minus(first: Affine, second: Affine) -> Affine:
    return {name: first.get(name, _ZERO) - second.get(name, _ZERO) for name in first | second}


def _given(affine: Affine, gate: str, state: int) -> Affine:
    rest = {name: value for name, value in affine.items() if name != gate}
    return rest | {"": affine[""] + state * affine.get(gate, _ZERO)}


def _not_binary(name: str) -> InputError:
    return InputError(
        f"the variable {quote(name)} is continuous, and does not stand for products of binary "
        "ones. Only binary models can be read"
    )
