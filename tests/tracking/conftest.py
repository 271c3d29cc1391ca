import pytest

from tests.tracking.servers import Relay, mlflow_server
from tracking.mirror import sqlite_file
from tracking.store import tracking_uri


@pytest.fixture(scope="session")
def server_port(tmp_path_factory):
    """One `mlflow server` for all tests. Each uses an experiment of its own."""
    folder = tmp_path_factory.mktemp("server")
    sqlite_file.prepare(folder / "mlflow.db")
    with mlflow_server(tracking_uri(folder, None), folder) as port:
        yield port


@pytest.fixture
def relay(server_port):
    with Relay(server_port) as relay:
        yield relay


@pytest.fixture
def folder(tmp_path):
    """A sweep's folder with a name, and so an experiment, that no other test has."""
    return tmp_path / tmp_path.name
