"""Applies the user's capacity, limits, count, conflicts and fixed items to what a file holds."""

from collections.abc import Iterable

import numpy as np

from qkp.io import read_options
from qkp.io.faults import listed, quote, remark
from qkp.io.mentions import Names, clean
from qkp.io.read_options import ReadOptions, Sides
from qkp.io.source import Contents, Cost
from qkp.io.tables.conflicts import read_conflicts
from qkp.io.tables.headers import called
from qkp.problem import COUNT, InputError, Instance


def with_rules(contents: Contents, options: ReadOptions) -> Contents:
    """`contents` with every cost and rule in its instance. A limit replaces the file's own."""
    instance, capacities, costs, weight_name = contents
    costs, ones = dict(costs), np.ones(instance.n, np.int64)
    for name, sides in read_options.limits(options).items():
        known = [*costs, *(each for each in (weight_name, "weight", COUNT) if each not in costs)]
        if not (found := called(known, name)):
            raise InputError(f"nothing called {quote(name)} can be limited, only {listed(known)}")
        if (name := known[found[0]]) in costs or name == COUNT:
            costs[name] = _limited(name, costs.get(name, Cost(ones)), sides)
            continue
        if sides[0] is not None:
            costs["least weight"] = Cost(instance.weights, sides[0])
        if sides[1] is not None:
            capacities = [sides[1]]
    for name in ("weight", COUNT):  # the instance keeps these names for itself
        if name in costs and (name != COUNT or (costs[name].coefficients != 1).any()):
            costs[f"{name} column"] = costs.pop(name)
    if (count := read_options.count(options)) != (None, None):
        costs[COUNT] = _limited(COUNT, costs.get(COUNT, Cost(ones)), count)

    for name, (coefficients, low, high) in costs.items():
        if (low, high) == (None, None):
            remark(f"{quote(name)} has no limit, so it does not count")
        elif name == COUNT:
            instance = instance.with_count(at_least=low, at_most=high)  # type: ignore[arg-type]
        else:
            instance = instance.with_constraint(coefficients, at_least=low, at_most=high, name=name)
    for capacity in capacities:
        instance.with_capacity(capacity)  # refuses a bad one while the file can still be named
    return Contents(_with_item_rules(instance, options), capacities)


def _limited(name: str, cost: Cost, sides: Sides) -> Cost:
    for old, new in zip(cost[1:], sides, strict=True):
        if None not in (old, new) and old != new:
            remark(f"the limit {new} on {quote(name)} replaces the file's own {old}")
    return Cost(cost.coefficients, *read_options.overridden(cost[1:], sides))


def _with_item_rules(instance: Instance, options: ReadOptions) -> Instance:
    if all(options.get(rule) is None for rule in ("require", "exclude", "conflicts")):
        return instance
    names = Names.of(instance)
    if conflicts := options.get("conflicts"):
        instance = instance.with_conflicts(read_conflicts(conflicts, names, options))
    return instance.with_fixed(
        required=_items(options.get("require"), names, "the required items"),
        excluded=_items(options.get("exclude"), names, "the excluded items"),
    )


def _items(mentions: Iterable[int | str] | None, names: Names, place: str) -> list[int]:
    """Text is one name, or names and numbers with commas between them."""
    found: list[int | str] = []
    if isinstance(mentions, str | int):
        mentions = [mentions]
    for mention in () if mentions is None else mentions:
        if not isinstance(mention, str):
            found.append(int(mention) if isinstance(mention, np.integer) else mention)
        elif clean(mention) in names:
            found.append(clean(mention))
        else:
            found += [names.typed(clean(part)) for part in mention.split(",")]
    return [names.item(mention, place) for mention in found]
