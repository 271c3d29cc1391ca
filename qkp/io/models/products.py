"""Undoes a linearisation: a continuous variable that stands for products becomes those products.

McCormick's and Glover's variables have one shape. The objective pushes the variable against its
rows, and once one binary variable, the gate, is known, the same row always stops it first.
"""

from collections import defaultdict
from decimal import Decimal

from qkp.io.faults import quote
from qkp.io.models.binary_model import INFINITY, BinaryModel, LinearRow
from qkp.problem import InputError

Affine = dict[str, Decimal]  # a coefficient for each binary variable, and the constant under ""
_ZERO = Decimal(0)
_ROUNDING = Decimal("1e-12")  # the writer added up its big-M values in floating point


def remove_continuous(model: BinaryModel) -> None:
    """Leave only the integer variables in `model`, which maximises."""
    rows_of: dict[str, list[LinearRow]] = defaultdict(list)
    kept: list[LinearRow] = []
    for row in model.rows:
        continuous = [name for name in row.terms if name not in model.integers]
        if len(continuous) > 1:
            raise _not_binary(continuous[0])
        (rows_of[continuous[0]] if continuous else kept).append(row)
    model.rows = kept
    knapsack = next((row for row in kept if row.is_knapsack), LinearRow("", "", upper=_ZERO))
    for name in [name for name in model.bounds if name not in model.integers]:
        profit = model.objective.pop((name,), _ZERO)
        sign = -1 if profit < 0 else 1
        own = LinearRow(name, "", {name: Decimal(1)}, *model.bounds.pop(name))
        floors, ceilings = _sides(name, sign, [own, *rows_of[name]])
        if ceilings or profit:
            partners = (other for row in rows_of[name] for other in row.terms)
            load = {x: knapsack.terms.get(x, _ZERO) for x in partners} | {"": -knapsack.upper}
            for product, value in _lowest(name, floors, ceilings, load):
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
    name: str, floors: list[Affine], ceilings: list[Affine], load: Affine
) -> list[tuple[tuple[str, ...], Decimal]]:
    """The least of the ceilings, as a quadratic function, wherever `load` is at most 0."""
    if (always := _binding(floors, ceilings, {"": _ZERO})) is not None:
        return [((other,) if other else (), value) for other, value in always.items()]

    def binding(gate: str, state: int) -> Affine | None:
        low, high = ([_given(each, gate, state) for each in side] for side in (floors, ceilings))
        # Where several bind, those that were meant are 0 if shut, and the partners' sum if open.
        return _binding(low, sorted(high, key=len, reverse=state == 1), _given(load, gate, state))

    shortest = min((each for each in ceilings if len(each) > 1), key=len, default={})
    for gate in filter(None, shortest):
        if (shut := binding(gate, 0)) is not None and (opened := binding(gate, 1)) is not None:
            terms: list[tuple[tuple[str, ...], Decimal]] = [
                ((other,), value) for other, value in shut.items()
            ]
            terms += [((other, gate), value) for other, value in _minus(opened, shut).items()]
            return [(tuple(filter(None, product)), value) for product, value in terms if value]
    raise _not_binary(name)


def _binding(floors: list[Affine], ceilings: list[Affine], load: Affine) -> Affine | None:
    """The ceiling that is never above another, nor below a floor."""
    for lowest in ceilings:
        pairs = [(lowest, other) for other in ceilings if other is not lowest]
        pairs += [(floor, lowest) for floor in floors]
        if all(_never_positive(_minus(*pair), load) for pair in pairs):
            return lowest
    return None


def _never_positive(affine: Affine, load: Affine) -> bool:
    """By the fractional knapsack, which is also how a writer tightens Glover's constants."""
    most, room = affine[""], -load[""]
    gains = [(load.get(x, _ZERO), value) for x, value in affine.items() if x and value > 0]
    for weight, value in sorted(gains, key=lambda gain: gain[0] / gain[1]):
        most += value if weight <= room else value * max(room, _ZERO) / (weight or 1)
        room -= weight
    return load[""] > 0 or most <= 0 or most <= _ROUNDING * sum(map(abs, affine.values()))


def _minus(first: Affine, second: Affine) -> Affine:
    return {name: first.get(name, _ZERO) - second.get(name, _ZERO) for name in first | second}


def _given(affine: Affine, gate: str, state: int) -> Affine:
    rest = affine.copy()
    rest[""] += state * rest.pop(gate, _ZERO)
    return rest


def _not_binary(name: str) -> InputError:
    return InputError(
        f"the variable {quote(name)} is continuous, and does not stand for products of binary "
        "ones. Only binary models can be read"
    )
