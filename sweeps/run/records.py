"""Folds finished sweeps into the shipped best-known values and into docs/records."""

import json
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from qkp.collections import (
    Graph,
    KnownValue,
    OurResult,
    better_of,
    public_graphs,
    read_our_results,
)
from qkp.harness import built_in_names
from qkp.io import save
from qkp.problem import InputError, Number, Result
from sweeps.run.record_tables import instance_table, shipped_table, summary_page
from tracking import Record, read_entries

_SHIPPED = Path("qkp", "collections", "ours.csv")
_RECORDS = Path("docs", "records")
# Their bounds hold in whole numbers. A solver's hold only up to its tolerances.
_EXACT_BOUNDS = {"exact", "hybrid"}


def fold_into_records(folders: list[Path], checkout: Path) -> list[str]:
    """A line for each instance that gained. Nothing is written unless every answer checks out."""
    if not (checkout / _SHIPPED).is_file():
        raise InputError(f"{checkout.absolute()} is no checkout of qkp-suite: give --checkout")
    ours, found = read_our_results(checkout / _SHIPPED), _results(folders)
    files: dict[Path, str] = {}
    news = []
    for graph in public_graphs().values():
        answers = {}
        for capacity, published in graph.published.items():
            if not (results := found.get((graph.digest, capacity))):
                continue
            name, before = graph.instance_name(capacity), ours.get((graph.digest, capacity))
            after = ours[graph.digest, capacity] = _merged(before, results, published, name)
            if before is None or after.value > before.value:
                answers[capacity] = max(results, key=lambda result: result.objective or 0)
            if (known := better_of(published, after)) != better_of(published, before):
                news.append(f"{name}: {after.value}{', proven' * bool(known and known.proven)}")
        if answers:
            files |= _solutions(graph, answers, checkout / _RECORDS / f"{graph.name}.jsonl")
    files[checkout / _SHIPPED] = shipped_table(ours)
    files[checkout / _RECORDS / "instances.csv"] = instance_table(ours)
    files[checkout / _RECORDS / "summary.md"] = summary_page(ours)
    (checkout / _RECORDS).mkdir(parents=True, exist_ok=True)
    for path, text in files.items():
        save(path, text)
    return news


def _results(folders: list[Path]) -> dict[tuple[str, Number], list[Result]]:
    """The answers of built-in methods, with only such bounds as count."""
    found = defaultdict(list)
    for entry, _ in (each for folder in folders for each in read_entries(folder)):
        if not isinstance(entry, Record) or entry.result.objective is None:
            continue
        method, instance, result = entry.spec.method, entry.spec.instance, entry.result
        if "graph" in instance and method in built_in_names() and method != "command":
            bound = result.bound if method in _EXACT_BOUNDS else None
            slim = replace(result, bound=bound, log="", trace={})
            found[instance["graph"], instance["capacity"]].append(slim)
    return found


def _merged(
    before: OurResult | None, results: list[Result], published: KnownValue | None, name: str
) -> OurResult:
    earlier = [before] if before else []
    value = max([each.value for each in earlier] + [each.objective or 0 for each in results])
    bounds = [each.bound for each in earlier] + [each.bound for each in results]
    bound = min((each for each in bounds if each is not None), default=None)
    if published and published.proven and value > published.value + published.tolerance:
        raise InputError(f"{name}: {value} is above the published optimum {published.value}")
    reached = max(value, published.value - published.tolerance) if published else value
    if bound is not None and bound < reached:
        raise InputError(f"{name}: the bound {bound} is below the value {reached}")
    return OurResult(value, bound)


def _solutions(graph: Graph, answers: dict[int, Result], file: Path) -> dict[Path, str]:
    """The graph's file of solutions, for those answers that are as good as any published."""
    kept = [json.loads(line) for line in file.read_text().splitlines()] if file.exists() else []
    lines = {line["capacity"]: line for line in kept}
    instances = {instance.capacity: instance for instance in graph.instances()}
    for capacity, answer in answers.items():
        instance, published = instances[capacity], graph.published[capacity]
        value = instance.objective(answer.items)
        if not instance.fits(answer.items) or value != answer.objective:
            raise InputError(f"{graph.instance_name(capacity)}: a stored answer does not check out")
        if not published or (
            not published.proven and value >= published.value - published.tolerance
        ):
            lines[capacity] = {
                "capacity": capacity,
                "objective": value,
                "published": published and published.value,
                "method": answer.method,
                "items": answer.items,
            }
    texts = [json.dumps(lines[capacity], separators=(",", ":")) for capacity in sorted(lines)]
    return {file: "\n".join(texts) + "\n"} if texts else {}
