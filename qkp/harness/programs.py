"""The program of a `command` method, and the files among its arguments."""

import hashlib
import os
import shutil
from dataclasses import replace
from pathlib import Path

from qkp.harness.local_files import LocalFile, LocalFiles, ModuleFinder
from qkp.harness.method import Method

_LARGEST_CARRIED = 64 * 2**20  # bytes: a file goes with every task


def with_program(method: Method, base: Path) -> Method:
    """All files among a command's arguments count in its code. Those under `base` go with it."""
    carried: dict[str, LocalFile] = {}
    arguments, digests = {}, []
    for position, written in enumerate(method.options[method.hook("FILE_OPTION")]):
        if (file := _file_named(written, base, program=position == 0)) is None:
            continue
        if not file.is_relative_to(base) or file.stat().st_size > _LARGEST_CARRIED:
            with file.open("rb") as opened:
                digests.append(hashlib.file_digest(opened, "sha256").hexdigest())
            continue
        name = arguments[written] = file.relative_to(base).as_posix()
        carried[name] = LocalFile(name, file, file.read_bytes(), os.access(file, os.X_OK))
        if file.suffix != ".py":
            digests.append(hashlib.sha256(carried[name].content).hexdigest())
            continue
        search = ModuleFinder([file.parent], {"script": file})
        digests.append(search.digest(["script"]))
        for each in search.files(["script"]).files:
            beside = (Path(name).parent / each.name).as_posix()
            if each.origin != file:
                carried.setdefault(beside, each._replace(name=beside))
    code = "+" + hashlib.sha256(repr(digests).encode()).hexdigest()[:16]
    return replace(
        method, code=code, files=LocalFiles(tuple(carried.values())), arguments=arguments
    )


def _file_named(argument: str, base: Path, program: bool) -> Path | None:
    if program and os.sep not in argument and "\0" not in argument:
        argument = shutil.which(argument) or argument
    for file in (base / argument, Path(argument)):
        # Unlike Path.is_file, this takes an argument that is too long for a file name.
        if os.path.isfile(file) and os.access(file, os.R_OK):  # noqa: PTH113
            return Path(os.path.abspath(file))  # noqa: PTH100
    return None
