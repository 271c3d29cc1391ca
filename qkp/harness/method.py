"""From a SPEC such as ``rollout:reading=corrected`` to a function and its checked options."""

import hashlib
import importlib
import importlib.util
import inspect
import re
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

from qkp import methods
from qkp.cache import source_digest
from qkp.harness.options import check_options, option_defaults, parse_options
from qkp.problem import InputError, unknown

ENTRY_POINT_GROUP = "qkp.methods"
_FILE_MODULE = "qkp_user_"
_FILE_SPEC = re.compile(r"(?P<path>.+?\.py):(?P<function>\w+)(?::(?P<options>.*))?", re.DOTALL)


@dataclass(frozen=True)
class Method:
    """A method with all its options filled in.

    A user's method carries its file's text, so it runs on nodes that do not have the file.
    """

    spec: str  # as the user wrote it
    name: str
    options: dict[str, Any]
    code: str  # changes when the method's code does
    module: str
    function: str = "solve"
    source: bytes | None = field(default=None, repr=False)
    path: str = ""

    @property
    def built_in(self) -> bool:
        return self.module.startswith(methods.__name__ + ".")

    def load(self) -> tuple[ModuleType, Callable[..., Any]]:
        module = _import(self.module, self.source, self.path)
        return module, getattr(module, self.function)


def resolve(spec: str, base: Path | None = None) -> Method:
    """Find the method that `spec` names. A user's file is looked for relative to `base`."""
    spec = spec.strip()
    source, path = None, ""
    name, _, written = spec.partition(":")
    if name not in built_in_names() and (match := _FILE_SPEC.fullmatch(spec)):
        file = ((base or Path()) / Path(match["path"]).expanduser()).absolute()
        function, written = match["function"], match["options"] or ""
        name, path, source = f"{file.name}:{function}", str(file), _read(file)
        module = _FILE_MODULE + _hash(source)
    elif name in built_in_names():
        module, function = built_in_names()[name], "solve"
    elif name in plug_ins():
        module, function = plug_ins()[name].module, plug_ins()[name].attr
    else:
        raise unknown("method", name, [*built_in_names(), *plug_ins()])

    loaded = _import(module, source, path)
    solve = _function(loaded, function, name)
    options = check_options(name, solve, parse_options(name, written))
    if name in built_in_names():
        code = source_digest(module)
        if hasattr(loaded, "check"):
            loaded.check(**options)
        if hasattr(loaded, "code_digest"):
            code += "+" + loaded.code_digest(**options)
    else:
        if source is None and loaded.__file__ and loaded.__file__.endswith(".py"):
            path, source = loaded.__file__, _read(Path(loaded.__file__))
        code = _hash(source or b"")
    return Method(spec, name, options, code, module, function, source, path)


def anchored(spec: str) -> str:
    """`spec` with the path of its file, if it names one, made absolute."""
    if spec.partition(":")[0] in built_in_names() or not (match := _FILE_SPEC.fullmatch(spec)):
        return spec
    return str(Path(match["path"]).expanduser().absolute()) + spec[match.end("path") :]


def describe(name: str) -> tuple[str, Mapping[str, Any], Callable[..., Any]]:
    """A method's one-line summary, its options with their defaults, and its function."""
    if name in built_in_names():
        solve = _import(built_in_names()[name], None, "").solve
    else:
        solve = _function(_import(plug_ins()[name].module, None, ""), plug_ins()[name].attr, name)
    return (inspect.getdoc(solve) or "").partition("\n")[0], option_defaults(solve), solve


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


def _import(name: str, source: bytes | None, path: str) -> ModuleType:
    if name.startswith(methods.__name__ + "."):
        return importlib.import_module(name)
    try:
        if source is None or name in sys.modules or _is_installed(name, source):
            return importlib.import_module(name)
        if name.startswith(_FILE_MODULE):  # like a script, it may import the files beside it
            sys.path.append(str(Path(path).parent))
        module = sys.modules[name] = ModuleType(name)
        module.__file__, module.__package__ = path, name.rpartition(".")[0]
        exec(compile(source, path, "exec"), module.__dict__)
    except (Exception, SystemExit) as error:
        sys.modules.pop(name, None)
        raise InputError(f"cannot load {path or name}: {type(error).__name__}: {error}") from error
    return module


def _is_installed(name: str, source: bytes) -> bool:
    try:
        found = importlib.util.find_spec(name)
    except ModuleNotFoundError:
        return False
    return bool(found and found.origin and _read(Path(found.origin)) == source)


def _function(module: ModuleType, function: str, name: str) -> Callable[..., Any]:
    found: Callable[..., Any] | None = getattr(module, function, None)
    if not callable(found):
        defined = [key for key, value in vars(module).items() if inspect.isfunction(value)]
        raise unknown(f"function in {module.__file__}:", function, defined)
    try:
        inspect.signature(found).bind_partial("instance", "limits", "seed")
    except TypeError:
        raise InputError(f"{name} must take three arguments: instance, limits, seed") from None
    return found


def _read(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the method file {file}: {error.strerror}") from None


def _hash(source: bytes) -> str:
    return hashlib.sha256(source).hexdigest()[:16]
