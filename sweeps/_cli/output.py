"""Exit statuses, and messages for the person at the terminal."""

import sys

from sweeps._text import printable

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130


def say(message: str) -> None:
    """One line on standard error, which leaves standard output to the results."""
    print(printable(message), file=sys.stderr, flush=True)
