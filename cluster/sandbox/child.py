"""The process in which runs happen, so that a hang or a crash costs no more than one of them.

It answers each job twice: with `Started` once the method is warm, and then with the result.
"""

import faulthandler
import pickle
import subprocess
import sys
from functools import lru_cache
from multiprocessing.connection import Connection

from filelock import FileLock

from cluster.sandbox.job import Job
from cluster.sandbox.sandbox import Started
from qkp.cache import cache_root, source_digest
from qkp.collections import generate
from qkp.harness import Method, run, warm_up
from qkp.problem import Instance

_generate = lru_cache(maxsize=1)(generate)


def serve(connection: Connection) -> None:
    graph: Instance | None = None
    warm: set[str] = set()
    while True:
        job, graph_follows = connection.recv()
        if graph_follows:
            graph = pickle.loads(connection.recv_bytes())
        if job.graph is None:
            instance = _generate(**job.spec.instance)
        else:
            assert graph is not None
            instance = graph.with_capacity(job.spec.instance["capacity"])
        if job.method.spec not in warm:
            _warm_up(job.method)
            warm.add(job.method.spec)
        connection.send(Started(_solver_name(job, instance), instance.capacity))
        connection.send(run(instance, job.method, job.spec.limits, job.spec.seed))


def _warm_up(method: Method) -> None:
    if not method.built_in:
        warm_up(method)
        return
    if not method.code.startswith(source_digest(method.module)):
        sys.exit(f"the code of {method.name} has changed since the sweep began")
    # One process of the node compiles; the others wait and load what it stored.
    with FileLock(cache_root() / f"{method.name}.lock"):
        warm_up(method)


def _solver_name(job: Job, instance: Instance) -> str:
    module, _ = job.method.load()
    if job.method.built_in and hasattr(module, "solver_name"):
        return str(module.solver_name(instance, **job.method.options))
    return job.method.name


if __name__ == "__main__":
    faulthandler.enable()
    channel, lifeline = map(int, sys.argv[1:])
    # The lifeline closes when the worker dies, however it dies. A thread could not act on that
    # while a solver holds the interpreter, so a tiny process ends the whole group.
    subprocess.Popen(["/bin/sh", "-c", "read -r _; kill -KILL 0"], stdin=lifeline)
    serve(Connection(channel))
