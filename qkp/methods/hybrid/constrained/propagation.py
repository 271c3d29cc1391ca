"""Decisions that follow from others, found in whole numbers."""

import numpy as np

from qkp.kernels import helper, in_place, must_stop
from qkp.methods.hybrid.constrained.lists import Lists
from qkp.methods.hybrid.constrained.model import FREE, IN, OUT, Decisions, Model, model_of, restrict
from qkp.problem import Instance, Ints

MAX_PASSES = 30  # a chain of implications can need one for each item; the search finds the rest


def presolved(instance: Instance, bonus: Ints | None = None) -> Model | None:
    """The model of the items that are really open, or None if no answer keeps the rules.

    An answer earns an item's `bonus` if it has the item, or minus a negative one if it has not.
    """
    model = model_of(instance)
    if bonus is not None:
        model = model._replace(linear=model.linear + bonus, constant=-int(bonus.clip(max=0).sum()))
    decisions = np.full(instance.n, FREE, np.int8)
    decisions[np.asarray(instance.excluded, np.int64)] = OUT
    required = np.asarray(instance.required, np.int64)
    if (decisions[required] == OUT).any():
        return None
    decisions[required] = IN
    return restrict(model, decisions) if propagate(model, decisions) else None


def propagate(model: Model, decisions: Decisions) -> bool:
    """Decide each item that the rules force, or that is never better decided the other way.

    False proves that no answer agrees with `decisions`. Otherwise a best one that did still does,
    and no free item conflicts with a packed one.
    """
    least, most = np.empty_like(model.lower), np.empty_like(model.upper)
    for done in range(MAX_PASSES):
        if not _consistent(model, decisions, least, most):
            return False
        if not _decide(model, decisions, least, most, done % 2 == 1):
            return True
    return _consistent(model, decisions, least, most)


@in_place
def _consistent(model: Model, decisions: Decisions, least: Ints, most: Ints) -> bool:
    """Leave out what conflicts with a packed item, and find the sums that each row can reach."""
    conflicts, (start, row, coefficient) = model.conflicts, model.columns
    for i in range(decisions.size):
        if decisions[i] == IN:
            for k in range(conflicts.start[i], conflicts.start[i + 1]):
                if decisions[conflicts.to[k]] == IN:
                    return False
                decisions[conflicts.to[k]] = OUT
    for r in range(least.size):
        least[r] = most[r] = 0
    for i in range(decisions.size):
        if decisions[i] != OUT:
            for k in range(start[i], start[i + 1]):
                least[row[k]] += coefficient[k] * (decisions[i] == IN or coefficient[k] < 0)
                most[row[k]] += coefficient[k] * (decisions[i] == IN or coefficient[k] > 0)
    possible = True
    for r in range(least.size):
        possible &= max(least[r], model.lower[r]) <= min(most[r], model.upper[r])
    return possible


@in_place
def _decide(model: Model, decisions: Decisions, least: Ints, most: Ints, backwards: bool) -> bool:
    """One pass over the free items. True if it decided any, and there is time for another."""
    conflicts, (start, row, coefficient) = model.conflicts, model.columns
    decided = False
    for step in range(decisions.size):
        i = decisions.size - 1 - step if backwards else step
        if decisions[i] != FREE:
            continue
        can_pack = can_leave = safe_to_pack = safe_to_leave = True
        for k in range(conflicts.start[i], conflicts.start[i + 1]):
            can_pack &= decisions[conflicts.to[k]] != IN
            safe_to_pack &= decisions[conflicts.to[k]] == OUT
        for k in range(start[i], start[i + 1]):
            r, a = row[k], coefficient[k]
            can_rise, can_fall = (
                least[r] + abs(a) <= model.upper[r],
                most[r] - abs(a) >= model.lower[r],
            )
            never_high, never_low = most[r] <= model.upper[r], least[r] >= model.lower[r]
            can_pack &= can_rise if a > 0 else can_fall
            can_leave &= can_fall if a > 0 else can_rise
            safe_to_pack &= never_high if a > 0 else never_low
            safe_to_leave &= never_low if a > 0 else never_high

        gain = model.linear[i]
        if not can_pack or (safe_to_leave and gain + _extreme(model.pairs, decisions, i, 1) <= 0):
            decisions[i] = OUT
        elif not can_leave or (
            safe_to_pack and gain + _extreme(model.pairs, decisions, i, -1) >= 0
        ):
            decisions[i] = IN
        else:
            continue
        decided = True
        for k in range(start[i], start[i + 1]):
            a = coefficient[k] if decisions[i] == IN else -coefficient[k]
            least[row[k]] += max(a, 0)
            most[row[k]] += min(a, 0)
    return decided and not must_stop()


@helper
def _extreme(pairs: Lists, decisions: Decisions, i: int, sign: int) -> int:
    """The most (`sign` 1) or the least (-1) that item i's pairs can add."""
    start, partner, profit = pairs
    added = 0
    for k in range(np.uintp(start[i]), np.uintp(start[i + 1])):
        other = decisions[np.uint32(partner[k])]
        added += profit[k] * ((other == IN) | ((other == FREE) & (sign * profit[k] > 0)))
    return added
