"""Finds the formats, and tells them apart by a file's content."""

import importlib
import pkgutil
from functools import cache
from types import ModuleType

from qkp.io import formats as package
from qkp.io.advice import advice
from qkp.io.source import SourceFile
from qkp.problem import InputError


@cache
def format_modules() -> dict[str, ModuleType]:
    names = sorted(module.name for module in pkgutil.iter_modules(package.__path__))
    return {
        name.replace("_", "-"): importlib.import_module(f"{package.__name__}.{name}")
        for name in names
    }


def detect(source: SourceFile) -> str:
    if not source.archive and not source.top:
        raise InputError("the file is empty")
    evidence = {name: module.recognise(source) for name, module in format_modules().items()}
    if evidence[best := max(evidence, key=evidence.__getitem__)]:
        return best
    if source.archive:
        raise InputError("this zip archive is neither NPZ nor xlsx: unpack it, or save it as xlsx")
    raise InputError(
        f"line 1: unknown format. It looks like none of {', '.join(format_modules())}"
        + advice("format", ". Name one with {} to learn what is wrong")
        + advice("columns", ". If it is a table, name its weight and profit columns with {}")
    )
