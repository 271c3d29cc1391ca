"""From a file in any format to instances."""

from dataclasses import replace
from pathlib import Path

from qkp._errors import InputError
from qkp._files import edges, standard
from qkp._files.faults import FilePath, blaming
from qkp._files.text import read_text
from qkp._instance import Instance, Number


def read(
    path: FilePath,
    capacity: Number | None = None,
    *,
    format: str | None = None,
    pairs: FilePath | None = None,
) -> Instance:
    """The instance in a file. `capacity` picks among several, or replaces the file's own."""
    instances = read_all(path, capacity, format=format, pairs=pairs)
    if len(instances) > 1:
        listed = ", ".join(str(each.capacity) for each in instances)
        raise InputError(f"{path} has {len(instances)} capacities, so choose one: {listed}")
    return instances[0]


def read_all(
    path: FilePath,
    capacity: Number | None = None,
    *,
    format: str | None = None,
    pairs: FilePath | None = None,
) -> list[Instance]:
    """One instance for each capacity in a file. They share their arrays."""
    text = read_text(path)
    with blaming(path):
        instance, capacities = (edges if edges.find_header(text) else standard).parse(text)
    instance = replace(instance, name=Path(path).stem)
    return [
        instance.with_capacity(each) for each in (capacities if capacity is None else [capacity])
    ]
