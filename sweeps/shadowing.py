"""Keeps a file beside the user's script, such as cluster.py, from standing in for our package.

Our packages are claimed only when the first part of `sweeps` loads. Until then the script can
import its own module of that name, and it keeps what it has imported.
"""

import os
import sys
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path

_HOME = str(Path(__file__).parents[1])
_BELOW = ("qkp", "tracking", "cluster")


class _Claim:
    """An import hook that finds nothing: it only marks the moment."""

    done = False

    def find_spec(self, name: str, *_: object) -> None:
        if name.startswith("sweeps.") and not self.done:
            self.done = True
            for package in filter(_is_shadowed, _BELOW):
                _load_ours(package)
            inherited = os.environ.get("PYTHONPATH", "").split(os.pathsep)
            if any(inherited) and any(PathFinder.find_spec(each, inherited) for each in _BELOW):
                os.environ["PYTHONPATH"] = os.pathsep.join([_HOME, *inherited])  # for our children


def guard_packages() -> None:
    if any(map(_is_shadowed, _BELOW)):
        sys.meta_path.insert(0, _Claim())


def _is_shadowed(name: str) -> bool:
    loaded = sys.modules.get(name)
    found = loaded.__spec__ if loaded else PathFinder.find_spec(name)
    ours = Path(_HOME, name, "__init__.py")
    return bool(found and ours.is_file() and not (found.origin and ours.samefile(found.origin)))


def _load_ours(package: str) -> None:
    for name in [name for name in sys.modules if name.partition(".")[0] == package]:
        del sys.modules[name]
    spec = PathFinder.find_spec(package, [_HOME])
    assert spec is not None
    assert spec.loader is not None
    sys.modules[package] = module = module_from_spec(spec)
    spec.loader.exec_module(module)
