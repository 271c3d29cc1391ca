"""The `qkp` command. Each module here holds commands, and imports what is slow inside them."""

import os
import sys
from collections.abc import Sequence

import typer

from qkp._errors import InputError
from sweeps._cli.output import BAD_INPUT, FAILED, INTERRUPTED, say


def build_app() -> typer.Typer:
    from importlib import import_module
    from importlib.util import find_spec

    app = typer.Typer(
        help="Solve and benchmark the 0-1 quadratic knapsack problem.",
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    for name in (
        "solving",
        "instances",
        "sweeping",
        "reporting",
        "mlflow_store",
        "clusters",
        "bench",
    ):
        if find_spec(f"{__name__}.{name}"):
            app.add_typer(import_module(f"{__name__}.{name}").commands)
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    try:
        build_app()(arguments, prog_name="qkp")
    except InputError as error:
        say(f"error: {error}")
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except BrokenPipeError:  # as in `qkp solve ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(FAILED)
    except OSError as error:
        say(f"error: {error}")
        sys.exit(FAILED)
