"""The child process that talks to MLflow: `follow|complete DIR PARENT_PID EXPERIMENT`.

The tracking URI comes in the environment, which keeps its password out of the process list. Each
problem is printed as one line. Either job ends at once when its parent does.
"""

import os
import re
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from tracking.mirror.bookmark import Bookmark
from tracking.mirror.contract import PROBLEM
from tracking.mirror.reconcile import FilesRefused, Reconciler
from tracking.store import root_cause

_POLL_SECONDS = 1.0
_RETRY_SECONDS = 3.0
_STRIKES = 3  # failures with no progress between them
_NICENESS = 10  # so that logging takes little from the runs that are being timed


def follow(folder: Path, uri: str) -> Iterator[str]:
    """Log runs as the journal gains them. Outlasts every fault, and yields those that last."""
    failing = False
    while True:
        try:
            with closing(Reconciler(folder, uri)) as reconciler:
                # Only now, so that a new store is ready long before a short sweep ends.
                os.nice(max(_NICENESS - os.nice(0), 0))
                while True:
                    try:
                        reconciler.follow()
                    except FilesRefused as refusal:
                        yield str(refusal)
                    failing = False
                    time.sleep(_POLL_SECONDS)
        except Exception as error:
            if failing:  # a lost race or a dropped connection passes
                yield root_cause(error, uri)
            failing = True
        time.sleep(_RETRY_SECONDS)


def complete(folder: Path, uri: str, experiment: str | None) -> Iterator[str]:
    """Log everything, or yield why that failed."""
    furthest, strikes = 0, 0
    while True:
        try:
            with closing(Reconciler(folder, uri, experiment)) as reconciler:
                reconciler.complete()
            return
        except Exception as error:
            offset = Bookmark.read(folder, uri).offset
            strikes = 1 if offset > furthest else strikes + 1
            furthest = max(furthest, offset)
            # Silence is not worth a second wait.
            if strikes == _STRIKES or re.search(r"timed out|is locked", str(error)):
                yield root_cause(error, uri)
                return
            time.sleep(0.3 * strikes)


def _exit_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.1)
    os._exit(1)


def main() -> None:
    job, name, parent, experiment = sys.argv[1:]
    threading.Thread(target=_exit_with_parent, args=[int(parent)], daemon=True).start()
    # From here on errors are caught. MLflow's own links and warnings quote the credentials.
    report, sys.stdout = sys.stdout, sys.stderr
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())
    folder, uri = Path(name), os.environ["MLFLOW_TRACKING_URI"]
    problems = follow(folder, uri) if job == "follow" else complete(folder, uri, experiment or None)
    status = 0
    for problem in problems:
        print(PROBLEM + problem, file=report, flush=True)
        status = 1
    os._exit(status)  # all is written, and unloading MLflow takes a second


if __name__ == "__main__":
    main()
