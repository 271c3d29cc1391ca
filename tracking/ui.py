"""MLflow's web interface on a database, served from this process and on loopback only."""

import logging
import os
import socket
import warnings
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

from qkp.problem import InputError
from tracking.mirror import VIEW_TAG, sqlite_file
from tracking.store import OFFLINE, root_cause, runs_link, sqlite_path, store_name

_UNUSED_SERVICES = {
    "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
    "MLFLOW_ENABLE_AI_GATEWAY": "false",
}


def serve(root: Path, uri: str, port: int, announce: Callable[[str, str], None]) -> None:
    """Serve until a signal. Once the port is open, `announce` gets each sweep's name and link."""
    store = store_name(root, uri)
    if (path := sqlite_path(uri)) and not path.is_file():
        raise InputError(f"there is no MLflow store at {store}: run a sweep, or `qkp sync DIR`")
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise InputError(f"cannot serve on port {port}: {cause}. Choose another --port") from None
    with listener:
        os.environ.update(OFFLINE | _UNUSED_SERVICES)
        try:
            experiments = _open_backend(uri)
        except Exception as error:  # each database driver has errors of its own
            cause = root_cause(error, uri)
            raise InputError(f"cannot open the MLflow store {store}: {cause}") from None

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


def _open_backend(uri: str) -> list[tuple[str | None, str]]:
    """Connect MLflow's server to the database, and list the sweeps, the newest first."""
    if path := sqlite_path(uri):
        sqlite_file.prepare(path)

    from mlflow import MlflowClient

    from tracking.mirror.database import checked_database

    uri = checked_database(uri)
    # What `mlflow server` hands to its workers. Importing `mlflow.server` reads it.
    os.environ["_MLFLOW_SERVER_FILE_STORE"] = uri
    os.environ["_MLFLOW_SERVER_ARTIFACT_ROOT"] = "mlflow-artifacts:/"
    found = MlflowClient(uri).search_experiments()
    return [(each.experiment_id, each.name) for each in found if VIEW_TAG in each.tags]
