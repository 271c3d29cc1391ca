"""What JSON and NPZ files share: named arrays for the objective x'Px."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qkp.io.entries import exact_weights, upper_triangle
from qkp.io.faults import MAX_ENTRIES, MAX_ITEMS, check_limit, first_repeat, quote
from qkp.io.lines import Contents
from qkp.problem import InputError, Instance, Number, checked, unknown

_KEYS = ("profits", "weights", "capacity", "rows", "columns", "names")
REMARKS = ("name", "comment", "description")  # allowed, and not read
_ALWAYS_DENSE = 300  # items


def check_keys(keys: Sequence[str]) -> None:
    """A key that was skipped might have held profits, so none is."""
    for key, count in Counter(keys).items():
        if key not in _KEYS + REMARKS:
            raise unknown("key", key[:40], _KEYS + REMARKS)
        if count > 1:
            raise InputError(f"the key {key!r} is given twice")
    needed = ["profits", "weights"] + ["rows", "columns"] * ("rows" in keys or "columns" in keys)
    for key in needed:
        if key not in keys:
            raise InputError(f"the key {key!r} is missing")


def from_arrays(arrays: Mapping[str, NDArray[Any]], names: Any) -> Contents:
    weights = _amounts(arrays["weights"], "weights")
    check_limit(weights.size, MAX_ITEMS, "items")
    check_limit(int(np.count_nonzero(arrays["profits"])), MAX_ENTRIES, "entries")
    profits = _amounts(arrays["profits"], "profits")
    if "rows" in arrays:
        rows, columns = arrays["rows"], arrays["columns"]
        instance = Instance.from_pairs(rows, columns, profits, weights, 0)
        if repeat := first_repeat(rows.astype(np.int64), columns.astype(np.int64), instance.n):
            earlier, later = repeat
            raise InputError(
                f"profits[{later}]: row {rows[later]}, column {columns[later]} is given twice, "
                f"first at profits[{earlier}]"
            )
    else:
        instance = Instance.from_matrix(profits, weights, 0)
    if names is not None:
        instance = replace(instance, item_names=_names(names, instance.n))
    capacities = arrays.get("capacity", np.zeros(0)).ravel().tolist()
    return Contents(instance, [instance.with_capacity(each).capacity for each in capacities])


def to_arrays(instance: Instance, capacities: Sequence[Number]) -> dict[str, Any]:
    """The whole matrix where that is small or mostly full, else only its entries."""
    upper = upper_triangle(instance)
    if instance.n <= _ALWAYS_DENSE or instance.n**2 <= 3 * upper.nnz:
        arrays = {"profits": upper.toarray()}
    else:
        entries = upper.tocoo()
        arrays = {"rows": entries.row, "columns": entries.col, "profits": entries.data}
    arrays["weights"] = exact_weights(instance)
    arrays["capacity"] = capacities[0] if len(capacities) == 1 else list(capacities)
    if instance.item_names is not None:
        arrays["names"] = list(instance.item_names)
    return arrays


def _amounts(array: NDArray[Any], key: str) -> NDArray[Any]:
    if array.ndim and (wrong := ~np.isfinite(array) | (array < 0)).any():
        position = np.unravel_index(wrong.argmax(), array.shape)
        value, place = array[position], "".join(f"[{index}]" for index in position)
        cause = "negative" if value < 0 else "not a finite number"
        raise InputError(f"{key}{place} is {cause}: {value}")
    return checked(array, key)


def _names(names: Any, n: int) -> tuple[str, ...]:
    if not isinstance(names, list) or len(names) != n:
        raise InputError(f"names must be a list of {n} names, one for each weight")
    seen: set[str] = set()
    for item, name in enumerate(names):
        if not isinstance(name, str) or name.encode(errors="replace").decode() != name:
            raise InputError(f"names[{item}] is not text: {quote(name)}")
        if name in seen:
            raise InputError(f"names[{item}]: the name {quote(name)} is given twice")
        seen.add(name)
    return tuple(names)
