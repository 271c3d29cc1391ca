"""A real tracking server that is down, silent or cut off in the middle of a run."""

import base64
import socket
from itertools import count

import pytest

from tests.support import wait_for
from tests.tracking.mlflow_support import (
    append,
    artifact,
    assert_logged_once,
    by_run_id,
    driver,
    has_ended,
    logged,
    make_plan,
    make_records,
    make_sweep,
    mirror_here,
)
from tests.tracking.servers import Relay, free_port, mlflow_server, postgresql
from tracking.mirror import Mirror, sync
from tracking.mirror.bookmark import Bookmark

pytestmark = pytest.mark.xdist_group("mlflow")


@pytest.fixture(autouse=True)
def _allow_for_a_busy_machine(monkeypatch):
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_TIMEOUT", "120")


def nth_request(number, fragment=""):
    seen = count(1)
    return lambda path: fragment in path and next(seen) == number


def test_a_server_that_is_down_at_the_start_is_named_without_credentials(folder):
    make_sweep(folder, make_records(2))
    address = f"127.0.0.1:{free_port()}"
    state = sync(folder, f"http://ann:hunter2@{address}")
    assert state.pending == 4
    assert state.problem.startswith(
        f"MLflow at http://{address} (from --tracking-uri) has 4 runs not yet logged"
    )
    assert "refused" in state.problem
    assert "hunter2" not in repr(state)


@pytest.mark.parametrize("store", ["http://{}", "postgresql+psycopg2://ann@{}/mlflow"])
def test_a_server_that_is_silent_from_the_start_is_given_up(folder, store, monkeypatch):
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_TIMEOUT", "1")
    make_sweep(folder, make_records(2))
    with socket.create_server(("127.0.0.1", 0)) as silent:
        uri = store.format(f"127.0.0.1:{silent.getsockname()[1]}")
        hurried, patient = sync(folder, uri, patience=0.1), sync(folder, uri)
    assert hurried.pending == patient.pending == 4
    assert "stopped before" in hurried.problem
    assert "timed out" in patient.problem or "no answer" in patient.problem


def test_a_live_sweep_outlasts_an_outage_and_shares_its_folder_with_sync(folder, relay):
    records = make_records(3)
    append(folder, make_plan(folder.name, records), *records[:2])
    uri = relay.uri.replace("//", "//ann:hunter%402@")
    with driver(folder, uri) as (_, child):
        wait_for(lambda: Bookmark.read(folder, uri).offset, "the first run")
        relay.hold = nth_request(1, "log-batch")
        append(folder, *records[2:4])
        wait_for(relay.holding.is_set, "the next run")
        relay.down = True
        relay.release()
        wait_for(lambda: relay.dropped > 1, "the mirror to try again")
        relay.down = False
        wait_for(lambda: len(logged(uri, folder)) == 4, "the mirror to catch up")
        append(folder, *records[4:])
        mirror_here(folder, uri)
        synced = Bookmark.read(folder, uri)
        wait_for(lambda: Bookmark.read(folder, uri) != synced, "the mirror's next turn")
        assert "hunter" not in str(child.cmdline())
    assert_logged_once(uri, folder, records)
    assert sum("runs/create" in path for path, _ in relay.answered) == 6 + 2 + 1

    login = "Basic " + base64.b64encode(b"ann:hunter@2").decode()
    assert {header for _, header in relay.answered} == {login}
    runs = [run for kind in ("solve", "summary", "sweep") for run in logged(uri, folder, kind)]
    assert "hunter" not in str([run.to_dictionary() for run in runs])
    assert not any(b"hunter" in path.read_bytes() for path in folder.iterdir())


@pytest.mark.parametrize(
    "step", ["runs/create", "log-batch", "mlflow-artifacts", "runs/update", "delete-tag"]
)
def test_a_run_cut_off_at_any_request_is_logged_once(folder, relay, step, monkeypatch):
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "0")
    records = make_records(1)[::-1]
    make_sweep(folder, records)
    relay.drop = nth_request(1, step)
    with pytest.raises(Exception, match=r"Connection aborted|closed connection"):
        mirror_here(folder, relay.uri)
    mirror_here(folder, relay.uri)
    assert_logged_once(relay.uri, folder, records)
    assert artifact(relay.uri, by_run_id(relay.uri, folder)[records[0].run_id], "solver.log")


def test_a_request_that_outlives_its_killed_driver_leaves_no_twin(folder, relay):
    records = make_records(1)
    make_sweep(folder, records)
    relay.hold = nth_request(2, "runs/create")
    with driver(folder, relay.uri) as (process, child):
        wait_for(relay.holding.is_set, "the second run")
        process.kill()
        wait_for(lambda: has_ended(child), "the mirror to end")
    mirror_here(folder, relay.uri)
    relay.release()
    wait_for(lambda: len(logged(relay.uri, folder)) == 3, "the late request")
    mirror_here(folder, relay.uri)
    assert_logged_once(relay.uri, folder, records)


def test_a_server_on_postgresql_that_falls_silent_midway_is_caught_up(tmp_path, monkeypatch):
    records = make_records(2)
    folder = make_sweep(tmp_path / "served", records)
    with postgresql("hunter2") as database_port:
        database = f"postgresql+psycopg2://qkp:hunter2@127.0.0.1:{database_port}/postgres"
        with mlflow_server(database, tmp_path) as port, Relay(port) as relay:
            relay.hold = nth_request(3, "log-batch")
            with Mirror(folder, relay.uri) as mirror, monkeypatch.context() as patch:
                wait_for(relay.holding.is_set, "the third run")
                relay.hold = lambda path: True
                patch.setenv("MLFLOW_HTTP_REQUEST_TIMEOUT", "1")
                assert mirror.finish().pending == 2
            relay.release()
            assert not sync(folder, relay.uri).problem
            assert_logged_once(relay.uri, folder, records)

        direct = make_sweep(tmp_path / "direct", records)
        mirror_here(direct, database)
        assert_logged_once(database, direct, records)
        assert artifact(database, by_run_id(database, direct)[records[1].run_id], "solver.log")
        problem = sync(direct, database.replace("hunter2", "hunter3")).problem
        assert "password authentication failed" in problem
        assert "hunter" not in problem
