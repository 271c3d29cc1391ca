"""Runs another program within limits, and ends its children with it."""

import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import IO, NamedTuple

import psutil

MAX_PRINTED_BYTES = 2**28
_LOG_BYTES = 2**20
_POLL_SECONDS = 0.25
_LAST_WORDS_SECONDS = 1.0


class Outcome(NamedTuple):
    code: int  # negative for a signal
    output: str
    log: str  # the end of standard error
    seconds: float
    overran: bool
    flooded: bool


def run_program(argv: Sequence[str], seconds: float) -> Outcome:
    """After `seconds` the program is asked to stop, and a second later it is killed.

    It stays in the caller's process group, so that whoever kills that group kills it too. It
    prints to files, which never block it and which no stray child can hold open against us.
    """
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as log:
        started = time.perf_counter()
        process = subprocess.Popen(argv, stdin=subprocess.DEVNULL, stdout=output, stderr=log)
        family: set[psutil.Process] = set()
        # A thread sees the exit at once, where a wait with a timeout would sleep past it.
        ended = threading.Event()
        threading.Thread(target=_announce_exit, args=(process, ended), daemon=True).start()
        overran = False
        try:
            while not ended.wait(_POLL_SECONDS) and _size(output, log) <= MAX_PRINTED_BYTES:
                family |= _descendants(process)  # now, because an orphan cannot be traced later
                if overran := time.perf_counter() - started > seconds:
                    process.terminate()
                    ended.wait(_LAST_WORDS_SECONDS)
                    break
            elapsed = time.perf_counter() - started
        finally:
            family |= _descendants(process)
            process.kill()
            for member in family:
                with suppress(psutil.Error):
                    member.kill()
            ended.wait()
        flooded = _size(output, log) > MAX_PRINTED_BYTES
        printed = "" if flooded else _tail(output, MAX_PRINTED_BYTES)
        return Outcome(process.wait(), printed, _tail(log, _LOG_BYTES), elapsed, overran, flooded)


def _announce_exit(process: subprocess.Popen[bytes], ended: threading.Event) -> None:
    process.wait()
    ended.set()


def _descendants(process: subprocess.Popen[bytes]) -> set[psutil.Process]:
    if process.returncode is None:  # afterwards its number may be someone else's
        with suppress(psutil.Error):
            return set(psutil.Process(process.pid).children(recursive=True))
    return set()


def _size(*files: IO[bytes]) -> int:
    return sum(os.fstat(file.fileno()).st_size for file in files)


def _tail(file: IO[bytes], size: int) -> str:
    file.seek(max(_size(file) - size, 0))
    return file.read().decode("utf-8-sig", errors="replace")
