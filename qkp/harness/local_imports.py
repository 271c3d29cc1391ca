"""Imports a user's files as the plain modules that they are, without displacing any other."""

import importlib
import importlib.util
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType

from qkp.harness.local_files import OUR_PACKAGES, LocalFiles, installed

_lock = threading.RLock()
_contents: dict[Path, bytes] = {}  # what each file held when it was last offered for import
_imported: dict[tuple[LocalFiles, str], dict[str, ModuleType]] = {}


class _Finder:
    """Puts the files of the latest method before installed libraries, as a script's folder is."""

    def __init__(self) -> None:
        self.places: dict[str, Path] = {}
        self.latest: tuple[LocalFiles, str] | None = None

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if file := self.places.get(name):
            return importlib.util.spec_from_file_location(name, file)
        for module, file in self.places.items():
            if module.rpartition(".")[0] == name:  # a folder with no __init__.py
                folder = ModuleSpec(name, None, is_package=True)
                folder.submodule_search_locations = [str(file.parents[file.stem == "__init__"])]
                return folder
        return None


_finder = _Finder()


def import_local(carried: LocalFiles, name: str = "") -> ModuleType | None:
    """Make the files importable, and import the module `name` if one is given.

    Two methods may each have a ``helper.py``, so every call puts this method's modules in place.
    """
    with _lock:
        known = _imported.get((carried, name), {})
        if _finder.latest == (carried, name) and sys.modules.get(name) is known.get(name):
            return known.get(name)
        places = _places(carried, known)
        borrowed = _borrowed(places)
        owners = {key: sys.modules[key] for key in _within(borrowed, list(sys.modules))}
        if _finder not in sys.meta_path:
            sys.meta_path.insert(0, _finder)
        _finder.places, _finder.latest = places, None
        try:
            _make_way(carried, places, known)
            module = importlib.import_module(name) if name else None
            _imported[carried, name] = {
                key: sys.modules[key] for key in places if key in sys.modules
            }
        finally:
            for key in _within(borrowed, list(places)):
                del _finder.places[key]
                sys.modules.pop(key, None)
            sys.modules.update(owners)
        _finder.latest = (carried, name) if places else None
        return module


def _places(carried: LocalFiles, known: dict[str, ModuleType]) -> dict[str, Path]:
    """Each module's file. Its folder goes last on the path, where child processes find it too."""
    places = {}
    for name, file in carried.on_disk().items():
        parts = name.partition(".")[0].split("/")
        module = ".".join(parts).removesuffix(".__init__")
        places[module] = Path(str(known[module].__file__)) if module in known else file
        if (folder := str(places[module].parents[len(parts) - 1])) not in sys.path:
            sys.path.append(folder)
    return places


def _borrowed(places: dict[str, Path]) -> set[str]:
    """Names that are the user's only during the import, being ours or a library's."""
    tops = {name: file for name, file in places.items() if "." not in name}
    return {
        name
        for name, file in tops.items()
        if name in OUR_PACKAGES or installed(name) not in (None, file)
    }


def _within(packages: set[str], modules: Iterable[str]) -> list[str]:
    return [name for name in modules if name.partition(".")[0] in packages]


def _make_way(carried: LocalFiles, places: dict[str, Path], known: dict[str, ModuleType]) -> None:
    """Forget modules of these names that come from other files, or from earlier versions."""
    now = dict(zip(places.values(), (file.content for file in carried.files), strict=True))
    edited = any(_contents.get(file, content) != content for file, content in now.items())
    loaded = {name: sys.modules[name] for name in places if name in sys.modules}
    foreign = any(getattr(each, "__file__", None) != str(places[n]) for n, each in loaded.items())
    if edited or foreign:
        tops = {name.partition(".")[0] for name in places}
        for name in _within(tops, list(sys.modules)):
            del sys.modules[name]
    if not known:
        importlib.invalidate_caches()
        for file in now:  # byte code misses an edit that keeps the size, within one second
            with suppress(OSError, NotImplementedError):
                Path(importlib.util.cache_from_source(file)).unlink()
    sys.modules.update(known)
    _contents.update(now)
