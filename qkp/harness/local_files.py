"""A user's own modules and programs, in a form that travels to nodes which do not have them."""

import hashlib
import os
import sys
import sysconfig
import tempfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.machinery import EXTENSION_SUFFIXES, PathFinder
from pathlib import Path
from typing import NamedTuple

from qkp.cache import Source, cache_root, digest_of, locked, our_source, reached, source_digest
from qkp.harness.names import built_in_names

OUR_PACKAGES = {"qkp", "sweeps", "cluster", "tracking"}
_OUR_ROOT = Path(__file__).parents[2]
_FINDS_METHODS_BY_NAME = "qkp.harness.names"


class LocalFile(NamedTuple):
    name: str  # its path from where modules are looked for
    origin: Path
    content: bytes
    executable: bool = False


@dataclass(frozen=True)
class LocalFiles:
    files: tuple[LocalFile, ...] = ()

    def on_disk(self) -> dict[str, Path]:
        """Where each file is: the originals if they are unchanged here, and else copies."""
        if all(_holds(file.origin, file.content) for file in self.files):
            return {file.name: file.origin for file in self.files}
        return _copies(self)


class ModuleFinder:
    """Finds modules as Python would from some folders, leaving out installed libraries."""

    def __init__(self, folders: Sequence[Path], named: dict[str, Path] | None = None) -> None:
        on_path = (each for each in _path() if not _holds_libraries(each))
        self._folders = list(dict.fromkeys([*folders, *on_path]))
        self._named = named or {}  # modules whose place is known
        self._found: dict[str, tuple[Source, Path] | None] = {}

    def files(self, names: Iterable[str]) -> LocalFiles:
        modules = sorted(source.module for source in reached(names, self._local))
        return LocalFiles(tuple(filter(None, map(self._file, modules))))

    def digest(self, names: Sequence[str]) -> str:
        """Covers the code of ours that is reached too, and through `qkp.solve` every method."""
        digest = digest_of(names, self._any)
        if any(source.module == _FINDS_METHODS_BY_NAME for source in reached(names, self._any)):
            every = sorted(map(source_digest, built_in_names().values()))
            return hashlib.sha256(repr([digest, every]).encode()).hexdigest()[:16]
        return digest

    def _any(self, module: str) -> Source | None:
        return our_source(module) or self._local(module)

    def _local(self, module: str) -> Source | None:
        found = self._look_for(module)
        return found[0] if found else None

    def _file(self, module: str) -> LocalFile | None:
        found = self._look_for(module)
        if found is None or found[1].is_dir():
            return None
        source, file = found
        stem = module.replace(".", "/") + "/__init__" * source.is_package
        suffix = file.name[file.name.index(".") :] if file.suffix != ".py" else ".py"
        return LocalFile(stem + suffix, file, source.content)

    def _look_for(self, module: str) -> tuple[Source, Path] | None:
        if module not in self._found:
            self._found[module] = None
            if (path := self._named.get(module) or self._place(module)) is not None:
                content = b"" if path.is_dir() else path.read_bytes()
                is_package = path.is_dir() or path.stem == "__init__"
                self._found[module] = Source(module, is_package, content), path
        return self._found[module]

    def _place(self, module: str) -> Path | None:
        parent, _, last = module.rpartition(".")
        if not last.isidentifier() or module == "qkp" or module in sys.stdlib_module_names:
            return None
        folders = [each for each in self._folders if each != _OUR_ROOT or last not in OUR_PACKAGES]
        if parent:
            if (found := self._look_for(parent)) is None or not found[0].is_package:
                return None
            folders = [found[1] if found[1].is_dir() else found[1].parent]
        forms = [f"{last}/__init__.py", *(last + end for end in (*EXTENSION_SUFFIXES, ".py"))]
        files = (folder / form for folder in folders for form in forms)
        taken = set(self._named.values())  # `import numba` in the user's numba.py means the library
        file = next((each for each in files if each not in taken and each.is_file()), None)
        if file or (not parent and (last in OUR_PACKAGES or installed(last))):
            return file
        return next((each / last for each in folders if (each / last).is_dir()), None)


def installed(module: str) -> Path | None:
    """The file of the installed library that has this name."""
    found = PathFinder.find_spec(module, [str(each) for each in _path() if _holds_libraries(each)])
    return Path(found.origin) if found and found.origin else None


def _path() -> list[Path]:
    return [Path(entry).absolute() for entry in sys.path if isinstance(entry, str)]


@cache
def _holds_libraries(folder: Path) -> bool:
    standard = any(map(folder.is_relative_to, map(sysconfig.get_path, ("stdlib", "platstdlib"))))
    named = not {"site-packages", "dist-packages"}.isdisjoint(folder.parts)
    return standard or named or any(folder.glob("*.dist-info"))


def _holds(file: Path, content: bytes) -> bool:
    with suppress(OSError):
        return file.stat().st_size == len(content) and file.read_bytes() == content
    return False


@lru_cache(maxsize=64)
def _copies(carried: LocalFiles) -> dict[str, Path]:
    name = "method-" + hashlib.sha256(repr(carried).encode()).hexdigest()[:16]
    try:
        with locked(name):
            return _copied_to(cache_root() / name, carried)
    except OSError:
        return _copied_to(Path(tempfile.mkdtemp(prefix="qkp-method-")), carried)


def _copied_to(folder: Path, carried: LocalFiles) -> dict[str, Path]:
    for file in carried.files:
        if not _holds(copy := folder / file.name, file.content):
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(file.content)
        copy.chmod(0o700 if file.executable else 0o600)
    for file in carried.files:  # so that code which was edited meanwhile still finds its data
        with suppress(OSError):
            for neighbour in file.origin.parent.iterdir():
                link = (folder / file.name).with_name(neighbour.name)
                if (
                    not os.path.lexists(link)
                    and neighbour.suffix != ".py"
                    and neighbour.name != "__pycache__"
                ):
                    link.symlink_to(neighbour)
    return {file.name: folder / file.name for file in carried.files}
