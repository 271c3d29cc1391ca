"""A command-line program as a method. No shell is involved."""

import hashlib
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
from qkp.methods.command.program import Outcome, run_program
from qkp.problem import Answer, InputError, Instance, Limits, Status

POLLS_CLOCK = False
GRACE_SECONDS = 1.0


def solve(
    instance: Instance,
    limits: Limits,
    seed: int,
    *,
    argv: list[str],
    format: Literal["edges", "standard", "json", "npz"] = "edges",
) -> Answer:
    """Your own program, which reads the file {instance} and prints the chosen item numbers."""
    limit = limits.time or math.inf
    with tempfile.TemporaryDirectory(prefix="qkp-") as folder:
        file = Path(folder, f"instance.{format if format in ('json', 'npz') else 'txt'}")
        write(replace(instance, item_names=None), file, format=format)
        values = {"instance": file, "seed": seed, "time_limit": repr(limit).removesuffix(".0")}
        filled = [
            re.sub(r"\{(\w+)\}", lambda match: str(values.get(match[1], match[0])), argument)
            for argument in argv
        ]
        outcome = run_program(filled, limit + GRACE_SECONDS)
    items, status, message = _verdict(outcome, limit)
    return Answer(
        items,
        status=status,
        solver=solver_name(instance, argv, format),
        message=message,
        metrics={"program_seconds": outcome.seconds},
        log=outcome.log,
    )


def check(argv: list[str], format: str) -> None:
    if not any("{instance}" in argument for argument in argv[1:]):
        raise InputError('command: argv needs "{instance}", as in ["./solver","{instance}"]')
    if any("\0" in argument for argument in argv) or not shutil.which(argv[0]):
        raise InputError(f"command: cannot find the program {argv[0]!r}, or it is not executable")


def warm_up(argv: list[str], format: str) -> None:
    """There is nothing to compile, and a user's program never runs unasked."""


def solver_name(instance: Instance, argv: list[str], format: str) -> str:
    """The program, with its script if it is an interpreter: ``julia solve.jl``."""
    scripts = [argument for argument in argv[1:2] if os.path.isfile(argument)]  # noqa: PTH113
    return " ".join(Path(each).name for each in [argv[0], *scripts])


def code_digest(argv: list[str], format: str) -> str:
    """Changes when the program does, or a file among its arguments."""
    digest = hashlib.sha256()
    for name in [shutil.which(argv[0]) or argv[0], *argv[1:]]:
        # Unlike Path.is_file, this takes an argument that is too long for a file name.
        if os.path.isfile(name) and os.access(name, os.R_OK):  # noqa: PTH113
            with Path(name).open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:16]


def _verdict(outcome: Outcome, limit: float) -> tuple[list[int] | None, Status, str]:
    if outcome.flooded:
        return None, Status.ERROR, "the program was stopped for printing too much"
    if outcome.overran and (outcome.code or not outcome.output.strip()):
        return None, Status.TIME_LIMIT, f"the program was stopped, past its limit of {limit:g} s"
    if outcome.code < 0:
        return None, Status.ERROR, f"the program was killed: {signal.strsignal(-outcome.code)}"
    if outcome.code:
        last_words = outcome.log.strip().rpartition("\n")[2][-200:]
        message = f"the program exited with status {outcome.code}: {last_words}"
        return None, Status.ERROR, message.removesuffix(": ")
    words = re.findall(r"[^\s,\[\]]+", outcome.output)
    if garbage := next((word for word in words if not re.fullmatch("[0-9]{1,18}", word)), None):
        message = f"the program printed {quote(garbage)}, which is not an item number"
        return None, Status.ERROR, message
    status = Status.TIME_LIMIT if outcome.seconds > limit else Status.FEASIBLE
    return list(map(int, words)), status, ""
