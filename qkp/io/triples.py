"""Profits as a list of entries (i, j, profit), on their way into or out of an instance."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from qkp.io.faults import Locate, check_total, first_repeat
from qkp.problem import InputError, Instance


def check_items(first: NDArray[Any], second: NDArray[Any], n: int, locate: Locate) -> None:
    if (stray := np.maximum(first, second) >= n).any():
        entry = int(stray.argmax())
        item = max(first[entry], second[entry])
        hint = ", but this file seems to count from 1" * int(min(first.min(), second.min()) > 0)
        raise InputError(
            f"{locate(entry)}: there is no item {item}: items are numbered from 0 to {n - 1}{hint}"
        )


def check_entries(
    first: NDArray[Any], second: NDArray[Any], profits: NDArray[Any], n: int, locate: Locate
) -> None:
    check_items(first, second, n, locate)
    if repeat := first_repeat(np.minimum(first, second), np.maximum(first, second), n):
        earlier, later = repeat
        raise InputError(
            f"{locate(later)}: the pair {first[later]} {second[later]} is given twice, "
            f"first on {locate(earlier)}. List each pair once, with its whole profit"
        )
    check_total(profits, "profits", locate)


def assemble(own: NDArray[Any], weights: NDArray[Any], *pairs: NDArray[Any]) -> Instance:
    """An instance from its own profits, and the first items, second items and profits of pairs."""
    items = np.arange(own.size)
    entries = [items, items, own]
    if pairs:
        entries = [np.concatenate(both) for both in zip(entries, pairs, strict=True)]
    first, second, profits = entries
    return Instance.from_pairs(first, second, profits, weights, 0)


def upper_triangle(instance: Instance) -> sparse.csr_array:
    """The matrix P with each pair once, above the diagonal, so that x'Px needs no halves."""
    own = sparse.diags_array(instance.linear, dtype=instance.linear.dtype)
    return sparse.csr_array(sparse.triu(instance.pairs, format="csr") + own.tocsr())
