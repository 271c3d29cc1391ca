"""Journals to mirror, and ways to see what MLflow then holds."""

import os
import sys
import time
from collections import Counter
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from subprocess import PIPE
from tempfile import TemporaryDirectory

import psutil

from qkp import Limits, Result, Status
from tests.tracking.servers import running
from tracking.journal import Journal
from tracking.mirror.reconcile import Reconciler
from tracking.record import Label, Machine, Plan, Record, RunSpec

LIMITS = Limits(time=10)
MACHINE = Machine("node-1", "Some CPU", 2, "Linux", "abc123", "code", {"numba": "0.68"})


def make_record(repetition, method="slow", objective=100, *, seed=0, **result):
    spec = RunSpec({"seed": repetition}, method, {"depth": 2}, "code", LIMITS, seed)
    label = Label(method, "n=5", f"n5-{repetition}", 5, 0.5, repetition)
    fields = {"status": Status.FEASIBLE, "solver": method, "items": [0, 3], "weight": 7} | result
    answer = Result(method=method, objective=objective, capacity=9, seconds=0.25, **fields)
    return Record(spec.run_id, spec, label, answer, MACHINE, time.time())


def make_records(repetitions, seed=0):
    """Two methods on each instance: `fast` falls 10% short of `slow`, which keeps a log."""
    return [
        record
        for repetition in range(repetitions)
        for record in (
            make_record(repetition, "fast", 90, seed=seed, trace={"objective": [50.0, 90.0]}),
            make_record(repetition, "slow", 100, seed=seed, log=f"log {repetition}"),
        )
    ]


def make_plan(name, records, **changes):
    runs = {record.run_id: record.label for record in records}
    plan = Plan(name, "A title", "qkp sweep", 0, False, "best-found", LIMITS, MACHINE, runs)
    return replace(plan, **changes)


def append(folder, *entries):
    with Journal(folder) as journal:
        for entry in entries:
            journal.append(entry)


def make_sweep(folder, records, **changes):
    """A finished sweep, named after its folder."""
    append(folder, make_plan(folder.name, records, **changes), *records)
    return folder


def client_of(uri):
    from mlflow import MlflowClient

    return MlflowClient(uri)


def logged(uri, folder, kind="solve"):
    client = client_of(uri)
    experiment = client.get_experiment_by_name(folder.name)
    if experiment is None:
        return []
    return client.search_runs([experiment.experiment_id], f"tags.`qkp.kind` = '{kind}'")


def by_run_id(uri, folder):
    return {run.data.tags["qkp.run_id"]: run for run in logged(uri, folder)}


def assert_logged_once(uri, folder, records):
    runs = logged(uri, folder)
    assert Counter(run.data.tags["qkp.run_id"] for run in runs) == Counter(
        record.run_id for record in records
    )
    objectives = {record.run_id: record.result.objective for record in records}
    for run in runs:
        assert run.info.status == "FINISHED"
        assert run.data.metrics["objective"] == objectives[run.data.tags["qkp.run_id"]]
        assert "gap" in run.data.metrics
    assert len(logged(uri, folder, "sweep")) == 1


def mirror_here(folder, uri):
    """What the mirror's child process does, without the cost of starting one."""
    with closing(Reconciler(folder, uri)) as reconciler:
        reconciler.complete()


def artifact(uri, run, name):
    from mlflow.artifacts import download_artifacts

    with TemporaryDirectory() as folder:
        path = download_artifacts(
            run_id=run.info.run_id, artifact_path=name, dst_path=folder, tracking_uri=uri
        )
        return Path(path).read_text()


@contextmanager
def driver(folder, uri):
    """A process that mirrors `folder` as a sweep does. Yields it and its child."""
    script = (
        "import os, sys, pathlib; from tracking.mirror import Mirror\n"
        "with Mirror(pathlib.Path(sys.argv[1]), os.environ['STORE']): print(flush=True); input()"
    )
    options = {"stdin": PIPE, "stdout": PIPE, "env": os.environ | {"STORE": uri}}
    with running([sys.executable, "-c", script, folder], **options) as process:
        process.stdout.readline()
        (child,) = psutil.Process(process.pid).children()
        yield process, child


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
