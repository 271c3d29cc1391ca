"""A small sweep whose runs a test can hold up, and the check that nothing was lost or doubled."""

import csv
import shutil
import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path

import qkp
from tests.support import wait_for
from tracking.journal import read_records

RUNS = 12
_DEFINITION = f"""
methods = ["gated.py:pack"]
runs = {RUNS // 2}
generate = [{{ n = 30, density = 0.5 }}]
files = ["own.json"]
"""


def write_sweep(folder):
    """Write small.toml, with the user's method and instance file that it names."""
    (folder / "small.toml").write_text(_DEFINITION)
    shutil.copy(Path(__file__).with_name("gated.py"), folder)
    qkp.write(qkp.generate(n=40, density=0.3, seed=1), folder / "own.json")


class Gate:
    def __init__(self, network):
        self._folder = network.shared / "gate"
        self._folder.mkdir(exist_ok=True)

    @contextmanager
    def closed(self):
        (self._folder / "closed").touch()
        try:
            yield
        finally:
            for file in self._folder.iterdir():
                file.unlink()

    def wait_for_new_run(self, host):
        sign = self._folder / f"{host.name}.waiting"
        wait_for(sign.exists, f"a run on {host.name}", seconds=300)
        sign.unlink()


def stored_once(folder, runs=RUNS):
    """The rows of runs.csv by run id, given that journal, runs.csv and MLflow hold each once."""
    with (folder / "runs.csv").open() as file:
        rows = list(csv.DictReader(file))
    ids = sorted({row["run_id"] for row in rows})
    assert len(rows) == len(ids) == runs
    assert {row["status"] for row in rows} <= {"feasible", "optimal"}
    assert sorted(record.run_id for record in read_records(folder)) == ids
    with closing(sqlite3.connect(folder.parent / "mlflow.db")) as store:
        logged = store.execute("SELECT value FROM tags WHERE key = 'qkp.run_id' ORDER BY value")
        assert [run_id for (run_id,) in logged] == ids
    return {row["run_id"]: row for row in rows}


def objectives(rows):
    return {run_id: row["objective"] for run_id, row in rows.items()}


def nodes(rows):
    return {row["node"] for row in rows.values()}


def sandboxes(host):
    return sum("cluster.sandbox.child" in line for line in host.processes())
