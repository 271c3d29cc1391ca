"""Runs another program within limits, passes on its lines, and ends its children with it."""

import os
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from enum import Enum, auto
from typing import IO, NamedTuple

from qkp.problem import Deadline, stop_time

MAX_PRINTED_BYTES = 2**28
_LOG_BYTES = 2**20
_POLL_SECONDS = 0.002  # a streamed answer is timed to within this
_LAST_WORDS_SECONDS = 0.25  # between asking it to stop and killing it


class Stop(Enum):
    LATE = auto()
    FLOODED = auto()


class Exit(NamedTuple):
    code: int  # negative for a signal
    stop: Stop | None  # why we ended it, if we did
    unfinished_line: str
    log: str  # the end of standard error
    seconds: float


def run_program(argv: Sequence[str], deadline: Deadline, hear: Callable[[str], bool]) -> Exit:
    """Give each printed line to `hear`, which says whether the program has an answer by now.

    One that has is asked to stop at the limit, and any other when its grace runs out. It prints
    to files, which never block it and which no stray child can hold open against us.
    """
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as log:
        lines, started, stop = _Lines(output, hear), time.perf_counter(), None
        with _in_own_group(argv, output, log) as (process, ended):
            while not (stop or ended.wait(_POLL_SECONDS)):
                due = stop_time(deadline.seconds, 2 * _LAST_WORDS_SECONDS, answered=lines.answered)
                if _size(output) + _size(log) > MAX_PRINTED_BYTES:
                    stop = Stop.FLOODED
                elif deadline.interrupted or deadline.elapsed() > due:
                    stop = Stop.LATE
                    process.terminate()
                    ended.wait(_LAST_WORDS_SECONDS)
                else:
                    lines.pass_on(deadline)
            seconds = time.perf_counter() - started
        if _size(output) + _size(log) > MAX_PRINTED_BYTES:
            stop = Stop.FLOODED
        else:
            lines.pass_on(deadline)
        tail = os.pread(log.fileno(), _LOG_BYTES, max(_size(log) - _LOG_BYTES, 0))
        return Exit(process.wait(), stop, _text(lines.unfinished), _text(tail), seconds)


class _Lines:
    def __init__(self, file: IO[bytes], hear: Callable[[str], bool]) -> None:
        self._file, self._hear, self._read = file, hear, 0
        self.unfinished, self.answered = b"", False

    def pass_on(self, deadline: Deadline) -> None:
        new = os.pread(self._file.fileno(), _size(self._file) - self._read, self._read)
        self._read += len(new)
        *whole, self.unfinished = (self.unfinished + new).split(b"\n")
        for line in whole:
            if self.answered and deadline.expired():  # no time is left for any but the last
                self._hear(_text(whole[-1]))
                return
            self.answered = self._hear(_text(line))


@contextmanager
def _in_own_group(
    argv: Sequence[str], output: IO[bytes], log: IO[bytes]
) -> Iterator[tuple[subprocess.Popen[bytes], threading.Event]]:
    """The group's leader kills it when its input closes, which it does however we end."""
    lifeline = ["/bin/sh", "-c", "trap '' INT TERM; read -r _; kill -KILL 0"]
    with subprocess.Popen(lifeline, stdin=subprocess.PIPE, process_group=0) as leader:
        process = subprocess.Popen(
            argv, stdin=subprocess.DEVNULL, stdout=output, stderr=log, process_group=leader.pid
        )
        # A thread sees the exit at once, where a wait with a timeout would sleep past it.
        ended = threading.Event()
        threading.Thread(target=_await_exit, args=(process, ended), daemon=True).start()
        try:
            yield process, ended
        finally:
            _kill_descendants(process)
            process.kill()
            os.killpg(leader.pid, signal.SIGKILL)
            ended.wait()


def _await_exit(process: subprocess.Popen[bytes], ended: threading.Event) -> None:
    process.wait()
    ended.set()


def _kill_descendants(process: subprocess.Popen[bytes]) -> None:
    """Also those that have left the group, as far as they can be traced."""
    if process.returncode is None:  # afterwards its number may be someone else's
        with suppress(ImportError):
            import psutil

            with suppress(psutil.Error):
                for child in psutil.Process(process.pid).children(recursive=True):
                    with suppress(psutil.Error):
                        child.kill()


def _size(file: IO[bytes]) -> int:
    return os.fstat(file.fileno()).st_size


def _text(printed: bytes) -> str:
    return printed.decode("utf-8-sig", errors="replace")
