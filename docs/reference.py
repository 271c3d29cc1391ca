"""Fills in the two generated pages when MkDocs builds the site."""

from collections.abc import Iterator
from typing import Any

import typer

import qkp
import sweeps
from sweeps.cli import build_app


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    generate = {"api.md": _public_names, "cli.md": _commands}.get(page.file.src_uri)
    return "\n\n".join([markdown, *generate()]) if generate else markdown


def _public_names() -> Iterator[str]:
    for package in (qkp, sweeps):
        yield f"## `{package.__name__}`"
        yield from (f"::: {package.__name__}.{name}" for name in package.__all__)


def _commands(command: Any = None, parent: Any = None, name: str = "qkp") -> Iterator[str]:
    command = command or typer.main.get_command(build_app())
    context = typer.Context(command, info_name=name, parent=parent, terminal_width=88)
    yield f"## `{context.command_path}`\n\n```text\n{command.get_help(context)}\n```"
    for each, subcommand in getattr(command, "commands", {}).items():
        yield from _commands(subcommand, context, each)
