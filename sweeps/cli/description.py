"""What `qkp info` says about an instance."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qkp.collections import best_known
from qkp.problem import Instance, Number

_ONCE = "each pair counts once: choosing both items earns the profit listed for them"
_MATRIX = "x'Px: a pair earns P[i][j] + P[j][i], so a symmetric matrix counts it twice"


def describe(
    instance: Instance, format: str, capacities: Sequence[Number]
) -> Iterator[tuple[str, str]]:
    everything = np.arange(instance.n)
    total = instance.weight(everything)
    yield "format", format
    yield "items", f"{instance.n}, {'named' if instance.item_names else 'numbered from 0'}"
    yield "pairs", f"{instance.n_pairs} (density {instance.density:.3g})"
    yield "counting", _MATRIX if format in ("json", "npz") else _ONCE
    yield "weights", f"{_span(instance.weights)}, {total} in all"
    profits = f"{_span(instance.linear)} for an item, {_span(instance.pairs.data)} for a pair"
    yield "profits", f"{profits}, {instance.objective(everything)} in all"
    if not capacities:
        yield "capacity", "none in the file: give one with --capacity"
    for capacity in capacities:
        sibling = instance.with_capacity(capacity)
        share = f"{capacity / total:.1%} of the weight" if capacity < total else "everything fits"
        best = best_known(sibling)
        published = "no published value" if best is None else f"best known {best}"
        yield "capacity", f"{capacity} ({share}), {published}, digest {sibling.digest}"


def _span(values: NDArray[Any]) -> str:
    if values.size == 0:
        return "none"
    low, high = values.min(), values.max()
    return f"{low}" if low == high else f"{low} to {high}"
