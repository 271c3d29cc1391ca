"""From instances to a file."""

from collections.abc import Sequence

from qkp.io import edges, json_format, npz, standard
from qkp.io.faults import FilePath, blaming, note
from qkp.io.saving import save, suffix
from qkp.problem import InputError, Instance, unknown

WRITABLE = ("standard", "edges", "json", "npz")
_TEXT_WRITERS = {"standard": standard.render, "edges": edges.render, "json": json_format.render}


def write(
    instance: Instance | Sequence[Instance], path: FilePath, *, format: str | None = None
) -> None:
    """Save an instance, or several that differ only in capacity, such as `read_all` returns.

    The file appears whole or not at all, gzipped if its name ends in ``.gz``. It warns when the
    format has no place for the items' names.

    Parameters
    ----------
    format
        ``standard``, ``edges``, ``json`` or ``npz``. By default the one that the file's suffix
        names, and ``edges`` for any other, such as ``.txt``.
    """
    format = chosen_format(path, format)
    instances = [instance] if isinstance(instance, Instance) else list(instance)
    if len(instances) != 1 and len({(i._graph_digest, i.item_names) for i in instances}) != 1:
        raise InputError("a file holds one instance, or several that differ only in capacity")
    first, capacities = instances[0], [each.capacity for each in instances]
    with blaming(path):
        if format == "standard" and len(capacities) > 1:
            raise InputError(
                f"the standard format holds one capacity, not {len(capacities)}: "
                "choose one with --capacity, or write edges, json or npz"
            )
        if format == "npz":
            save(path, [npz.render(first, capacities)])
        else:
            save(path, _TEXT_WRITERS[format](first, capacities))
    if first.item_names is not None and format in ("standard", "edges"):
        note(path, f"the {format} format has no item names, only their order. JSON keeps them")


def chosen_format(path: FilePath, format: str | None, valid: Sequence[str] = WRITABLE) -> str:
    if format is None and suffix(path) in (*valid, "csv", "tsv", "xlsx", "lp", "mps"):
        format = suffix(path)
    if format is not None and format not in valid:
        raise unknown("format to write", format, valid)
    return format or "edges"
