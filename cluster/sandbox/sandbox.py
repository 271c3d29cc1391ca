"""Runs jobs in a child process, and kills it when a run passes its limits."""

import math
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import replace
from multiprocessing import Pipe
from typing import Any, NamedTuple

import psutil

from cluster.environment import USER_HOME
from cluster.sandbox.job import Job
from qkp.harness import Standing, add_improvement, with_standing
from qkp.problem import Result, Status, grace

_WARM_UP_SECONDS = 900.0
_POLL_SECONDS = 0.05
_LOG_BYTES = 1_000_000
_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)


class Started(NamedTuple):
    """The child's word that the clock now runs, with what a killed run could no longer tell."""

    solver: str
    capacity: int | float


class _Stopped(Exception):
    def __init__(self, status: Status, message: str) -> None:
        self.status, self.message = status, message


class Sandbox:
    """A child process that stays warm between runs. After a kill or a crash it is not `alive`."""

    def __init__(self, threads: int) -> None:
        self.alive, self.used = True, False
        self._graph: str | None = None
        self._next_weighing = 0.0
        self._output = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115
        self._connection, theirs = Pipe()
        lifeline, self._lifeline = os.pipe()
        environment = os.environ | dict.fromkeys(_THREAD_VARIABLES, str(threads))
        if USER_HOME in environment:
            environment["HOME"] = environment[USER_HOME]
        inherited = theirs.fileno(), lifeline
        self._process = subprocess.Popen(
            [sys.executable, "-uP", "-m", "cluster.sandbox.child", *map(str, inherited)],
            stdin=subprocess.DEVNULL,
            stdout=self._output,
            stderr=self._output,
            env=environment,
            pass_fds=inherited,
            start_new_session=True,
        )
        theirs.close()
        os.close(lifeline)

    def run(self, job: Job, graph: Any) -> Result:
        """Always returns a result. `graph` is the pickled instance, if the job needs one."""
        limit, memory = job.spec.limits.time or math.inf, job.spec.limits.memory
        started = Started(job.method.name, job.spec.instance.get("capacity", 0))
        clock, best = None, Standing()
        improvements: list[list[float]] = []
        try:
            self._send(job, graph)
            slow_start = _Stopped(Status.ERROR, f"not ready after {_WARM_UP_SECONDS:g} s")
            started = self._receive(time.perf_counter() + _WARM_UP_SECONDS, slow_start, None)
            clock, allowed = time.perf_counter(), limit + grace(limit) - _POLL_SECONDS
            overrun = _Stopped(Status.TIME_LIMIT, f"killed, past its limit of {limit:g} s")
            while isinstance(said := self._receive(clock + allowed, overrun, memory), Standing):
                add_improvement(improvements, best := said)
        except _Stopped as stop:
            # An answer that came in time is as good as if the method had then ended by itself.
            answered = stop.status is Status.TIME_LIMIT and best.objective is not None
            result = Result(
                method=job.method.spec,
                solver=started.solver,
                status=Status.FEASIBLE if answered else stop.status,
                capacity=started.capacity,
                seconds=0.0 if clock is None else time.perf_counter() - clock,
                message=stop.message,
                log=self._take_output(),
            )
            self.close()
            return with_standing(result, best, improvements)
        self.used = True
        finished: Result = said
        return replace(finished, log=(finished.log + self._take_output())[-_LOG_BYTES:])

    def close(self) -> None:
        self.alive = False
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        self._connection.close()
        self._output.close()
        os.close(self._lifeline)

    def _send(self, job: Job, graph: Any) -> None:
        graph_follows = job.graph not in (None, self._graph)
        try:
            self._connection.send((job, graph_follows))
            if graph_follows:
                self._connection.send_bytes(graph)
                self._graph = job.graph
        except OSError:
            raise self._crash() from None

    def _receive(self, give_up: float, late: _Stopped, memory: int | None) -> Any:
        while True:
            waiting, now = self._connection.poll(_POLL_SECONDS), time.perf_counter()
            if not waiting and self._process.poll() is not None:
                raise self._crash()
            if not waiting and now > give_up:
                raise late
            if memory is not None and now > self._next_weighing:
                self._next_weighing = now + _POLL_SECONDS
                if self._resident_bytes() > memory:
                    message = f"killed for using over {memory / 2**20:g} MiB"
                    raise _Stopped(Status.MEMORY_LIMIT, message)
            if waiting:
                break
        try:
            return self._connection.recv()
        except (EOFError, OSError):
            raise self._crash() from None

    def _crash(self) -> _Stopped:
        try:
            code = self._process.wait(timeout=5)
        except subprocess.TimeoutExpired:
            return _Stopped(Status.ERROR, "its process stopped answering")
        if code < 0:
            return _Stopped(Status.ERROR, f"its process crashed: {signal.strsignal(-code)}")
        last_line = self._read_output().strip().rpartition("\n")[2][:300]
        return _Stopped(Status.ERROR, f"its process ended with status {code}. {last_line}".strip())

    def _resident_bytes(self) -> int:
        total = 0
        with suppress(psutil.Error):
            child = psutil.Process(self._process.pid)
            for process in (child, *child.children(recursive=True)):
                with suppress(psutil.Error):
                    total += process.memory_info().rss
        return total

    def _read_output(self) -> str:
        size = os.fstat(self._output.fileno()).st_size
        tail = os.pread(self._output.fileno(), min(size, _LOG_BYTES), max(size - _LOG_BYTES, 0))
        return tail.decode(errors="replace")

    def _take_output(self) -> str:
        if text := self._read_output():
            self._output.seek(0)
            self._output.truncate()
        return text
