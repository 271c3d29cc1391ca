"""`qkp solve` and `qkp methods`."""

import atexit
import gc
import json
import sys
from contextlib import redirect_stdout
from itertools import groupby
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

import typer

from qkp.problem import InputError
from sweeps.cli.file_options import InstanceFile, reading_a_file
from sweeps.exit_status import FAILED, INTERRUPTED
from sweeps.text import printable, say

commands = typer.Typer()
_TYPE_NAMES = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text",
    list: "a JSON list",
}
_SIGNS = {"gt": ">", "ge": ">=", "lt": "<", "le": "<="}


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
    as_json: Annotated[bool, typer.Option("--json", help="One JSON object per line.")] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a .csv, .json or .jsonl file.")
    ] = None,
) -> None:
    """Solve the instance in a file, once for each of its capacities."""
    import qkp
    from qkp.harness import tiny_instance
    from sweeps.cli import answers

    atexit.register(gc.freeze)  # collecting Numba's objects at exit takes a sixth of a small solve
    # Solving for no capacity checks the method, the limit and the seed before a long read.
    with redirect_stdout(sys.stderr):
        qkp.solve_capacities(tiny_instance(), [], method, time_limit, seed)
    if out is not None:
        answers.check_destination(out, given.paths)
    instances = given.read_all()

    # Instances of one name differ only in capacity, and share work.
    families = [list(family) for _, family in groupby(instances, lambda each: each.name)]
    runs = (
        result
        for family in families
        for result in qkp.solve_capacities(
            family[0], [each.capacity for each in family], method, time_limit, seed
        )
    )
    results: list[qkp.Result] = []
    interrupted = False
    while len(results) < len(instances) and not interrupted:
        instance = instances[len(results)]
        try:
            with redirect_stdout(sys.stderr):  # what a method prints is not a result
                result = next(runs)
        except qkp.Interrupted as stop:
            result, interrupted = stop.result, True
        except KeyboardInterrupt:  # in a method that has no answer to give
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


@commands.command()
def methods() -> None:
    """List the methods with their options, allowed values and defaults."""
    from qkp.harness import REQUIRED, built_in_names, describe, option_type, plug_ins

    for name in dict.fromkeys([*built_in_names(), *plug_ins()]):
        try:
            summary, defaults, function = describe(name)
        except InputError as error:  # a broken plug-in must not hide the others
            print(printable(f"{name:<14} unavailable: {error}"))
            continue
        origin = "" if name in built_in_names() else " (plug-in)"
        print(printable(f"{name:<14} {summary}{origin}"))
        for key, default in defaults.items():
            shown = str(default).lower() if isinstance(default, bool) else default
            setting = f"{key} (required)" if default is REQUIRED else f"{key}={shown}"
            print(printable(f"    {setting:<22} {_allowed(option_type(function, key))}"))
    print("\nGive options as in --method rollout:reading=corrected,step=0.5")
    print("A function of your own is --method path/to/file.py:function")


def _allowed(annotation: Any) -> str:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        return " | ".join(map(str, parts))
    if origin is Annotated:
        limits = [
            f"{sign} {value}"
            for rule in parts[1:]
            for key, sign in _SIGNS.items()
            if (value := getattr(rule, key, None)) is not None
        ]
        return f"{_allowed(parts[0])} {' and '.join(limits)}".rstrip()
    if type(None) in parts:
        return " or ".join(_allowed(part) for part in parts if part is not type(None))
    return _TYPE_NAMES.get(origin or annotation) or getattr(annotation, "__name__", str(annotation))
