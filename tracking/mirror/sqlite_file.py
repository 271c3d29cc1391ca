"""A SQLite store as files: creating the database, and finding its artifacts after a move."""

import gzip
import os
import sqlite3
import zlib
from contextlib import closing, suppress
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from filelock import FileLock

from qkp.io import save
from qkp.problem import InputError

_LOCK_SECONDS = 20
_OUR_RUN = "user_id = 'qkp'"
_OUR_EXPERIMENT = "experiment_id IN (SELECT experiment_id FROM runs WHERE user_id = 'qkp')"
# A table, its column, what follows the artifacts' root there, and which rows are the mirror's.
_ARTIFACT_PATHS = [
    ("experiments", "artifact_location", "''", _OUR_EXPERIMENT),
    ("runs", "artifact_uri", "'/' || run_uuid", _OUR_RUN),
    ("runs", "artifact_uri", "'/' || run_uuid || '/artifacts'", _OUR_RUN),  # through the client
]


def prepare(path: Path) -> str | None:
    """Create or repair the store as needed, and return the revision of its schema."""
    if not _exists(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(f"{path}.lock"):
            if not _exists(path):
                # A deleted database's rollback journal would corrupt this one.
                Path(f"{path}-journal").unlink(missing_ok=True)
                save(path, _empty_store())
    with closing(connect(path)) as database:
        tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
        if not {"alembic_version", "runs"} <= tables:
            return None
        _repair_artifact_paths(database, artifact_root(path))
        return str(database.execute("SELECT max(version_num) FROM alembic_version").fetchone()[0])


def connect(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(path, timeout=_LOCK_SECONDS, isolation_level="IMMEDIATE")


def artifact_root(path: Path) -> Path:
    """The folder beside the database that has a subfolder for each run with files."""
    return path.with_name(f"{path.stem}-artifacts")


def _exists(path: Path) -> bool:
    return path.exists() and path.stat().st_size > 0


def _repair_artifact_paths(database: sqlite3.Connection, root: Path) -> None:
    """MLflow takes only absolute paths. Point the mirror's own at where the folder is now."""
    if not root.is_dir():
        return
    values = {"root": root.as_uri()}
    for table, column, tail, ours in _ARTIFACT_PATHS:
        moved = f"{ours} AND {column} LIKE '%-artifacts' || {tail} AND {column} != :root || {tail}"
        if database.execute(f"SELECT 1 FROM {table} WHERE {moved}", values).fetchone():
            with database:
                update = f"UPDATE {table} SET {column} = :root || {tail} WHERE {moved}"
                database.execute(update, values)


def _empty_store() -> bytes:
    """MLflow's migrations take seconds and do not survive a kill: run them once, and aside."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache").expanduser()
    template = cache / "qkp" / f"empty-mlflow-{version('mlflow')}.db.gz"
    with suppress(OSError, EOFError, zlib.error):  # gzip's checksum tells a damaged copy
        if content := gzip.decompress(template.read_bytes()):
            return content
    with TemporaryDirectory() as scratch:
        from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

        empty = Path(scratch, "empty.db")
        SqlAlchemyStore(f"sqlite:///{empty}", "mlflow-artifacts:/").engine.dispose()
        content = empty.read_bytes()
    with suppress(OSError, InputError):
        template.parent.mkdir(parents=True, exist_ok=True)
        save(template, content)
    return content
