"""The child process that talks to MLflow: its arguments are `follow|complete DIR PARENT_PID`.

The tracking URI comes in the environment, which keeps its password out of the process list. If
`complete` fails, it prints why. Either job ends at once when its parent does.
"""

import os
import re
import sys
import threading
import time
from contextlib import closing, suppress
from pathlib import Path
from urllib.parse import unquote, urlsplit

from tracking.mirror.bookmark import Bookmark
from tracking.mirror.reconcile import Reconciler
from tracking.store import redact

_POLL_SECONDS = 1.0
_RETRY_SECONDS = 3.0


def follow(folder: Path, uri: str) -> None:
    """Log runs as the journal gains them, and outlast every fault of the store."""
    while True:
        with suppress(Exception), closing(Reconciler(folder, uri)) as reconciler:
            # Only now, so that a new store is ready long before a short sweep ends.
            os.setpriority(os.PRIO_PROCESS, 0, max(os.nice(0), 10))
            while True:
                reconciler.follow()
                time.sleep(_POLL_SECONDS)
        time.sleep(_RETRY_SECONDS)


def complete(folder: Path, uri: str) -> str:
    """Log everything. Returns why that failed, or nothing."""
    furthest, strikes = 0, 0
    while True:
        try:
            with closing(Reconciler(folder, uri)) as reconciler:
                reconciler.complete()
            return ""
        except Exception as error:
            offset = Bookmark.read(folder, uri).offset
            strikes = 1 if offset > furthest else strikes + 1
            furthest = max(furthest, offset)
            # A lost race or a dropped connection passes. Silence is not worth a second wait.
            if strikes == 3 or re.search(r"timed out|is locked", str(error)):
                return _describe(error, uri)
            time.sleep(0.3 * strikes)


def _describe(error: BaseException, uri: str) -> str:
    """The root cause in one line, free of credentials even where a library quotes them bare."""
    while cause := error.__cause__ or (None if error.__suppress_context__ else error.__context__):
        error = cause
    text = redact(str(error)) or type(error).__name__
    if password := urlsplit(uri).password:
        text = text.replace(password, "***").replace(unquote(password), "***")
    return " ".join(text.split())[:300]


def _exit_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.1)
    os._exit(1)


def main() -> None:
    job, folder, parent = sys.argv[1:]
    threading.Thread(target=_exit_with_parent, args=[int(parent)], daemon=True).start()
    report, sys.stdout = sys.stdout, sys.stderr  # MLflow prints links, credentials included
    uri = os.environ["MLFLOW_TRACKING_URI"]
    if job == "follow":
        follow(Path(folder), uri)
    problem = complete(Path(folder), uri)
    print(problem, end="", file=report, flush=True)
    os._exit(1 if problem else 0)  # all is written, and unloading MLflow takes a second


if __name__ == "__main__":
    main()
