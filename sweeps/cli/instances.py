"""`qkp generate`, `convert`, `check` and `info`."""

from pathlib import Path
from typing import Annotated, cast

import typer

from qkp.problem import InputError
from sweeps.cli.file_options import (
    Capacity,
    Encoding,
    Format,
    InstanceFile,
    Pairs,
    notes_said,
    parse_capacity,
)
from sweeps.exit_status import FAILED
from sweeps.text import counted, printable, say

commands = typer.Typer()


@commands.command()
def generate(
    out: Annotated[Path, typer.Option(metavar="FILE", help="Its suffix chooses the format.")],
    n: Annotated[int | None, typer.Option("--n", metavar="N", help="How many items.")] = None,
    density: Annotated[
        float | None, typer.Option(metavar="D", help="The share of non-zero profits, 0 to 1.")
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="K", help="[default: 0]")] = None,
    family: Annotated[
        str | None, typer.Option(metavar="NAME", help="paper (the default), standard or clique.")
    ] = None,
    tightness: Annotated[
        float | None, typer.Option(metavar="T", help="The capacity as a share of the total weight.")
    ] = None,
    large: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A graph of the large collection, such as large_500_5."),
    ] = None,
    format: Annotated[
        str | None, typer.Option(metavar="NAME", help="standard, edges, json or npz.")
    ] = None,
) -> None:
    """Write a random instance, or a graph of the large public collection."""
    import qkp
    from qkp.collections import Family, large_instances
    from qkp.io import check_target, chosen_format

    format = chosen_format(out, format)
    check_target(out)
    if large is not None:
        if {n, density, seed, family, tightness} != {None}:
            raise InputError("--large names a fixed graph, so it takes only --out and --format")
        instances = large_instances(large)
    elif n is None or density is None:
        raise InputError("give --n and --density, or --large")
    else:
        kind = cast(Family, family or "paper")
        instances = [qkp.generate(n, density, seed or 0, family=kind, tightness=tightness)]
    qkp.write(instances, out, format=format)
    size = f"{counted(instances[0].n, 'item')}, {counted(instances[0].n_pairs, 'pair')}"
    say(f"wrote {out} ({format}): {size}")


@commands.command()
def convert(
    file: InstanceFile,
    out: Annotated[Path, typer.Argument(metavar="OUT", help="Its suffix chooses the format.")],
    to: Annotated[
        str | None, typer.Option(metavar="NAME", help="standard, edges, json, npz, lp or mps.")
    ] = None,
    model: Annotated[
        str | None,
        typer.Option(
            metavar="SPEC",
            help="For LP and MPS: original (the default), mccormick or mccormick:form=compact.",
        ),
    ] = None,
    capacity: Capacity = None,
    pairs: Pairs = None,
    format: Format = None,
    encoding: Encoding = None,
) -> None:
    """Write an instance in another format, or as an LP or MPS model."""
    import qkp
    from qkp.io import WRITABLE, check_target, chosen_format, only
    from qkp.methods.solvers import MODEL_FORMATS, check_model, export

    to = chosen_format(out, to, WRITABLE + MODEL_FORMATS)
    if model is not None and to not in MODEL_FORMATS:
        raise InputError(f"--model goes with lp and mps, not with {to}")
    check_model(model := model or "original")
    check_target(out, [file, pairs])
    with notes_said():
        instances = qkp.read_all(
            file, parse_capacity(capacity), format=format, pairs=pairs, encoding=encoding
        )
        if to in MODEL_FORMATS:
            export(only(instances, file), out, to, model)
        else:
            qkp.write(instances, out, format=to)
    say(f"wrote {out} ({to}{f', the model {model}' if to in MODEL_FORMATS else ''})")


@commands.command()
def check(
    file: InstanceFile,
    solution: Annotated[
        Path,
        typer.Argument(
            metavar="SOLUTION", help="JSON, JSON lines, CSV, or a list of item numbers or names."
        ),
    ],
    capacity: Capacity = None,
    pairs: Pairs = None,
    format: Format = None,
    encoding: Encoding = None,
) -> None:
    """Verify anybody's answer. Exits with 1 if it is overweight or claims a wrong objective."""
    from qkp.io import load, read_solutions
    from sweeps.cli.verdicts import verdicts

    chosen = parse_capacity(capacity)
    with notes_said():
        _, contents = load(file, format, pairs, encoding)
        solutions = read_solutions(solution, contents.instance, encoding)
    found = verdicts(contents, file, solutions, chosen)
    print("\n".join(line for _, line in found))
    if not all(valid for valid, _ in found):
        raise typer.Exit(FAILED)


@commands.command()
def info(
    file: InstanceFile,
    capacity: Capacity = None,
    pairs: Pairs = None,
    format: Format = None,
    encoding: Encoding = None,
) -> None:
    """Describe an instance, and say how its pairs are counted."""
    from qkp.io import load
    from sweeps.cli.description import describe

    chosen = parse_capacity(capacity)
    with notes_said():
        format, (instance, capacities) = load(file, format, pairs, encoding)
    rows = describe(instance, format, capacities if chosen is None else [chosen])
    for label, text in [("file", str(file)), *rows]:
        print(printable(f"{label:<10} {text}"))
