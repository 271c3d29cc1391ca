"""How far a folder has been mirrored, and the lock that lets its mirrors take turns.

It is only a hint, for progress and for saying what is missing while the store is out of reach.
What gets logged is decided by asking the store.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, Self

from filelock import FileLock

from tracking.record import stable_hash
from tracking.store import redact

_NAME = ".mlflow-bookmark"
_SIZE = 256  # padded, so that one write replaces it whole


class Bookmark(NamedTuple):
    offset: int = 0  # the journal's runs before this byte are in the store
    experiment_id: str | None = None
    stamp: str = ""  # new with every write

    @classmethod
    def read(cls, folder: Path, uri: str) -> Self:
        try:
            store, *fields = json.loads((folder / _NAME).read_bytes())
            return cls(*fields) if store == stable_hash(redact(uri)) else cls()
        except (OSError, ValueError, TypeError):
            return cls()

    def write(self, folder: Path, uri: str) -> None:
        with (folder / _NAME).open("r+") as file:
            file.write(json.dumps([stable_hash(redact(uri)), *self]).ljust(_SIZE))


@contextmanager
def sole_mirror(folder: Path) -> Iterator[None]:
    """Wait until no other process is mirroring `folder`."""
    with FileLock(folder / f"{_NAME}.lock"):
        (folder / _NAME).touch()
        yield
