"""Names the MLflow store and keeps its credentials out of sight. It imports nothing slow."""

import os
import re
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote, urlsplit

import qkp

DATABASE_NAME = "mlflow.db"
UI_PORT = 5000
VIEW_KEY = "qkp"  # of the view that is saved in every experiment
# MLflow reads these when it is imported. Without them it reports to its makers.
OFFLINE = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_MODEL_CATALOG_URI": ""}

_FLAG, _VARIABLE = "--tracking-uri", "MLFLOW_TRACKING_URI"
_LONGEST_CAUSE = 500
_SQLITE = re.compile(r"sqlite(?:\+pysqlite)?:///([^?]+)")
_NETWORK = re.compile(r"https?://|(?:postgres|postgresql|mysql|mssql)(?:\+\w+)?://")
# Greedy, because a password that was not escaped may itself hold an @ or a slash.
_USER_INFO = re.compile(r"(?<=://)(?!/)\S*@")
_SECRET_OPTION = re.compile(
    r"(?i)([?&;][\w.-]{0,40}(?:pass|pwd|token|secret|key|sig|auth|odbc)[\w.-]{0,40}=)[^&\s'\"]+"
)


def tracking_uri(root: Path, given: str | None) -> str:
    """The store to use: `given`, else MLFLOW_TRACKING_URI, else SQLite in `root`."""
    uri = given or os.environ.get(_VARIABLE)
    if not uri:
        return _sqlite_uri(root / DATABASE_NAME)
    if (path := sqlite_path(uri)) and path.name != ":memory:":
        return _sqlite_uri(path)
    # The messages never quote the URI: in a malformed one, the password cannot be told apart.
    source = _FLAG if given else _VARIABLE
    if not _NETWORK.match(uri):
        raise qkp.InputError(
            f"the tracking URI from {source} must be sqlite:///FILE, http(s)://HOST[:PORT], "
            "or the URI of a PostgreSQL, MySQL or SQL Server database"
        )
    if not _has_plain_host(uri):
        raise qkp.InputError(
            f"the tracking URI from {source} has no valid host and port. "
            "In a user name or password, percent-encode spaces and the characters @ / ? # [ ]"
        )
    return uri


def store_name(root: Path, uri: str) -> str:
    """What `tracking_uri` returned as messages show it: without credentials, with its source."""
    with suppress(qkp.InputError):  # the flag may have overridden a bad variable
        if os.environ.get(_VARIABLE) and uri == tracking_uri(root, None):
            return f"{redact(uri)} (from {_VARIABLE})"
    return uri if uri == _sqlite_uri(root / DATABASE_NAME) else f"{redact(uri)} (from {_FLAG})"


def root_cause(error: BaseException, uri: str) -> str:
    """Why a store failed in one line, free of credentials even where a library quotes them bare."""
    while cause := error.__cause__ or (None if error.__suppress_context__ else error.__context__):
        error = cause
    text = redact(str(error))
    if not text or isinstance(error, LookupError | TypeError | AttributeError):
        text = f"{type(error).__name__} {text}"  # such a message makes no sense alone
    if password := urlsplit(uri).password:
        text = text.replace(password, "***").replace(unquote(password), "***")
    return "".join(filter(str.isprintable, " ".join(text.split())))[:_LONGEST_CAUSE]


def redact(text: str) -> str:
    """`text` without the user names, passwords and secret options of the URIs in it."""
    return _SECRET_OPTION.sub(r"\1***", _USER_INFO.sub("", text))


def sqlite_path(uri: str) -> Path | None:
    """The file of a SQLite store, or ``None`` for any other store."""
    match = _SQLITE.match(uri)
    return Path(unquote(match[1])) if match else None


def is_server(uri: str) -> bool:
    return uri.startswith(("http://", "https://"))


def runs_link(uri: str, experiment_id: str | None, port: int = UI_PORT) -> str:
    """The address of an experiment's runs table, or of the list of experiments."""
    # A database is seen through `qkp ui`.
    site = redact(uri).rstrip("/") if is_server(uri) else f"http://127.0.0.1:{port}"
    if experiment_id is None:
        return f"{site}/#/experiments?workflowType=machine_learning"
    query = f"workflowType=machine_learning&viewStateShareKey={VIEW_KEY}"
    return f"{site}/#/experiments/{experiment_id}/runs?{query}"


def _sqlite_uri(path: Path) -> str:
    return "sqlite:///" + str(path.resolve()).replace("%", "%25").replace("?", "%3F")


def _has_plain_host(uri: str) -> bool:
    try:
        parts = urlsplit(uri)
        if parts.port == 0 or re.search(r"\s", uri):
            return False
    except ValueError:
        return False
    if uri.count("@") != min(parts.netloc.count("@"), 1):
        return False
    # A database may be reached through a Unix socket, with no host.
    return bool(parts.hostname) and not parts.query if is_server(uri) else len(parts.path) > 1
