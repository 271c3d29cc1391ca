"""A hash of a module's code together with all the code of ours that it imports."""

import hashlib
import re
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parent.parent
_IMPORT = re.compile(rb"^\s*from (qkp[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def source_digest(module: str) -> str:
    """Changes whenever code that `module` can reach changes. Reads files; imports nothing."""
    reached: set[str] = set()
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in reached and _source(name):
            reached.add(name)
            waiting += _imports(name)
    return hashlib.sha256(b"".join(_source(name) for name in sorted(reached))).hexdigest()[:16]


@cache
def _source(module: str) -> bytes:
    path = _ROOT.joinpath(*module.split("."))
    path = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    return path.read_bytes().replace(b"\r\n", b"\n") if path.is_file() else b""


def _imports(module: str) -> list[str]:
    """Every name that might be an imported module: ``from a import b`` gives ``a`` and ``a.b``."""
    found = []
    for origin, names in _IMPORT.findall(_source(module)):
        found += [origin, *(origin + b"." + name for name in re.findall(rb"\w+", names))]
    return [name.decode() for name in found]
