"""The tables that say what is known of every public instance."""

import csv
import io
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from qkp.collections import OURS, Graph, KnownValue, OurResult, better_of, collections
from qkp.problem import Number

OurResults = dict[tuple[str, Number], OurResult]  # by graph digest and capacity


class _Standing(NamedTuple):
    graph: Graph
    capacity: int
    published: KnownValue | None
    ours: OurResult | None
    known: KnownValue | None


def shipped_table(ours: OurResults) -> str:
    rows = (
        (graph.instance_name(capacity), graph.digest, capacity, result.value, result.bound)
        for name in collections()
        for graph, capacity, _, result, _ in _standings(name, ours)
        if result
    )
    return _as_csv("instance,digest,capacity,value,bound", rows)


def instance_table(ours: OurResults) -> str:
    rows = (
        (
            name,
            graph.name,
            graph.n,
            capacity,
            published and published.value,
            known and known.value,
            result and result.bound,
            "yes" if known and known.proven else "no",
            known and ("ours" if known.source == OURS else "published"),
        )
        for name in collections()
        for graph, capacity, published, result, known in _standings(name, ours)
    )
    return _as_csv("collection,graph,n,capacity,published,best,our_bound,proven,best_is", rows)


def summary_page(ours: OurResults) -> str:
    lines = [
        "# What is known of each collection",
        "",
        "`qkp data record` writes this page from the same data as [instances.csv](instances.csv).",
        "[Records](README.md) explains the columns.",
        "",
        "| Collection | Instances | Published value | Beaten by us | Proven | Proven by us |",
        "|---|--:|--:|--:|--:|--:|",
    ]
    for name in collections():
        standings = list(_standings(name, ours))
        counts = (
            len(standings),
            sum(each.published is not None for each in standings),
            sum(
                bool(each.published and each.known and each.known.source == OURS)
                for each in standings
            ),
            sum(bool(each.known and each.known.proven) for each in standings),
            sum(bool(each.ours and each.ours.proven) for each in standings),
        )
        lines.append(f"| `{name}` | {' | '.join(map(str, counts))} |")
    return "\n".join(lines) + "\n"


def _standings(collection: str, ours: OurResults) -> Iterator[_Standing]:
    for graph in collections()[collection].graphs:
        for capacity, published in graph.published.items():
            result = ours.get((graph.digest, capacity))
            yield _Standing(graph, capacity, published, result, better_of(published, result))


def _as_csv(header: str, rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header.split(","), *rows])
    return text.getvalue()
