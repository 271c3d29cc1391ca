"""The driver's side of the mirror: it starts the child processes and decides how long to wait."""

import math
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import psutil

from tracking.journal import JOURNAL_NAME, read_entries
from tracking.mirror.bookmark import Bookmark
from tracking.mirror.contract import answer_seconds
from tracking.record import Record
from tracking.store import OFFLINE, redact, runs_link, sqlite_path

_SECONDS_BETWEEN_NOTICES = 10


@dataclass(frozen=True)
class MirrorState:
    pending: int  # runs that are not known to be in the store
    problem: str  # free of credentials, and empty if everything is logged
    link: str  # to the runs table


class Mirror:
    """While open, logs a folder's runs in the background. The journal must hold its plan."""

    def __init__(self, folder: Path, uri: str) -> None:
        self._folder, self.uri = folder, uri
        self._follower = ExitStack()

    def __enter__(self) -> Self:
        self._follower.enter_context(_worker("follow", self._folder, self.uri))
        return self

    def __exit__(self, *_: object) -> None:
        self._follower.close()

    def finish(self, patience: float | None = None) -> MirrorState:
        """Hand over to `sync`, which unlike the follower runs at full priority."""
        self._follower.close()
        return sync(self._folder, self.uri, patience)


def sync(folder: Path, uri: str, patience: float | None = None) -> MirrorState:
    """Log all that the store lacks: runs, gaps, summaries and the report.

    Waits as long as there is progress, but no more than `patience` seconds.
    """
    with _worker("complete", folder, uri) as worker:
        problem = _wait(worker, folder, uri, math.inf if patience is None else patience)
    bookmark = Bookmark.read(folder, uri)
    link = runs_link(uri, bookmark.experiment_id)
    if not problem:
        return MirrorState(0, "", link)
    unlogged = (entry for entry, _ in read_entries(folder, bookmark.offset))
    pending = len({entry.run_id for entry in unlogged if isinstance(entry, Record)})
    return MirrorState(pending, f"{redact(uri)}: {problem}", link)


@contextmanager
def _worker(job: str, folder: Path, uri: str) -> Iterator[subprocess.Popen[str]]:
    settings = {
        "MLFLOW_TRACKING_URI": uri,
        "MLFLOW_HTTP_REQUEST_TIMEOUT": str(answer_seconds()),
        # The client would repeat a request blindly, and so could create a run twice.
        "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",
        "OPENBLAS_NUM_THREADS": "1",
    }
    with subprocess.Popen(
        [sys.executable, "-Pm", "tracking.mirror.worker", job, folder.absolute(), str(os.getpid())],
        env=os.environ | OFFLINE | settings,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,  # MLflow's warnings quote the URI
        text=True,
        process_group=0,  # out of reach of the terminal's Ctrl-C
    ) as worker:
        try:
            yield worker
        finally:
            worker.kill()


def _wait(worker: subprocess.Popen[str], folder: Path, uri: str, patience: float) -> str:
    """Why the worker did not succeed, or nothing."""
    # A database driver can wait on a silent server for ever. SQLite has a timeout of its own.
    tolerated = math.inf if sqlite_path(uri) else answer_seconds() + 4
    started = moved = noticed = time.monotonic()
    last_bookmark, last_cpu = Bookmark(), 0.0
    while (left := started + patience - time.monotonic()) > 0:
        with suppress(subprocess.TimeoutExpired):
            problem, _ = worker.communicate(timeout=min(left, 0.5))
            status = worker.returncode
            return problem or (f"the logging process ended with status {status}" if status else "")
        clock, bookmark = time.monotonic(), Bookmark.read(folder, uri)
        cpu = sum(psutil.Process(worker.pid).cpu_times()[:2])
        if bookmark != last_bookmark or cpu > last_cpu + 0.1:
            moved, last_bookmark, last_cpu = clock, bookmark, cpu
        elif clock - moved > tolerated:
            return f"no answer for {tolerated} s"
        if clock - noticed > _SECONDS_BETWEEN_NOTICES:
            noticed, done = clock, bookmark.offset / (folder / JOURNAL_NAME).stat().st_size
            print(f"logging to MLflow: {done:.0%} of the runs are in", file=sys.stderr, flush=True)
    return "stopped before all was logged"
