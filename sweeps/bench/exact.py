"""`qkp bench exact`: how long the proofs take."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path
from statistics import geometric_mean, median
from typing import TYPE_CHECKING, Annotated

import typer

import qkp
from sweeps.exit_status import FAILED
from sweeps.text import printable, say

if TYPE_CHECKING:
    from qkp import Instance, Result
    from qkp.collections import Graph

Group = tuple[str, Iterable["Instance"]]

_PAPER_SIZES = ((50, 0.8), (100, 0.65), (150, 0.5), (200, 0.8))
_STANDARD_DENSITIES = (0.25, 0.5, 0.75, 1.0)
_ROW = "{:<28}{:>10}{:>14}{:>12}{:>14}{:>12}"


def exact(
    standard: Annotated[
        Path | None,
        typer.Option(
            exists=True, file_okay=False, help="A folder of instance files (*.txt) to prove too."
        ),
    ] = None,
    runs: Annotated[int, typer.Option(min=1, help="Instances of each generated size.")] = 10,
    time_limit: Annotated[float, typer.Option(help="Seconds for each proof.")] = 60,
    start: Annotated[str, typer.Option(help="The first answer: hybrid or empty.")] = "hybrid",
    seed: Annotated[int, typer.Option(min=0, help="The seed of each size's first instance.")] = 0,
    collection: Annotated[
        list[str] | None,
        typer.Option(help="A public collection, a class of one, or a graph. Repeatable."),
    ] = None,
    every: Annotated[int, typer.Option(min=1, help="Take every so many of its instances.")] = 1,
    recipe: Annotated[
        list[int] | None,
        typer.Option(min=2, help="Items, drawn as in QKPGroupII and III. Repeatable."),
    ] = None,
    threads: Annotated[int, typer.Option(min=1, help="Threads for each proof.")] = 1,
) -> None:
    """Time exact's proofs, by default on the paper's four sizes. Exits with 1 after a miss."""
    seeds = range(seed, seed + runs)
    groups = [group for name in collection or () for group in _public(name, every)]
    groups += [(f"standard recipe, n={n}", _by_recipe(n, seeds)) for n in recipe or ()]
    if not groups:
        for n, density in _PAPER_SIZES:
            groups.append(
                (f"paper, n={n}, d={density}", [qkp.generate(n, density, s) for s in seeds])
            )
    if standard is not None:
        groups += _files_by_size(standard)

    misses: list[str] = []
    print(
        _ROW.format("instances", "proven", "geo. mean ms", "worst ms", "median nodes", "worst gap")
    )
    for name, instances in groups:
        results = []
        for instance in instances:
            results.append(qkp.solve(instance, f"exact:start={start}", time_limit, threads=threads))
            misses += filter(None, [_miss(instance, results[-1])])
        print(_summary(name, results), flush=True)
    print(f"\nmisses: {len(misses)}", *map(printable, misses), sep="\n")
    if misses:
        raise typer.Exit(FAILED)


def _public(name: str, every: int) -> list[Group]:
    """By size. Graphs that have not been downloaded are left out, with a word."""
    from qkp.collections import graphs_named

    graphs = graphs_named(name)
    at_hand = sorted((graph for graph in graphs if graph.at_hand), key=lambda graph: graph.n)
    advice = f"run `qkp data get {graphs[0].collection.name}`"
    if not at_hand:
        raise qkp.InputError(f"{name} has not been downloaded: {advice}")
    if len(at_hand) < len(graphs):
        say(f"{name}: only {len(at_hand)} of {len(graphs)} graphs are here; {advice}")
    by_size = groupby(at_hand, key=lambda graph: graph.n)
    return [(f"{name}, n={n}", _sample(list(same), every)) for n, same in by_size]


def _sample(graphs: list["Graph"], every: int) -> Iterator["Instance"]:
    """One graph is in memory at a time, and only if it has an instance in the sample."""
    skipped = 0
    for graph in graphs:
        if (first := -skipped % every) < len(graph.published):
            yield from graph.instances()[first::every]
        skipped += len(graph.published)


def _by_recipe(n: int, seeds: range) -> Iterator["Instance"]:
    for seed in seeds:
        density = _STANDARD_DENSITIES[seed % len(_STANDARD_DENSITIES)]
        yield qkp.generate(n, density, seed, family="standard")


def _files_by_size(folder: Path) -> list[Group]:
    by_size = defaultdict(list)
    for path in sorted(folder.glob("*.txt")):
        for instance in qkp.read_all(path):
            by_size[instance.n].append(instance)
    if not by_size:
        raise qkp.InputError(f"{folder} holds no *.txt file")
    return [(f"files, n={n}", by_size[n]) for n in sorted(by_size)]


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
        f"{max(map(_gap, results)):.3%}",
    )


def _gap(result: "Result") -> float:
    if result.status is qkp.Status.OPTIMAL:
        return 0.0
    if result.bound is None or not result.objective:
        return float("inf")
    return (result.bound - result.objective) / abs(result.objective)


def _miss(instance: "Instance", result: "Result") -> str | None:
    """Why a run does not count: a known answer refutes its bound, or it proved nothing."""
    from qkp.collections import known_value

    known = known_value(instance)
    if known and result.bound is not None and result.bound < known.value - known.tolerance:
        return f"{instance.name}: proved at most {result.bound}, but {known.value} is known"
    if result.status is not qkp.Status.OPTIMAL:
        cause = result.message or f"objective {result.objective}, bound {result.bound}"
        return f"{instance.name}: {result.status} after {result.seconds:.1f} s ({cause})"
    return None
