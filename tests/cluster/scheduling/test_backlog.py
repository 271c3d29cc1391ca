"""Which jobs share a Ray task."""

import pytest

import qkp
import sweeps
from cluster.scheduling.backlog import Backlog
from sweeps.plan.planning import plan_work


def jobs_of(**fields):
    return list(plan_work(sweeps.Sweep(name="s", methods=["greedy"], **fields), "").jobs.values())


@pytest.fixture(scope="module")
def jobs():
    return jobs_of(generate={"n": 5, "density": 0.5}, runs=40)


def hasty(jobs):
    backlog = Backlog(jobs)
    for _ in range(3):
        backlog.pace(1000)
    return backlog


def drain(backlog, tasks=1):
    batches = []
    while backlog:
        batches.append(backlog.take(tasks))
    return batches


def test_batches_double_while_runs_are_short_and_end_with_a_long_one(jobs):
    backlog, sizes = Backlog(jobs), []
    for runs_in_time in (1000, 1000, 1000, 5.5, 0.001, 0.001):
        sizes.append(len(backlog.take(1)))
        backlog.pace(runs_in_time)
    assert sizes == [1, 2, 4, 8, 5, 1]


def test_the_last_jobs_are_spread_over_the_cores(jobs):
    batches = drain(hasty(jobs), tasks=4)
    assert [job for batch in batches for job in batch] == jobs
    assert [len(batch) for batch in (batches[0], *batches[-4:])] == [8, 1, 1, 1, 1]


def test_lost_jobs_come_first_and_alone(jobs):
    backlog = hasty(jobs)
    backlog.give_back(backlog.take(1), lost=True)
    assert drain(backlog)[:9] == [*([job] for job in jobs[:8]), jobs[8:16]]


def test_a_batch_needs_one_graph(tmp_path):
    for n in (5, 6):
        qkp.write(qkp.generate(n, 0.5), tmp_path / f"{n}.json")
    batches = drain(hasty(jobs_of(files=["*.json"], base=tmp_path, runs=3)))
    assert [[job.graph for job in batch].count(batch[0].graph) for batch in batches] == [3, 3]
