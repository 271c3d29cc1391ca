"""What `qkp info` says about an instance."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qkp.collections import known_value
from qkp.io import format_modules
from qkp.problem import Instance, Number
from sweeps.cli.answers import has_weights, limits, shortened
from sweeps.text import counted

_ONCE = "each pair counts once: choosing both items earns the profit listed for them"
_SHOWN = 20  # constraints, or fixed items


def describe(
    instance: Instance, format: str, capacities: Sequence[Number]
) -> Iterator[tuple[str, str]]:
    everything = np.arange(instance.n)
    total = instance.weight(everything)
    yield "items", f"{instance.n}, {'named' if instance.item_names else 'numbered from 0'}"
    yield "pairs", f"{instance.n_pairs} (density {instance.density:.3g})"
    yield "counting", getattr(format_modules()[format], "COUNTING", _ONCE)
    yield "weights", f"{_span(instance.weights)}, {total} in all"
    profits = f"{_span(instance.linear)} for an item, {_span(instance.pairs.data)} for a pair"
    yield "profits", f"{profits}, {instance.objective(everything)} in all"
    yield from _rules(instance)
    if not capacities:
        yield "capacity", "none in the file: give one with --capacity"
    for capacity in capacities:
        sibling = instance.with_capacity(capacity)
        share = f"{capacity / total:.1%} of the weight" if capacity < total else "everything fits"
        size = f"{capacity} ({share})" if has_weights(sibling) else "none"
        published = "no published value"
        if known := known_value(sibling):
            published = f"best known {known.value} ({'proven, ' * known.proven}{known.source})"
        yield "capacity", f"{size}, {published}, digest {sibling.digest}"


def _rules(instance: Instance) -> Iterator[tuple[str, str]]:
    rows = [f"{row.name}: {limits(row.at_least, row.at_most)}" for row in instance.constraints]
    for row in shortened(rows, _SHOWN, f"and {len(rows) - _SHOWN} more"):
        yield "constraint", row
    if instance.conflicts.size:
        yield "conflicts", counted(len(instance.conflicts), "pair")
    for label, items in (("required", instance.required), ("excluded", instance.excluded)):
        if names := [str(instance.item_names[i] if instance.item_names else i) for i in items]:
            yield label, ", ".join(shortened(names, _SHOWN, f"and {len(names) - _SHOWN} more"))


def _span(values: NDArray[Any]) -> str:
    if values.size == 0:
        return "none"
    low, high = values.min(), values.max()
    return f"{low}" if low == high else f"{low} to {high}"
