"""Brings up the cluster, checks its nodes, and journals each result as it arrives."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from cluster import find_cluster, ray_session
from qkp.problem import InputError
from sweeps.plan import Work
from sweeps.run.progress import Progress
from sweeps.run.resume import History
from sweeps.text import counted, say
from tracking import Journal, Record


@dataclass(frozen=True)
class Placement:
    """Where to run: see `run_sweep`."""

    address: str | None
    min_nodes: int
    wait: float


def execute(work: Work, history: History, journal: Journal, placement: Placement) -> None:
    """Do the runs that `history` lacks."""
    plan = work.plan
    jobs = (job for run_id, job in work.jobs.items() if run_id not in history.done)
    with (
        _checked_cluster(placement, plan.limits.threads) as joined,
        Progress(len(history.done), len(work.jobs)) as progress,
    ):
        from cluster.scheduling import FanOut  # Ray must not load before its settings are made

        fan_out = FanOut(
            jobs, work.graphs, plan.limits.threads, check_software=joined, warn=progress.say
        )
        for job, (result, machine, started) in fan_out.results():
            run_id = job.spec.run_id
            record = Record(run_id, job.spec, plan.runs[run_id], result, machine, started)
            if history.is_news(run_id, result):
                journal.append(record)
            progress.advance(record)


@contextmanager
def _checked_cluster(placement: Placement, threads: int) -> Iterator[bool]:
    """Yields whether the cluster was joined. An embedded one has the driver's own software."""
    address = find_cluster(placement.address)
    if address is None and placement.min_nodes > 1:
        raise InputError(
            f"--min-nodes {placement.min_nodes} needs a cluster, and none is running here: "
            "start one, or give --address"
        )
    with ray_session(address):
        from cluster.scheduling import survey, wait_for_nodes

        if placement.min_nodes > 1:
            say(f"Waiting up to {placement.wait:g} s for {placement.min_nodes} nodes")
        wait_for_nodes(placement.min_nodes, placement.wait)
        nodes = survey()
        cores = [node.cores for node in nodes]
        where = f"Ray at {address}" if address else "Embedded Ray"
        names = ", ".join(f"{node.name} ({node.cores})" for node in nodes[:20])
        more = ", ..." if len(nodes) > 20 else ""
        say(f"{where}: {counted(len(nodes), 'node')}, {counted(sum(cores), 'core')}: {names}{more}")

        if address and (refused := [node for node in nodes if node.problem]):
            causes = ". ".join(f"{node.name} {node.problem}" for node in refused[:5])
            raise InputError(f"{counted(len(refused), 'node')} refused: {causes}. See `qkp doctor`")
        if threads > max(cores, default=0):
            raise InputError(f"a run needs {counted(threads, 'core')}, and no node has as many")
        if len(models := {node.machine.cpu for node in nodes if node.machine}) > 1:
            say(f"warning: times will mix CPU models: {', '.join(sorted(models))}")
        yield address is not None
