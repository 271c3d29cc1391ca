"""`qkp bench exact`: how long the proofs take."""

from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean, median
from typing import TYPE_CHECKING, Annotated

import typer

import qkp
from sweeps.exit_status import FAILED
from sweeps.text import printable, say

if TYPE_CHECKING:
    from qkp import Instance, Result

_PAPER_SIZES = ((50, 0.8), (100, 0.65), (150, 0.5), (200, 0.8))
_ROW = "{:<24}{:>10}{:>14}{:>12}{:>14}"


def exact(
    standard: Annotated[
        Path | None,
        typer.Option(
            exists=True, file_okay=False, help="A folder of instance files (*.txt) to prove too."
        ),
    ] = None,
    runs: Annotated[int, typer.Option(min=1, help="Instances of each of the paper's sizes.")] = 10,
    time_limit: Annotated[float, typer.Option(help="Seconds for each proof.")] = 60,
    start: Annotated[str, typer.Option(help="The first answer: hybrid or empty.")] = "hybrid",
    seed: Annotated[int, typer.Option(min=0, help="The seed of each size's first instance.")] = 0,
) -> None:
    """Time exact's proofs on the paper's four sizes and on a folder. Exits with 1 after a miss."""
    groups = {
        f"paper, n={n}, d={density}": [qkp.generate(n, density, seed + run) for run in range(runs)]
        for n, density in _PAPER_SIZES
    }
    if standard is None:
        say("no --standard folder, so only the paper's sizes are run")
    else:
        groups |= _files_by_size(standard)

    misses = []
    print(_ROW.format("instances", "proven", "geo. mean ms", "worst ms", "median nodes"))
    for name, instances in groups.items():
        results = [qkp.solve(each, f"exact:start={start}", time_limit) for each in instances]
        print(_summary(name, results), flush=True)
        misses += [miss for pair in zip(instances, results, strict=True) if (miss := _miss(*pair))]
    print(f"\nmisses: {len(misses)}", *map(printable, misses), sep="\n")
    if misses:
        raise typer.Exit(FAILED)


def _files_by_size(folder: Path) -> dict[str, list["Instance"]]:
    by_size = defaultdict(list)
    for path in sorted(folder.glob("*.txt")):
        for instance in qkp.read_all(path):
            by_size[instance.n].append(instance)
    if not by_size:
        raise qkp.InputError(f"{folder} holds no *.txt file")
    return {f"files, n={n}": by_size[n] for n in sorted(by_size)}


def _summary(name: str, results: list["Result"]) -> str:
    """A run that was cut short counts with all the time that it took."""
    proven = sum(result.status is qkp.Status.OPTIMAL for result in results)
    milliseconds = [1e3 * result.seconds for result in results]
    return _ROW.format(
        name,
        f"{proven} of {len(results)}",
        f"{geometric_mean(milliseconds):.1f}",
        f"{max(milliseconds):.1f}",
        f"{median(result.metrics.get('nodes', 0) for result in results):.0f}",
    )


def _miss(instance: "Instance", result: "Result") -> str | None:
    """Why a run does not count: it proved nothing, or a published answer refutes its proof."""
    from qkp.collections import best_known

    if result.status is not qkp.Status.OPTIMAL:
        cause = result.message or f"objective {result.objective}, bound {result.bound}"
        return f"{instance.name}: {result.status} after {result.seconds:.1f} s ({cause})"
    published = best_known(instance)
    if instance.integral and published and (result.objective or 0) < published:
        return f"{instance.name}: proved {result.objective}, but {published} is published"
    return None
