"""What an earlier start of a sweep has already done."""

from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

from qkp.problem import Result
from sweeps.plan import Work
from tracking import JOURNAL_NAME, Plan, read_entries


@dataclass
class History:
    """A failure is never final: its run is tried again, and stored again if it ends otherwise."""

    same_plan: bool = False
    done: set[str] = field(default_factory=set)
    failures: dict[str, tuple[str, str]] = field(default_factory=dict)
    outdated: Counter[str] = field(default_factory=Counter)  # runs by method whose code changed

    def is_news(self, run_id: str, result: Result) -> bool:
        return self.failures.get(run_id) != (result.status, result.message)


def recall(folder: Path, work: Work) -> History:
    history = History()
    if not (folder / JOURNAL_NAME).exists():
        return history
    code_now = {job.method.name: job.method.code for job in work.jobs.values()}
    superseded = set()
    for entry, _ in read_entries(folder):
        if isinstance(entry, Plan):
            history.same_plan = entry == work.plan and list(entry.runs) == list(work.plan.runs)
        elif entry.run_id not in work.jobs:
            superseded.add(replace(entry.spec, code=code_now.get(entry.spec.method, "")).run_id)
        elif entry.result.status.failed:
            history.failures[entry.run_id] = entry.result.status, entry.result.message
        else:
            history.done.add(entry.run_id)
    for run_id in (superseded & work.jobs.keys()) - history.done:
        history.outdated[work.jobs[run_id].method.name] += 1
    return history
