"""What a reader must know before any figure: failures, and reasons for care."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from qkp.problem import Status
from sweeps.report.cells import Grid
from sweeps.text import counted
from tracking import Machine, Row

_MOST_CAUSES = 12
_LONGEST_MESSAGE = 400


def heading(grid: Grid) -> str:
    partial = len(grid.rows) < len(grid.plan.runs)
    marks = ["quick"] * grid.plan.quick + ["partial"] * partial
    return grid.plan.title + (f" ({', '.join(marks)})" if marks else "")


def scope(grid: Grid) -> str:
    instances = len({row.instance for row in grid.rows})
    limit = grid.plan.limits.time
    return (
        f"{counted(len(grid.rows), 'run')} of {counted(len(grid.methods), 'method')} on "
        f"{counted(instances, 'instance')}, with {f'a {limit:g} s' if limit else 'no time'} limit."
    )


def failures(grid: Grid) -> list[str]:
    """A count, then a line for each method and status, errors first. Empty if all went well."""
    causes: dict[tuple[str, Status], list[Row]] = defaultdict(list)
    for row in grid.rows:
        if row.status.failed:
            causes[row.method, row.status].append(row)
    if not causes:
        return []
    ranked = sorted(causes.values(), key=lambda rows: (rows[0].status != Status.ERROR, -len(rows)))
    lines = [f"{sum(map(len, ranked))} of {counted(len(grid.rows), 'run')} failed."]
    lines += map(_cause, ranked[:_MOST_CAUSES])
    if others := sum(map(len, ranked[_MOST_CAUSES:])):
        lines.append(f"{counted(others, 'more run')} failed: see runs.csv.")
    return lines


def cautions(grid: Grid) -> Iterator[str]:
    if grid.plan.quick:
        yield "Quick sweep: few runs and a short limit. These figures are not for publication."
    if len(grid.rows) < len(grid.plan.runs):
        yield (
            f"Partial sweep: {len(grid.rows)} of {counted(len(grid.plan.runs), 'run')} done. "
            "The same command runs the rest."
        )
    if refuted := [row for row in grid.rows if row.status is Status.OPTIMAL and _beaten(row)]:
        yield (
            f"{counted(len(refuted), 'run')} claimed an optimum that a better value refutes, "
            f"such as {refuted[0].method} on {refuted[0].instance}."
        )
    if len(grid.methods) == 1 and grid.ranking_gap == "gap_to_best":
        yield "With one method, the gap to the best value found is zero by definition."
    for difference in differences(grid.machines):
        yield f"These tables mix {difference}."


def differences(machines: Sequence[Machine]) -> Iterator[str]:
    """The ways in which `machines` differ that can change a time or an answer."""
    facts = {
        "CPU models": distinct(machine.cpu for machine in machines),
        "versions of the code": distinct(machine.code for machine in machines),
    }
    facts |= {f"versions of {name}": found for name, found in versions(machines).items()}
    return (f"{what}: {'; '.join(found)}" for what, found in facts.items() if len(found) > 1)


def versions(machines: Sequence[Machine]) -> dict[str, list[str]]:
    names = distinct(name for machine in machines for name in machine.versions)
    return {name: distinct(each.versions.get(name, "") for each in machines) for name in names}


def distinct(texts: Iterable[str]) -> list[str]:
    return sorted(set(texts) - {""})


def _beaten(row: Row) -> bool:
    known = row.best_known
    below_known = known is not None and (row.objective or 0) < known * (1 - 1e-6)
    return below_known or (row.gap_to_best or 0) > 1e-9  # decimal optima hold to this tolerance


def _cause(rows: list[Row]) -> str:
    first = rows[0]
    message = first.message[:_LONGEST_MESSAGE] + "..." * (len(first.message) > _LONGEST_MESSAGE)
    where = first.instance + (f" and {len(rows) - 1} more" if len(rows) > 1 else "")
    line = f"{first.method}, {first.status} on {where}: {message or 'no message'}"
    if others := len({row.message for row in rows}) - 1:
        line += f" (runs.csv has {counted(others, 'other message')})"
    return line
