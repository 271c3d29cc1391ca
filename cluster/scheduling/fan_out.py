"""Turns jobs into Ray tasks, a bounded number at a time, and hands back one result for each."""

import pickle
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import ray
from ray.exceptions import OutOfMemoryError, RayError

from cluster.sandbox import Job
from cluster.scheduling.backlog import Backlog
from cluster.scheduling.watch import Watch
from cluster.scheduling.worker import BATCH_SECONDS, Finished, Refused, execute
from qkp.problem import Result, Status
from tracking import this_machine

if TYPE_CHECKING:
    from qkp.problem import Instance

LOSS_ATTEMPTS = 5
_TASKS_PER_CORE = 2  # one running and one waiting, so that a core never waits for the driver
_RECOUNT_SECONDS = 5.0


class FanOut:
    """Jobs start in the order given. Runs that are under way end with the Ray session.

    No task is ever cancelled: `ray.cancel` can abort the driver if the task ends at that moment.
    """

    def __init__(
        self,
        jobs: Iterable[Job],
        graphs: Mapping[str, "Instance"],
        threads: int,
        *,
        check_software: bool,
        warn: Callable[[str], None],
    ) -> None:
        self._backlog = Backlog(jobs)
        self._running: dict[Any, list[Job]] = {}
        self._losses: Counter[str] = Counter()
        self._graphs = graphs
        self._stored: dict[str, Any] = {}
        self._driver = this_machine() if check_software else None
        self._refused_nodes: set[str] = set()
        self._warn = warn
        # Retries are ours: Ray's own have no bound when a node runs out of memory.
        self._task: Any = ray.remote(num_cpus=threads, max_retries=0)(execute)
        self._allowed_task = self._task

    def results(self) -> Iterator[tuple[Job, Finished]]:
        watch, window, recount_at = Watch(self._warn), 0, 0.0
        while self._backlog or self._running:
            if time.monotonic() >= recount_at:  # nodes come and go
                for task in watch.look(self._running):
                    self._backlog.give_back(self._running.pop(task))
                # Tasks that may be stranded must not keep the living cores from work.
                window = _TASKS_PER_CORE * max(watch.cores, 1) + len(watch.suspects)
                recount_at = time.monotonic() + _RECOUNT_SECONDS
            while self._backlog and len(self._running) < window:
                self._submit(self._backlog.take(window))
            for task in self._ready():
                yield from self._collect(task, self._running.pop(task))

    def _submit(self, batch: list[Job]) -> None:
        graph = None
        if (digest := batch[0].graph) is not None:
            if digest not in self._stored:  # the object store sends it once to each node
                self._stored[digest] = ray.put(pickle.dumps(self._graphs[digest]))
            graph = self._stored[digest]
        self._running[self._allowed_task.remote(batch, graph, self._driver)] = batch

    def _ready(self) -> list[Any]:
        """Wait for one task, then take all that are done: each wait costs the whole window."""
        tasks = list(self._running)
        if not ray.wait(tasks, timeout=0.5)[0]:
            return []
        return list(ray.wait(tasks, num_returns=len(tasks), timeout=0)[0])

    def _collect(self, task: Any, batch: list[Job]) -> list[tuple[Job, Finished]]:
        """The batch's results. Jobs without one go back to the backlog."""
        try:
            reply: list[Finished] | Refused = ray.get(task)
        except RayError as error:
            return self._lose(batch, error)
        if isinstance(reply, Refused):
            self._refuse(reply)
            self._backlog.give_back(batch)
            return []
        self._backlog.give_back(batch[len(reply) :])
        self._backlog.pace(BATCH_SECONDS / (max(each.result.seconds for each in reply) + 1e-9))
        return list(zip(batch, reply, strict=False))

    def _lose(self, batch: list[Job], error: RayError) -> list[tuple[Job, Finished]]:
        job = batch[0]  # after its first loss, a job is alone in its batch
        self._losses[job.spec.run_id] += 1
        if self._losses[job.spec.run_id] >= LOSS_ATTEMPTS:
            return [(job, _lost(job, error))]
        self._warn(f"a {job.method.spec} run is tried again after {type(error).__name__}")
        self._backlog.give_back(batch, lost=True)
        return []

    def _refuse(self, refusal: Refused) -> None:
        if refusal.node_id not in self._refused_nodes:
            self._warn(f"a node that joined late gets no runs: {refusal.reason}")
            self._refused_nodes.add(refusal.node_id)
            others = {"ray.io/node-id": f"!in({','.join(self._refused_nodes)})"}
            self._allowed_task = self._task.options(label_selector=others)


def _lost(job: Job, error: RayError) -> Finished:
    result = Result(
        method=job.method.spec,
        solver=job.method.name,
        status=Status.MEMORY_LIMIT if isinstance(error, OutOfMemoryError) else Status.ERROR,
        capacity=job.spec.instance.get("capacity", 0),
        seconds=0.0,
        message=f"its worker was lost {LOSS_ATTEMPTS} times, last with {type(error).__name__}",
        log=str(error),
    )
    return Finished(result, this_machine(), time.time())
