"""The jobs that wait for a worker, and how many of them share a task."""

from collections import deque
from collections.abc import Iterable

from cluster.sandbox import Job

_LARGEST_BATCH = 64


class Backlog:
    """A Ray task costs milliseconds, which is more than many runs take. So batches grow while
    the runs are short, and shrink to single jobs as soon as they are not.
    """

    def __init__(self, jobs: Iterable[Job]) -> None:
        self._jobs = deque(jobs)
        self._batch_size = 1
        self._suspects: set[str] = set()

    def __bool__(self) -> bool:
        return bool(self._jobs)

    def take(self, tasks: int) -> list[Job]:
        """The next jobs on one graph, leaving enough for as many `tasks` as run at a time."""
        size = min(self._batch_size, len(self._jobs) // tasks)
        batch = [self._jobs.popleft()]
        while len(batch) < size and self._can_share(batch[0], self._jobs[0]):
            batch.append(self._jobs.popleft())
        return batch

    def give_back(self, jobs: list[Job], *, lost: bool = False) -> None:
        """Jobs that were `lost` go alone from now on, so that one cannot take others down."""
        self._jobs.extendleft(reversed(jobs))
        if lost:
            self._suspects.update(job.spec.run_id for job in jobs)

    def pace(self, runs_in_time: float) -> None:
        """Aim at the number of runs like the latest that a task has time for."""
        self._batch_size = max(1, int(min(runs_in_time, 2 * self._batch_size, _LARGEST_BATCH)))

    def _can_share(self, *jobs: Job) -> bool:
        trusted = self._suspects.isdisjoint(job.spec.run_id for job in jobs)
        return trusted and len({job.graph for job in jobs}) == 1
