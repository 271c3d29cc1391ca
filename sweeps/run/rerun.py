"""Repeats one stored run in the current process."""

import json
from dataclasses import replace
from pathlib import Path

from qkp.collections import generate
from qkp.harness import Method, built_in_names, plug_ins, resolve, run
from qkp.problem import InputError, Instance, Result
from sweeps.plan import reload
from tracking import Plan, Record, read_entries, software_differences, this_machine


class Rerun:
    """Finds the run whose id starts with `run_id`, and all that it needs."""

    def __init__(self, folder: Path, run_id: str) -> None:
        matches: dict[str, Record] = {}
        self._paths: dict[str, str] = {}
        for entry, _ in read_entries(folder):
            if isinstance(entry, Plan):
                self._paths |= entry.paths
            elif entry.run_id.startswith(run_id):
                matches[entry.run_id] = entry
        if len(matches) != 1:
            raise InputError(
                f"{len(matches) or 'no'} runs in {folder} have an id that starts with {run_id!r}: "
                "take one from runs.csv"
            )
        (self.record,) = matches.values()
        self._method, self._instance = self._find_method(), self._find_instance()

    def differences(self) -> list[str]:
        """How this environment differs from the recorded one."""
        then, now = self.record.machine, this_machine()
        compared = {
            "the method's code": (self.record.spec.code, self._method.code),
            "commit": (then.commit, now.commit),
            "node": (then.node, now.node),
            "CPU": (then.cpu, now.cpu),
            "system": (then.system, now.system),
        }
        changed = [
            f"{what} {new}, not {old}" for what, (old, new) in compared.items() if new != old
        ]
        return changed + software_differences(then, now)

    def run(self) -> Result:
        return run(self._instance, self._method, self.record.spec.limits, self.record.spec.seed)

    def _find_method(self) -> Method:
        spec, recorded = self.record.label.method, self.record.spec
        if (path := self._paths.get(spec)) and ".py:" in recorded.method:
            spec = path + spec[spec.index(".py:") + len(".py") :]
        elif recorded.method not in (*built_in_names(), *plug_ins()):
            raise InputError(
                f"{spec} is not installed here, or was a function given from Python. "
                "A run can be repeated if its method is in a file"
            )
        method = resolve(spec)
        if method.built_in:  # a default may have changed since
            return replace(method, options=method.options | recorded.options)
        return method

    def _find_instance(self) -> Instance:
        identity = self.record.spec.instance
        if "graph" not in identity:
            return generate(**identity)
        origin = json.loads(self._paths[identity["graph"]])
        return reload(origin, identity["graph"]).with_capacity(identity["capacity"])
