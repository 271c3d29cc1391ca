"""From a file in any format to instances."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from qkp.io.faults import FilePath
from qkp.io.formats import load
from qkp.io.lines import Contents
from qkp.problem import InputError, Instance, Number


def read(
    path: FilePath,
    capacity: Number | None = None,
    *,
    format: str | None = None,
    pairs: FilePath | None = None,
    encoding: str | None = None,
) -> Instance:
    """The instance in a file, named after it. The file may be gzipped.

    Parameters
    ----------
    capacity
        Picks among the file's capacities, or replaces them. A table has none of its own.
    format
        ``standard``, ``edges``, ``json``, ``npz``, ``csv`` or ``xlsx``. By default the content
        decides.
    pairs
        The table of pairs that goes with a table of items.
    encoding
        The code page of text that is neither Unicode nor Windows-1252.

    Raises
    ------
    InputError
        With the file, the line and the cause, for whatever is wrong or could mean two things.
    """
    return only(read_all(path, capacity, format=format, pairs=pairs, encoding=encoding), path)


def read_all(
    path: FilePath,
    capacity: Number | None = None,
    *,
    format: str | None = None,
    pairs: FilePath | None = None,
    encoding: str | None = None,
) -> list[Instance]:
    """One instance for each capacity in a file, all sharing their arrays. See `read`."""
    return instances_of(load(path, format, pairs, encoding)[1], path, capacity)


def instances_of(contents: Contents, path: FilePath, capacity: Number | None) -> list[Instance]:
    capacities = contents.capacities if capacity is None else [capacity]
    if not capacities:
        raise InputError(f"{path} has no capacity: give one with --capacity (capacity= in Python)")
    named = replace(contents.instance, name=Path(str(Path(path)).removesuffix(".gz")).stem)
    return [named.with_capacity(each) for each in capacities]


def only(instances: Sequence[Instance], path: FilePath) -> Instance:
    if len(instances) > 1:
        listed = ", ".join(str(each.capacity) for each in instances[:20])
        raise InputError(
            f"{path} has {len(instances)} capacities ({listed}): "
            "choose one with --capacity (capacity= in Python)"
        )
    return instances[0]
