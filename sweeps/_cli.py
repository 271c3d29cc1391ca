"""The entry to the command line, by the name that installed scripts and users' table1.py hold."""

import sys
from collections.abc import Sequence
from typing import NoReturn

from sweeps.exit_status import BAD_INPUT
from sweeps.text import say


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    try:
        import sweeps.cli

        sweeps.cli.main(arguments)
    except ModuleNotFoundError as error:
        from qkp.problem import not_installed

        say(f"error: {not_installed('this command', error)}")
        sys.exit(BAD_INPUT)
