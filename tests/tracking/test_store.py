import subprocess
import sys

import pytest

from qkp import InputError
from tracking.store import redact, runs_link, sqlite_path, store_name, tracking_uri


def test_the_flag_beats_the_environment_which_beats_the_default(tmp_path, monkeypatch):
    assert tracking_uri(tmp_path, None) == f"sqlite:///{tmp_path}/mlflow.db"
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "http://127.0.0.1:1")
    assert tracking_uri(tmp_path, None) == "http://127.0.0.1:1"
    assert tracking_uri(tmp_path, "postgresql:///mlflow") == "postgresql:///mlflow"


def test_a_relative_database_is_pinned_to_the_current_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert sqlite_path(tracking_uri(tmp_path, "sqlite:///a/b.db")) == tmp_path / "a/b.db"


def test_any_folder_name_survives_the_uri(tmp_path):
    root = tmp_path / "50%20 a@b? #1"
    uri = tracking_uri(root, None)
    assert sqlite_path(uri) == root / "mlflow.db"
    assert redact(uri) == tracking_uri(root, uri) == uri


@pytest.mark.parametrize(
    "uri",
    [
        "localhost:5000",
        "./mlruns",
        "sqlite://",
        "sqlite:///:memory:",
        "http://",
        "http://[::1",
        "ftp://ann:hunter2@host",
        "ann:hunter2@host",
        "http://ann:hunter2@host:port",
        "http://ann:hunter2@host:99999",
        "http://ann:12/hunter2@host",
        "http://ann:a hunter2@host",
        "postgresql://ann:a@hunter2@host/db",
        "postgresql://ann:hunter2@host",
    ],
)
def test_a_malformed_uri_is_refused_without_being_quoted(tmp_path, uri):
    with pytest.raises(InputError, match="tracking URI") as refusal:
        tracking_uri(tmp_path, uri)
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("to https://ann:pw@host/x failed", "to https://host/x failed"),
        ("--tracking-uri=http://token@host", "--tracking-uri=http://host"),
        ("postgresql+psycopg2://ann:p@s/s#@host/db", "postgresql+psycopg2://host/db"),
        ("mysql://h/db?ssl=1&password=pw&a=b", "mysql://h/db?ssl=1&password=***&a=b"),
        ("http://a:b@one and http://c:d@two", "http://one and http://two"),
        ("http://host, ann@example.org", "http://host, ann@example.org"),
    ],
)
def test_redact_removes_credentials_and_nothing_else(text, expected):
    assert redact(text) == expected


def test_a_link_leads_to_the_runs_table_without_credentials():
    page = "/#/experiments/7/runs?workflowType=machine_learning&viewStateShareKey=qkp"
    assert runs_link("https://ann:pw@host/mlflow/", "7") == f"https://host/mlflow{page}"
    assert runs_link("postgresql://ann:pw@host/db", "7") == f"http://127.0.0.1:5000{page}"


def test_the_driver_side_does_not_import_mlflow():
    script = "import sys, tracking.mirror, tracking.store; sys.exit('mlflow' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_messages_say_where_a_uri_came_from(tmp_path, monkeypatch):
    def name(given):
        return store_name(tmp_path, tracking_uri(tmp_path, given))

    assert name(None) == f"sqlite:///{tmp_path}/mlflow.db"
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "http://ann:pw@host")
    assert name(None) == "http://host (from MLFLOW_TRACKING_URI)"
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "./mlruns")
    assert name("http://other") == "http://other (from --tracking-uri)"
    for given, source in [(None, "MLFLOW_TRACKING_URI"), ("http://", "--tracking-uri")]:
        with pytest.raises(InputError, match=f"from {source}"):
            name(given)
