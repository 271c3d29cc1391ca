"""The `kernel` decorator: Numba's ``njit`` with a cache that cannot go stale."""

import os
import platform
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from qkp.source_digest import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on first use, and keep the machine code for later processes."""
    return _compile(function)


def in_place(function: Function) -> Function:
    """A kernel that makes no array, and so is spared counting references to those it is given."""
    return _compile(function, _nrt=False)


def inline(function: Function) -> Function:
    """A small helper that becomes part of each kernel that calls it."""
    return _compile(function, inline="always")


def _compile(function: Function, **options: str | bool) -> Function:
    # Numba notices edits only in a kernel's own file. A folder named after all the code that the
    # kernel can reach also notices edits in what it calls.
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_root() / source_digest(function.__module__))
    try:
        jit = numba.njit(
            cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options
        )
        return cast(Function, jit(function))
    finally:
        numba.config.CACHE_DIR = users_folder


@cache
def cache_root() -> Path:
    """A writable folder of this user and this host: Numba's index has no lock to share it by."""
    home_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for base in filter(None, [os.environ.get("NUMBA_CACHE_DIR"), home_cache]):
        folder = Path(base, "qkp-kernels", platform.node())
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(folder, os.W_OK):
            return folder
    return Path(tempfile.mkdtemp(prefix="qkp-kernels-"))
