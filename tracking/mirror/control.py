"""The driver's side of the mirror: it starts the child processes and decides how long to wait."""

import math
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import psutil

from tracking.journal import JOURNAL_NAME, read_entries
from tracking.mirror.bookmark import Bookmark
from tracking.mirror.contract import PROBLEM, answer_seconds
from tracking.record import Record
from tracking.store import OFFLINE, redact, runs_link, sqlite_path, store_name

_SECONDS_BETWEEN_NOTICES = 10
_MOST_WARNINGS = 5  # a cause may name each run, and the last one is told at the end anyway


@dataclass(frozen=True)
class MirrorState:
    pending: int  # runs that are not known to be in the store
    problem: str  # a sentence free of credentials, and empty if everything is logged
    link: str  # to the runs table


class Mirror:
    """While open, logs a folder's runs in the background. The journal must hold its plan."""

    def __init__(self, folder: Path, uri: str) -> None:
        self._folder, self.uri = folder, uri
        self._follower = ExitStack()

    def __enter__(self) -> Self:
        writer = self._follower.enter_context(_writer("follow", self._folder, self.uri))
        listener = threading.Thread(target=self._relay_problems, args=[writer], daemon=True)
        listener.start()
        self._follower.callback(listener.join)
        self._follower.callback(writer.kill)
        return self

    def __exit__(self, *_: object) -> None:
        self._follower.close()

    def finish(self, patience: float | None = None) -> MirrorState:
        """Hand over to `sync`, which unlike the follower runs at full priority."""
        self._follower.close()
        return sync(self._folder, self.uri, patience)

    def _relay_problems(self, writer: subprocess.Popen[str]) -> None:
        told: set[str] = set()
        for line in writer.stdout or ():
            if line.startswith(PROBLEM) and line not in told and len(told) < _MOST_WARNINGS:
                told.add(line)
                problem = _sentence(self._folder, self.uri, "is behind", line)
                print(f"warning: {problem}. The sweep goes on", file=sys.stderr, flush=True)


def sync(
    folder: Path, uri: str, patience: float | None = None, experiment: str | None = None
) -> MirrorState:
    """Log all that the store lacks: runs, gaps, summaries and the report.

    Waits as long as there is progress, but no more than `patience` seconds.
    """
    with _writer("complete", folder, uri, experiment or "") as writer:
        problem = _wait(writer, folder, uri, math.inf if patience is None else patience)
    bookmark = Bookmark.read(folder, uri)
    link = runs_link(uri, bookmark.experiment_id)
    if not problem:
        return MirrorState(0, "", link)
    unlogged = (entry for entry, _ in read_entries(folder, bookmark.offset))
    pending = len({entry.run_id for entry in unlogged if isinstance(entry, Record)})
    state = (
        f"has {pending} run{'s' * (pending > 1)} not yet logged" if pending else "is not up to date"
    )
    return MirrorState(pending, _sentence(folder, uri, state, problem), link)


def _sentence(folder: Path, uri: str, state: str, problem: str) -> str:
    cause = problem.removeprefix(PROBLEM).strip()
    return f"MLflow at {store_name(folder.resolve().parent, uri)} {state}: {cause}"


@contextmanager
def _writer(
    job: str, folder: Path, uri: str, experiment: str = ""
) -> Iterator[subprocess.Popen[str]]:
    arguments = [job, str(folder.absolute()), str(os.getpid()), experiment]
    settings = {
        "MLFLOW_TRACKING_URI": uri,
        "MLFLOW_HTTP_REQUEST_TIMEOUT": str(answer_seconds()),
        # The client would repeat a request blindly, and so could create a run twice.
        "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",
        "OPENBLAS_NUM_THREADS": "1",
    }
    with subprocess.Popen(
        [sys.executable, "-Pm", "tracking.mirror.writer", *arguments],
        env=os.environ | OFFLINE | settings,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        process_group=0,  # out of reach of the terminal's Ctrl-C
    ) as writer:
        try:
            yield writer
        finally:
            writer.kill()


def _wait(writer: subprocess.Popen[str], folder: Path, uri: str, patience: float) -> str:
    """Why the writer did not succeed, or nothing."""
    # A database driver can wait on a silent server for ever. SQLite has a timeout of its own.
    tolerated = math.inf if sqlite_path(uri) else answer_seconds() + 4
    started = moved = noticed = time.monotonic()
    last_bookmark, last_cpu = Bookmark(), 0.0
    while (left := started + patience - time.monotonic()) > 0:
        with suppress(subprocess.TimeoutExpired):
            output, _ = writer.communicate(timeout=min(left, 0.5))
            if not writer.returncode:
                return ""
            last_line = redact(output.strip().rpartition("\n")[2])  # a crash's says most, too
            return last_line or f"the logging process ended with status {writer.returncode}"
        clock, bookmark = time.monotonic(), Bookmark.read(folder, uri)
        cpu = sum(psutil.Process(writer.pid).cpu_times()[:2])
        if bookmark != last_bookmark or cpu > last_cpu + 0.1:
            moved, last_bookmark, last_cpu = clock, bookmark, cpu
        elif clock - moved > tolerated:
            return f"no answer for {tolerated} s"
        if clock - noticed > _SECONDS_BETWEEN_NOTICES:
            noticed, done = clock, bookmark.offset / (folder / JOURNAL_NAME).stat().st_size
            print(f"logging to MLflow: {done:.0%} of the runs are in", file=sys.stderr, flush=True)
    return "stopped before all was logged"
