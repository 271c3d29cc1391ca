"""The errors that a user can act on."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad data, options or usage. The message is one line and names the cause.

    Examples
    --------
    >>> try:
    ...     qkp.Instance.from_matrix([[1]], weights=[-1], capacity=1)
    ... except qkp.InputError as error:
    ...     print(error)
    weights must not be negative, but one is -1
    """


def unknown(kind: str, name: str, valid: Iterable[str]) -> InputError:
    """The error for a mistyped name, with the nearest valid one and the full choice."""
    choices = sorted(valid)
    if not choices:
        return InputError(f"unknown {kind} {name!r}: there are none")
    nearest = get_close_matches(name, choices, n=1, cutoff=0.5)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return InputError(f"unknown {kind} {name!r}.{hint} Choose from: {', '.join(choices)}")
