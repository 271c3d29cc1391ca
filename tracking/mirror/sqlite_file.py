"""A SQLite store as files: creating the database, and finding its artifacts after a move."""

import os
import shutil
import sqlite3
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from filelock import FileLock

_LOCK_SECONDS = 20


def connect(path: Path) -> sqlite3.Connection:
    """Open the store, which is created or repaired as needed."""
    if not _exists(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(f"{path}.lock"):
            if not _exists(path):
                _create(path)
    database = sqlite3.connect(path, timeout=_LOCK_SECONDS, isolation_level="IMMEDIATE")
    try:
        _repair_artifact_paths(database, artifact_root(path))
    except BaseException:
        database.close()
        raise
    return database


def artifact_root(path: Path) -> Path:
    """The folder beside the database that has a subfolder for each run with files."""
    return path.with_name(f"{path.stem}-artifacts")


def _exists(path: Path) -> bool:
    return path.exists() and path.stat().st_size > 0


def _repair_artifact_paths(database: sqlite3.Connection, root: Path) -> None:
    """MLflow takes only absolute paths. Point the mirror's own at where the folder is now."""
    moved = "artifact_uri LIKE '%-artifacts/' || run_uuid AND artifact_uri != :root || run_uuid"
    values = {"root": f"{root.as_uri()}/"}
    if root.is_dir() and database.execute(f"SELECT 1 FROM runs WHERE {moved}", values).fetchone():
        with database:
            database.execute(
                f"UPDATE runs SET artifact_uri = :root || run_uuid WHERE {moved}", values
            )


def _create(path: Path) -> None:
    """MLflow's migrations take seconds and do not survive a kill: run them once, and aside."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache").expanduser()
    template = cache / "qkp" / f"empty-mlflow-{version('mlflow')}.db"
    Path(f"{path}-journal").unlink(missing_ok=True)  # a deleted database's would corrupt this one
    if os.access(template, os.R_OK):
        _copy_whole(template, path)
        return
    with TemporaryDirectory() as scratch:
        from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

        empty = Path(scratch, "empty.db")
        SqlAlchemyStore(f"sqlite:///{empty}", "mlflow-artifacts:/").engine.dispose()
        _copy_whole(empty, path)
        with suppress(OSError):
            template.parent.mkdir(parents=True, exist_ok=True)
            _copy_whole(empty, template)


def _copy_whole(source: Path, target: Path) -> None:
    partial = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        with source.open("rb") as original, partial.open("wb") as copy:
            shutil.copyfileobj(original, copy)
            copy.flush()
            os.fsync(copy.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
