"""MLflow's web interface on a database, served from this process and on loopback only."""

import logging
import os
import socket
import sqlite3
import warnings
from collections.abc import Awaitable, Callable
from contextlib import closing
from pathlib import Path
from typing import Any

from qkp.problem import InputError
from tracking.mirror import VIEW_TAG, sqlite_file
from tracking.store import OFFLINE, redact, runs_link, sqlite_path

_UNUSED_SERVICES = {
    "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
    "MLFLOW_ENABLE_AI_GATEWAY": "false",
}


def serve(uri: str, port: int, announce: Callable[[str, str], None]) -> None:
    """Serve until a signal. Once the port is open, `announce` gets each sweep's name and link."""
    if path := sqlite_path(uri):
        _prepare(path)
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise InputError(f"cannot serve on port {port}: {cause}. Choose another --port") from None
    with listener:
        os.environ.update(OFFLINE | _UNUSED_SERVICES)
        experiments = _open_backend(uri)

        import uvicorn

        config = uvicorn.Config(_application(), log_level="warning", timeout_graceful_shutdown=2)
        for number, name in experiments or [(None, "No sweep yet")]:
            announce(name, runs_link(uri, number, listener.getsockname()[1]))
        uvicorn.Server(config).run([listener])


def _application() -> Callable[..., Awaitable[None]]:
    """MLflow's, without its assistant, which would let a web page start programs here."""
    with warnings.catch_warnings(action="ignore"):  # MLflow's deprecations are not the user's
        from mlflow.server.fastapi_app import app
    from mlflow.server.handlers import initialize_backend_stores
    from starlette.responses import Response

    initialize_backend_stores()  # else a page's first requests race to do it
    # The page asks for a presigned URL before each artifact, and MLflow logs its own refusal.
    handlers = logging.getLogger("mlflow.server.handlers")
    handlers.addFilter(lambda record: "presigned" not in record.getMessage())

    async def application(scope: dict[str, Any], receive: Any, send: Any) -> None:
        refused = scope.get("path", "").startswith("/ajax-api/3.0/mlflow/assistant")
        await (Response(status_code=404) if refused else app)(scope, receive, send)

    return application


def _prepare(path: Path) -> None:
    if not path.is_file():
        raise InputError(f"there is no MLflow store at {path}: run a sweep, or `qkp sync DIR`")
    try:
        with closing(sqlite_file.connect(path)) as database:
            database.execute("SELECT 1 FROM experiments")
    except sqlite3.Error as error:
        raise InputError(f"cannot open the MLflow store {path}: {error}") from None


def _open_backend(uri: str) -> list[tuple[str | None, str]]:
    """Connect MLflow's server to the database, and list the sweeps, the newest first."""
    # What `mlflow server` hands to its workers. Importing `mlflow.server` already reads it.
    os.environ["_MLFLOW_SERVER_FILE_STORE"] = uri
    os.environ["_MLFLOW_SERVER_ARTIFACT_ROOT"] = "mlflow-artifacts:/"

    import sqlalchemy
    from mlflow import MlflowClient, MlflowException

    try:
        sqlalchemy.create_engine(uri, poolclass=sqlalchemy.NullPool).connect().close()
        found = MlflowClient(uri).search_experiments()
    except (ImportError, MlflowException, sqlalchemy.exc.SQLAlchemyError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(redact(f"cannot open the MLflow store {uri}: {cause}")) from None
    return [(each.experiment_id, each.name) for each in found if VIEW_TAG in each.tags]
