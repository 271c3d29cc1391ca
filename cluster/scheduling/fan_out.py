"""Turns jobs into Ray tasks, a bounded number at a time, and hands back one result for each."""

import pickle
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import ray
from ray.exceptions import OutOfMemoryError, RayError

from cluster.sandbox import Job
from cluster.scheduling.admission import Admission
from cluster.scheduling.backlog import Backlog
from cluster.scheduling.entry import enter
from cluster.scheduling.watch import Watch
from cluster.scheduling.worker import BATCH_SECONDS, Finished, execute
from qkp.problem import Instance, Result, Status
from tracking import this_machine

LOSS_ATTEMPTS = 5
_TASKS_PER_CORE = 2  # one running and one waiting, so that a core never waits for the driver
_RECOUNT_SECONDS = 5.0
_WAIT_SECONDS = 0.5


class _Sent(NamedTuple):
    batch: list[Job]
    barred: frozenset[str]  # the nodes that its task was kept from


class FanOut:
    """Jobs start in the order given. Runs that are under way end with the Ray session.

    A graph is taken from `graphs` when its first job starts, and is let go once later graphs have
    taken its place. So memory holds about two for each core, however many the sweep has.

    No task is ever cancelled: `ray.cancel` can abort the driver if the task ends at that moment.
    """

    def __init__(
        self,
        jobs: Iterable[Job],
        graphs: Mapping[str, Instance],
        threads: int,
        *,
        check_software: bool,
        warn: Callable[[str], None],
    ) -> None:
        jobs = list(jobs)
        self._backlog = Backlog(jobs)
        self._running: dict[Any, _Sent] = {}
        self._turned_back: dict[str, list[Job]] = defaultdict(list)  # until that node's verdict
        self._losses: Counter[str] = Counter()
        self._graphs = graphs
        self._stored: dict[str, Any] = {}
        self._watch = Watch(warn)
        built_in = {job.method.name for job in jobs if job.method.built_in}
        self._admission = Admission(threads, built_in, warn) if check_software else None
        self._warn = warn
        # Retries are ours: Ray's own have no bound when a node runs out of memory.
        self._task: Any = ray.remote(num_cpus=threads, max_retries=0)(enter)

    def results(self) -> Iterator[tuple[Job, Finished]]:
        recount_at = 0.0
        while self._backlog or self._running or self._turned_back:
            if time.monotonic() >= recount_at:  # nodes come and go
                for task in self._watch.look(self._running):
                    self._backlog.give_back(self._running.pop(task).batch)
                recount_at = time.monotonic() + _RECOUNT_SECONDS
            cores = self._admit()
            # Tasks that may be stranded must not keep the living cores from work.
            window = _TASKS_PER_CORE * cores + len(self._watch.suspects)
            while cores and self._backlog and len(self._running) < window:
                self._submit(self._backlog.take(window))
            for task in self._ready():
                yield from self._collect(task, self._running.pop(task))

    def _admit(self, *, at_once: bool = False) -> int:
        """Keep up with the nodes that join. Returns how many cores may be sent tasks."""
        if not (admission := self._admission):
            return self._watch.cores
        if admission.look(at_once=at_once):  # a refused node may never answer for a task either
            self._watch.suspects.update(self._running)
        for node in self._turned_back.keys() - admission.undecided.keys():
            self._backlog.give_back(self._turned_back.pop(node))
        return admission.cores

    def _submit(self, batch: list[Job]) -> None:
        task, admitted, barred = self._task, None, frozenset[str]()
        if self._admission:
            admitted, barred = self._admission.admitted, self._admission.barred
        if barred:
            task = task.options(label_selector={"ray.io/node-id": f"!in({','.join(barred)})"})
        work = pickle.dumps(partial(execute, batch))
        sent = task.remote(admitted, work, self._graph(batch[0]))
        self._running[sent] = _Sent(batch, barred)

    def _graph(self, job: Job) -> Any:
        """The job's data in the object store, which sends it once to each node."""
        if job.graph is None:
            return None
        if job.graph not in self._stored:
            in_use = {sent.batch[0].graph for sent in self._running.values()}
            self._stored = {digest: ref for digest, ref in self._stored.items() if digest in in_use}
            self._stored[job.graph] = ray.put(pickle.dumps(self._graphs[job.graph]))
        return self._stored[job.graph]

    def _ready(self) -> list[Any]:
        """Wait for one task, then take all that are done: each wait costs the whole window."""
        if not (tasks := list(self._running)):
            time.sleep(_WAIT_SECONDS / 5)  # for a node to be admitted
        if not tasks or not ray.wait(tasks, timeout=_WAIT_SECONDS)[0]:
            return []
        return list(ray.wait(tasks, num_returns=len(tasks), timeout=0)[0])

    def _collect(self, task: Any, sent: _Sent) -> list[tuple[Job, Finished]]:
        """The batch's results. Jobs without one go back to the backlog."""
        try:
            reply: list[Finished] | str = ray.get(task)
        except RayError as error:
            return self._lose(sent, error)
        if isinstance(reply, str):
            self._turned_back[reply] += sent.batch
            self._admit(at_once=True)
            return []
        self._backlog.give_back(sent.batch[len(reply) :])
        self._backlog.pace(BATCH_SECONDS / (max(each.result.seconds for each in reply) + 1e-9))
        return list(zip(sent.batch, reply, strict=False))

    def _lose(self, sent: _Sent, error: RayError) -> list[tuple[Job, Finished]]:
        self._admit(at_once=True)
        if self._admission and self._admission.barred - sent.barred:
            self._backlog.give_back(sent.batch)  # a node that has just joined may be to blame
            return []
        job = sent.batch[0]  # after its first loss, a job is alone in its batch
        self._losses[job.spec.run_id] += 1
        if self._losses[job.spec.run_id] >= LOSS_ATTEMPTS:
            return [(job, _lost(job, error))]
        self._warn(f"a {job.method.spec} run is tried again after {type(error).__name__}")
        self._backlog.give_back(sent.batch, lost=True)
        return []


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
