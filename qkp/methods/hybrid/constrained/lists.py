"""Sparse matrices with a line for each item: its pairs, its conflicts, or its coefficients."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from qkp.kernels import in_place
from qkp.problem import Ints, Items, Mask


class Lists(NamedTuple):
    """Item i has the entries ``start[i]:start[i + 1]``, sorted by `to`."""

    start: Ints
    to: Items
    value: Ints


def lists_of(matrix: sparse.sparray) -> Lists:
    lines = matrix.tocsr().sorted_indices()
    return Lists(lines.indptr.astype(np.int64), lines.indices.astype(np.int32), lines.data)


def owners(lists: Lists) -> Ints:
    """The item that each entry belongs to."""
    return np.arange(lists.start.size - 1).repeat(lists.start[1:] - lists.start[:-1])


def within(lists: Lists, free: Mask) -> Mask:
    """Which entries join two `free` items."""
    return free.repeat(lists.start[1:] - lists.start[:-1]) & free[lists.to]


def total(lists: Lists, chosen: Mask, size: int) -> Ints:
    """The sum of the chosen items' lines."""
    sums = np.zeros(size, np.int64)
    _add_lines(lists, chosen, sums)
    return sums


def select(lists: Lists, free: Mask, place: Ints) -> Lists:
    """The free items' lines, with each entry moved to its `place`, or dropped if that is -1."""
    start, to, value = (
        np.zeros_like(lists.start),
        np.empty_like(lists.to),
        np.empty_like(lists.value),
    )
    lines, entries = _select(lists, free, place, Lists(start, to, value))
    return Lists(start[: lines + 1], to[:entries], value[:entries])


def places(kept: Mask) -> Ints:
    """The new number of each that is kept, and -1 for the others."""
    return np.where(kept, kept.cumsum() - 1, -1)


def dense(lists: Lists, rows: Mask | None = None) -> Ints:
    """The matrix of pairs or conflicts in full, or that of the coefficients in some `rows`."""
    n = lists.start.size - 1
    place, width = (np.arange(n), n) if rows is None else (places(rows), np.count_nonzero(rows))
    matrix = np.zeros((n, width), np.int64)
    _spread(lists, place, matrix)
    return matrix


@in_place
def _add_lines(lists: Lists, chosen: Mask, sums: Ints) -> None:
    start, to, value = lists
    for i in range(chosen.size):
        if chosen[i]:
            for k in range(np.uintp(start[i]), np.uintp(start[i + 1])):
                sums[np.uint32(to[k])] += value[k]


@in_place
def _select(lists: Lists, free: Mask, place: Ints, kept: Lists) -> tuple[int, int]:
    start, to, value = lists
    lines = entries = 0
    for i in range(free.size):
        if free[i]:
            for k in range(np.uintp(start[i]), np.uintp(start[i + 1])):
                target = place[np.uint32(to[k])]
                kept.to[entries], kept.value[entries] = target, value[k]
                entries += target >= 0
            lines += 1
            kept.start[lines] = entries
    return lines, entries


@in_place
def _spread(lists: Lists, place: Ints, matrix: Ints) -> None:
    start, to, value = lists
    for i in range(start.size - 1):
        for k in range(np.uintp(start[i]), np.uintp(start[i + 1])):
            column = place[np.uint32(to[k])]
            if column >= 0:
                matrix[i, column] = value[k]
