"""`python -m cluster.launch.snapshot ROOT` prints a tar of ROOT, even while a sweep runs."""

import os
import socket
import sqlite3
import sys
import tarfile
import tempfile
from contextlib import closing, suppress
from pathlib import Path
from typing import BinaryIO

_TRANSIENT = (".db-wal", ".db-shm", ".db-journal", ".lock")


def write_snapshot(root: Path, output: BinaryIO) -> None:
    # Databases go first, so that every artifact that they name is in the copy too.
    paths = sorted(root.rglob("*"), key=lambda path: (path.suffix != ".db", path))
    with tarfile.open(fileobj=output, mode="w|gz") as archive:
        for path in paths:
            if path.is_file() and not path.name.endswith(_TRANSIENT):
                add = _add_database if path.suffix == ".db" else _add_file
                with suppress(FileNotFoundError):  # a sweep's temporary file
                    add(archive, path, path.relative_to(root).as_posix())


def _add_file(archive: tarfile.TarFile, path: Path, name: str) -> None:
    with path.open("rb") as content:
        member = tarfile.TarInfo(name)
        member.size = os.fstat(content.fileno()).st_size
        archive.addfile(member, content)


def _add_database(archive: tarfile.TarFile, path: Path, name: str) -> None:
    """Through SQLite's backup, since a plain copy can catch half a transaction."""
    with tempfile.NamedTemporaryFile() as copy:
        with closing(sqlite3.connect(path)) as live, closing(sqlite3.connect(copy.name)) as backup:
            live.backup(backup)
        _add_file(archive, Path(copy.name), name)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    if not folder.is_dir():
        sys.exit(f"error on {socket.gethostname()}: there are no results in {folder.absolute()}")
    write_snapshot(folder, sys.stdout.buffer)
