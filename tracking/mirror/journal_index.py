"""What must be known of a whole journal before any one of its runs can be mirrored."""

from pathlib import Path

from qkp.problem import InputError
from tracking.journal import read_entries
from tracking.mirror.contract import now
from tracking.mirror.entries import method_colours
from tracking.mirror.summaries import plan_key
from tracking.record import Label, Plan, Record


class JournalIndex:
    """Holds a label and an offset for each run, and none of the results."""

    plan: Plan  # the last one

    def __init__(self, folder: Path) -> None:
        self.size = 0  # the bytes read so far
        self.ends: dict[str, int] = {}  # where each run's last record ends
        self.plan_keys: set[str] = set()
        self._folder = folder
        self._labels: dict[str, tuple[Label, bool]] = {}
        self._last_end = 0.0
        self.update()
        if not self.plan_keys:
            raise InputError(f"{folder} holds no sweep yet")

    def update(self) -> None:
        for entry, end in read_entries(self._folder, self.size):
            self.size = end
            if isinstance(entry, Plan):
                self.plan, self._colours = entry, method_colours(entry)
                self.plan_keys.add(plan_key(entry))
                self._labels |= {key: (label, entry.quick) for key, label in entry.runs.items()}
            else:
                self.ends[entry.run_id] = end
                self._last_end = max(self._last_end, entry.started + entry.result.seconds)

    def label(self, record: Record) -> tuple[Label, bool]:
        """The run's label in the last plan that has it, and whether that plan is a quick one."""
        return self._labels.get(record.run_id, (record.label, False))

    def colour(self, run_id: str) -> str | None:
        label = self.plan.runs.get(run_id)
        return self._colours[label.method] if label else None

    @property
    def last_time(self) -> int:
        """When the last run ended, in Unix milliseconds."""
        return round(self._last_end * 1000) or now()
