"""`qkp solve`."""

import atexit
import gc
import json
import sys
from contextlib import redirect_stdout
from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer

from sweeps.cli.file_options import InstanceFile, reading_a_file
from sweeps.exit_status import FAILED, INTERRUPTED
from sweeps.text import say

commands = typer.Typer()


@commands.command()
@reading_a_file
def solve(
    given: InstanceFile,
    method: Annotated[
        str, typer.Option(metavar="SPEC", help="name or name:key=value,... See `qkp methods`.")
    ] = "hybrid",
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds for each capacity.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="K", help="The same seed, the same answer.")] = 0,
    threads: Annotated[int, typer.Option(metavar="T", help="Cores that the method may use.")] = 1,
    as_json: Annotated[bool, typer.Option("--json", help="One JSON object per line.")] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a .csv, .json or .jsonl file.")
    ] = None,
) -> None:
    """Solve the instance in a file, once for each of its capacities."""
    import qkp
    from qkp.harness import tiny_instance
    from sweeps.cli import answers
    from sweeps.cli.standing import showing_standing

    atexit.register(gc.freeze)  # collecting Numba's objects at exit takes a sixth of a small solve
    # Solving for no capacity checks the method, the limit and the seed before a long read.
    with redirect_stdout(sys.stderr):
        qkp.solve_capacities(tiny_instance(), [], method, time_limit, seed, threads)
    if out is not None:
        answers.check_destination(out, given.paths)
    instances = given.read_all()

    # Instances of one name differ only in capacity, and share work.
    families = [list(family) for _, family in groupby(instances, lambda each: each.name)]
    runs = (
        result
        for family in families
        for result in qkp.solve_capacities(
            family[0], [each.capacity for each in family], method, time_limit, seed, threads
        )
    )
    results: list[qkp.Result] = []
    interrupted = False
    while len(results) < len(instances) and not interrupted:
        instance = instances[len(results)]
        try:
            # What a method prints is not a result.
            with redirect_stdout(sys.stderr), showing_standing():
                result = next(runs)
        except qkp.Interrupted as stop:
            result, interrupted = stop.result, True
        except KeyboardInterrupt:  # before the method has started
            interrupted = True
            break
        named = len(families) > 1
        if as_json:
            print(json.dumps(answers.as_json(result, instance, named=named)), flush=True)
        else:
            text = answers.as_text(result, instance, named=named)
            print("\n" * bool(results) + text, flush=True)
        if result.message:
            say(f"{result.status}: {result.message}")
        results.append(result)

    solved = [
        each for each in zip(results, instances, strict=False) if each[0].objective is not None
    ]
    if out is not None and solved:
        answers.save_answers(out, solved)
    elif out is not None:
        say(f"there is no solution to write, so {out} is untouched")
    if interrupted:
        say("interrupted")
        raise typer.Exit(INTERRUPTED)
    if any(result.status.failed or result.status == "unsupported" for result in results):
        raise typer.Exit(FAILED)
