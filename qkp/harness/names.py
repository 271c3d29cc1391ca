"""The methods that have a name: ours, and those of installed plug-ins."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path

from qkp import methods

ENTRY_POINT_GROUP = "qkp.methods"


@cache
def built_in_names() -> dict[str, str]:
    """Each built-in method's module. Reading the files spares loading Numba and Pyomo."""
    root = Path(methods.__file__).parent
    entries = (file for file in root.rglob("[!_]*.py") if b"\ndef solve(" in file.read_bytes())
    return {
        file.stem.replace("_", "-"): ".".join(
            (methods.__name__, *file.relative_to(root).with_suffix("").parts)
        )
        for file in sorted(entries, key=lambda file: file.stem)
    }


@cache
def plug_ins() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group=ENTRY_POINT_GROUP)}
