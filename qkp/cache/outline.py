"""What a Python file does and what it imports, apart from how it is written."""

import ast
import hashlib
import json
import warnings
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from qkp.cache.store import load, store

_OWN_CODE = hashlib.sha256(Path(__file__).read_bytes()).hexdigest()
_PUBLISHING = {"__all__", "__version__"}
_DYNAMIC_IMPORTS = {"import_module", "__import__"}


class Import(NamedTuple):
    bound: str  # the name that it goes by in the file
    level: int  # the dots of a relative import
    target: str  # a dotted name, whose last parts may be attributes


class Outline(NamedTuple):
    shape: str  # a hash of the syntax tree without docstrings and imports. Empty if that is all
    imports: tuple[Import, ...]


@cache
def outline(source: bytes) -> Outline:
    """Parsing all that a method reaches would slow each start, so outlines are kept on disk."""
    key = f"outline {_OWN_CODE} {hashlib.sha256(source).hexdigest()}"
    if (stored := load(key)) is None:
        store(key, stored := json.dumps(_parsed(source)).encode())
    shape, imports = json.loads(stored)
    return Outline(shape, tuple(Import(*each) for each in imports))


def _parsed(source: bytes) -> Outline:
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source)
    except (SyntaxError, ValueError):  # a compiled module, or a fault that importing it will name
        return Outline(hashlib.sha256(source).hexdigest(), ())
    meaning = _meaning(tree.body)
    shape = hashlib.sha256(ascii(meaning).encode()).hexdigest() if meaning else ""
    return Outline(shape, tuple(sorted(set(_imports(tree)))))


def _meaning(node: Any) -> Any:
    """Empty fields are left out, since each version of Python adds some."""
    if isinstance(node, list):
        return [_meaning(each) for each in node if not _idle(each)]
    if not isinstance(node, ast.AST):
        return node
    fields = ((name, _meaning(value)) for name, value in ast.iter_fields(node) if name != "kind")
    return type(node).__name__, [(name, value) for name, value in fields if value not in (None, [])]


def _idle(node: Any) -> bool:
    match node:
        case ast.Import() | ast.ImportFrom() | ast.Pass() | ast.Expr(ast.Constant()):
            return True
        case ast.Assign([ast.Name(name)]):
            return name in _PUBLISHING
    return False


def _imports(tree: ast.AST) -> Iterator[Import]:
    nodes = list(ast.walk(tree))
    inner = {id(node.value) for node in nodes if isinstance(node, ast.Attribute)}
    uses = {name for node in nodes if id(node) not in inner and (name := _dotted(node))}
    for node in nodes:
        match node:
            case ast.Import(names):
                for alias in names:
                    top = alias.name.partition(".")[0]
                    yield from _as_used(alias.asname or top, 0, alias.asname and alias.name, uses)
                    if not alias.asname and top != alias.name:
                        yield Import(top, 0, alias.name)
            case ast.ImportFrom(module, names, level):
                for alias in names:
                    target = f"{module}.{alias.name}" if module else alias.name
                    yield from _as_used(alias.asname or alias.name, level, target, uses)
            case ast.Call(function, [ast.Constant(str(name)), *_]):
                if _dotted(function).rpartition(".")[2] in _DYNAMIC_IMPORTS:
                    target = name.lstrip(".")
                    yield Import("", len(name) - len(target), target)


def _as_used(bound: str, level: int, target: str | None, uses: set[str]) -> Iterator[Import]:
    """``import qkp`` with ``qkp.Answer`` imports no more than ``from qkp import Answer`` does."""
    used = [use for use in uses if use.partition(".")[0] == bound] or [bound]
    return (Import(bound, level, (target or bound) + use.removeprefix(bound)) for use in used)


def _dotted(node: ast.AST) -> str:
    if isinstance(node, ast.Attribute) and (owner := _dotted(node.value)):
        return f"{owner}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else ""
