"""The process in which runs happen, so that a hang or a crash costs no more than one of them.

It answers a job with `Started` once the method is warm, with a `Standing` for each better answer
or bound, and at last with the result.
"""

import faulthandler
import pickle
import subprocess
import sys
from contextlib import suppress
from functools import lru_cache
from multiprocessing.connection import Connection

from cluster.sandbox.job import Job
from cluster.sandbox.sandbox import Started
from qkp.cache import source_digest
from qkp.collections import generate
from qkp.harness import run, screen, warm_up, watching
from qkp.problem import Instance

_generate = lru_cache(maxsize=1)(generate)


def serve(connection: Connection) -> None:
    graph: Instance | None = None
    while True:
        job, graph_follows = connection.recv()
        if graph_follows:
            graph = pickle.loads(connection.recv_bytes())
        if job.graph is None:
            instance = _generate(**job.spec.instance)
        else:
            assert graph is not None
            instance = graph.with_capacity(job.spec.instance["capacity"])
        connection.send(Started(_prepare(job, instance), instance.capacity))
        with watching(connection.send):
            result = run(instance, job.method, job.spec.limits, job.spec.seed)
        connection.send(result)


def _prepare(job: Job, instance: Instance) -> str:
    """Warms the method up, and returns the name of what will run."""
    method = job.method
    if method.built_in and not method.code.startswith(source_digest(method.module)):
        sys.exit(f"the code of {method.name} has changed since the sweep began")
    with suppress(Exception):  # the run meets the same error, and records it
        if screen(instance, method) is None:
            warm_up(method, instance)
            if solver_name := method.hook("solver_name"):
                return str(solver_name(instance, **method.located_options()))
    return method.name


if __name__ == "__main__":
    faulthandler.enable()
    channel, lifeline = map(int, sys.argv[1:])
    # The lifeline closes when the worker dies, however it dies. A thread could not act on that
    # while a solver holds the interpreter, so a tiny process ends the whole group.
    subprocess.Popen(["/bin/sh", "-c", "read -r _; kill -KILL 0"], stdin=lifeline)
    serve(Connection(channel))
