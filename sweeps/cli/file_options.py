"""What the commands that read an instance file have in common."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from sweeps.text import say

InstanceFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="An instance in any format, or a table of items.")
]
Capacity = Annotated[
    str | None, typer.Option(metavar="C", help="Pick one of the file's capacities, or set another.")
]
Pairs = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The table of pairs for a table of items.")
]
Format = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="Read as standard, edges, json, npz, csv or xlsx, whatever it seems."
    ),
]
Encoding = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The code page of text that is not Unicode, such as cp1251."),
]


def parse_capacity(text: str | None) -> int | float | None:
    from qkp.io import Notation

    return None if text is None else Notation().amount(text.strip(), "capacity", "--capacity")


@contextmanager
def notes_said() -> Iterator[None]:
    """Show what readers and writers assumed or left out as plain lines, not as Python warnings."""
    from qkp.io import FileNote

    with warnings.catch_warnings(action="always", category=FileNote):
        warnings.showwarning = lambda message, *_, **__: say(f"note: {message}")
        yield
