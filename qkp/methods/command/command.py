"""A command-line program as a method. No shell is involved."""

import math
import os
import re
import shutil
import signal
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Literal

from qkp.io import quote, write
from qkp.methods.command.printed import Printed
from qkp.methods.command.program import Exit, Stop, run_program
from qkp.problem import (
    ALL_FEATURES,
    Answer,
    Feature,
    InputError,
    Instance,
    Limits,
    Status,
    current_deadline,
)

FILE_OPTION = "argv"


def solve(
    instance: Instance,
    limits: Limits,
    seed: int,
    *,
    argv: list[str],
    format: Literal["edges", "standard", "json", "npz"] = "edges",
    constrained: bool = False,
) -> Answer:
    """Your own program, which reads the file {instance} and prints the chosen item numbers."""
    printed = Printed()
    with tempfile.TemporaryDirectory(prefix="qkp-") as folder:
        file = Path(folder, f"instance.{format if format in ('json', 'npz') else 'txt'}")
        write(replace(instance, item_names=None), file, format=format)
        limit = repr(limits.time or math.inf).removesuffix(".0")
        values = {"instance": file, "seed": seed, "time_limit": limit, "threads": limits.threads}
        filled = [
            re.sub(r"\{(\w+)\}", lambda match: str(values.get(match[1], match[0])), argument)
            for argument in argv
        ]
        ending = run_program(filled, current_deadline(), printed.hear)
    if ending.code == 0:  # a line that a kill cut short is no answer
        printed.hear(ending.unfinished_line)
    return replace(
        _verdict(ending, printed, instance, limit),
        solver=solver_name(instance, argv),
        metrics={"program_seconds": ending.seconds},
        log=ending.log,
    )


def features(constrained: bool, **_: object) -> frozenset[Feature]:
    return ALL_FEATURES if constrained else frozenset()


def check(argv: list[str], format: str, constrained: bool, **_: object) -> None:
    if not any("{instance}" in argument for argument in argv[1:]):
        raise InputError('command: argv needs "{instance}", as in ["./solver","{instance}"]')
    if any("\0" in argument for argument in argv) or not shutil.which(argv[0]):
        raise InputError(f"command: cannot find the program {argv[0]!r}, or it is not executable")
    if constrained and format not in ("json", "npz"):
        raise InputError("command: constrained=true needs format=json or format=npz")


def warm_up(**_: object) -> None:
    """There is nothing to compile, and a user's program never runs unasked."""


def solver_name(instance: Instance, argv: list[str], **_: object) -> str:
    """The program, with its script if it is an interpreter: ``julia solve.jl``."""
    scripts = [argument for argument in argv[1:2] if os.path.isfile(argument)]  # noqa: PTH113
    return " ".join(Path(each).name for each in [argv[0], *scripts])


def _verdict(ending: Exit, printed: Printed, instance: Instance, limit: str) -> Answer:
    if ending.code or ending.stop is Stop.FLOODED or printed.is_stream(instance):
        printed.announce_each_line()
    if ending.stop is Stop.LATE and not printed.streaming and not printed.items():
        message = f"the program was stopped with no answer, past its limit of {limit} s"
        return Answer(None, status=Status.TIME_LIMIT, message=message)
    if ending.stop is Stop.FLOODED:
        fault = "was stopped for printing too much"
    elif ending.code < 0 and not ending.stop:
        fault = f"was killed: {signal.strsignal(-ending.code)}"
    elif ending.code and not ending.stop:
        last_words = ending.log.strip().rpartition("\n")[2][-200:]
        fault = f"exited with status {ending.code}: {last_words}".removesuffix(": ")
    elif printed.garbage:
        fault = f"printed {quote(printed.garbage)}, which is not an item number"
    else:
        return Answer(None if printed.streaming else printed.items())
    return Answer(None, status=Status.ERROR, message=f"the program {fault}")
