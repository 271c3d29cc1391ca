"""`qkp bench hybrid`: the default method's quality and time, by family, stage and time limit."""

from pathlib import Path
from typing import Annotated

import typer


def hybrid(
    only: Annotated[
        list[str] | None,
        typer.Option(help="A collection, class, graph or generated family to run. Repeatable."),
    ] = None,
    data: Annotated[
        Path | None,
        typer.Option(help="A folder to search for public instances (*.txt), known by content."),
    ] = None,
    sample: Annotated[
        int, typer.Option(min=1, help="The most graphs of one collection, evenly spaced.")
    ] = 100,
    stages: Annotated[bool, typer.Option(help="Also stop after each early stage.")] = False,
    curve: Annotated[
        float | None,
        typer.Option(help="Give each case these seconds instead, and show the gap over time."),
    ] = None,
    records: Annotated[
        Path, typer.Option(help="Where to write the items of each beaten published value.")
    ] = Path("results/records"),
    max_items: Annotated[int, typer.Option(min=1, help="Skip graphs with more items.")] = 100_000,
    seed: Annotated[int, typer.Option(min=0, help="The seed of the search.")] = 0,
    threads: Annotated[int, typer.Option(min=1, help="The threads of each run.")] = 1,
) -> None:
    """Measure hybrid on the public collections that are at hand, and on generated families."""
    from functools import partial

    import qkp
    from sweeps.bench import hybrid_scores as scores
    from sweeps.bench.hybrid_cases import families

    chosen = families(only or [], data, sample, max_items)
    solve = partial(qkp.solve, seed=seed, threads=threads, time_limit=curve)
    print(scores.HEADING if curve is None else scores.curve_heading(curve))
    for name, graphs in chosen.items():
        if curve is None:
            rows = scores.score(name, graphs, solve, stages, records)
        else:
            rows = scores.curve(name, graphs, solve, curve)
        for row in rows:
            print(row, flush=True)
