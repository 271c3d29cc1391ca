"""Tables with a row for each key and the methods side by side, under each measure."""

import math
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass, replace

from sweeps.report.table import Column, Value

Key = tuple[str, str]  # the row, and the method
Facts = dict[str, float | None]  # by measure


def most(counts: list[float]) -> float:
    """The highest, where there is something to count: a row of zeros has no leader."""
    return max(counts) or math.nan


@dataclass(frozen=True)
class SideBySide:
    methods: Sequence[str]
    keys: Sequence[Column]  # the first holds the names of the rows
    facts: Mapping[Key, Facts]

    def block(
        self,
        measure: str,
        show: Callable[[float], str],
        bold: Container[Key] = (),
        instead: Mapping[Key, str | None] | None = None,
    ) -> list[Column]:
        """A column for each method. Text may stand `instead` of a figure."""
        columns = []
        for method in self.methods:
            keys = [(str(name), method) for name in self.keys[0].values]
            values: list[Value] = [(instead or {}).get(k) or self._get(k, measure) for k in keys]
            rows = {row for row, key in enumerate(keys) if key in bold}
            columns.append(Column(method, values, show, measure, bold=rows))
        return columns

    def best(
        self,
        measure: str,
        pick: Callable[[list[float]], float],
        among: Container[Key] | None = None,
        show: Callable[[float], object] = lambda value: value,
    ) -> set[Key]:
        """The entries that lead their row. Those that `show` alike lead together."""
        found = set()
        for name in self.keys[0].values if self.methods[1:] else ():
            keys = ((str(name), method) for method in self.methods)
            keys = (key for key in keys if among is None or key in among)
            if values := {k: v for k in keys if (v := self._get(k, measure)) is not None}:
                top = show(pick(list(values.values())))
                found |= {key for key, value in values.items() if show(value) == top}
        return found

    def starred(self, measure: str, show: Callable[[float], str], keys: set[Key]) -> dict[Key, str]:
        return {k: f"{show(v)}*" for k in keys if (v := self._get(k, measure)) is not None}

    def long(self, *measures: str) -> list[Column]:
        """The same with a row for each key and method, as programs want it."""
        rows = {name: row for row, name in enumerate(self.keys[0].values)}
        first, *others = (
            replace(key, values=[key.values[rows[name]] for name, _ in self.facts])
            for key in self.keys
        )
        figures = (Column(name, [self._get(k, name) for k in self.facts]) for name in measures)
        return [first, Column("method", [method for _, method in self.facts]), *others, *figures]

    def _get(self, key: Key, measure: str) -> float | None:
        return self.facts.get(key, {}).get(measure)
