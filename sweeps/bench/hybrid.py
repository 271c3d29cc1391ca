"""`qkp bench hybrid`: the default method's quality and time, stage by stage."""

from pathlib import Path
from typing import Annotated

import typer


def hybrid(
    data: Annotated[
        Path | None,
        typer.Option(help="A folder to search for standard and team instances (*.txt)."),
    ] = None,
    records: Annotated[
        Path, typer.Option(help="Where to write the items of each beaten published value.")
    ] = Path("results/records"),
    max_items: Annotated[
        int, typer.Option(min=1, help="Skip generated instances with more items than this.")
    ] = 100_000,
    seed: Annotated[int, typer.Option(min=0, help="The seed of the search.")] = 0,
) -> None:
    """Measure hybrid on the public collections, the paper's sizes, cliques and a sparse giant."""
    from sweeps.bench import hybrid_cases as cases
    from sweeps.bench.hybrid_scores import HEADING, score

    print(HEADING)
    collections = cases.from_files(data) | cases.generated(max_items)
    for name, graphs in collections.items():
        for line in score(name, graphs, seed, records):
            print(line, flush=True)
    print()
    for line in (*cases.cliques(max_items, seed), *cases.sparse_giant(max_items, seed)):
        print(line, flush=True)
