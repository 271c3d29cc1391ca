"""Writes a file whole or not at all, and never over an input."""

import gzip
import os
import secrets
import shutil
from collections.abc import Iterable
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import BinaryIO

from qkp.io.faults import FilePath
from qkp.problem import InputError


def suffix(path: FilePath) -> str:
    """``json`` for both ``a.json`` and ``a.JSON.gz``."""
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix.removeprefix(".")


def check_target(path: FilePath, inputs: Iterable[FilePath | None] = ()) -> None:
    """Refuse, before any work is done, a path that `save` could not or must not write."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {Path(path).parent} does not exist")
    if not os.access(path if Path(path).exists() else target.parent, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")
    for source in filter(None, inputs):
        if target.exists() and Path(source).exists() and target.samefile(source):
            raise InputError(f"{path} is an input: writing there would destroy it")


def save(
    path: FilePath, content: str | bytes | Iterable[str | bytes], *, mode: int = 0o666
) -> None:
    """Write so that a reader sees the old file or the new one, never a part.

    Text goes out as UTF-8, and everything gzipped if the name ends in ``.gz``. A new file gets
    the permissions `mode`, less the umask, and an old one keeps its own.
    """
    check_target(path)
    chunks = [content] if isinstance(content, str | bytes) else content
    packed = Path(path).name.lower().endswith(".gz")
    if Path(path).exists() and not Path(path).is_file():  # a pipe or a device is not replaced
        with Path(path).open("wb") as stream:
            return _pour(chunks, stream, packed)
    target = Path(path).resolve()
    draft = target.with_name(f".qkp-{secrets.token_hex(6)}.part")
    try:
        with open(draft, "xb", opener=partial(os.open, mode=mode)) as file:
            _pour(chunks, file, packed)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _pour(chunks: Iterable[str | bytes], file: BinaryIO, packed: bool) -> None:
    # Without a name and a time in the gzip header, equal instances give equal files.
    with gzip.GzipFile("", "wb", 6, file, mtime=0) if packed else nullcontext(file) as sink:
        for chunk in chunks:
            sink.write(chunk.encode(errors="backslashreplace") if isinstance(chunk, str) else chunk)
