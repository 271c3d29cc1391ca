"""JSON, with faults that have a place and arrays that hold only numbers."""

import json
from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qkp.io.faults import quote
from qkp.problem import InputError


def documents(text: str) -> list[Any]:
    """The JSON values in `text`: one for a plain file, several for JSON lines."""
    decoder = json.JSONDecoder(object_pairs_hook=_without_repeats)
    found: list[Any] = []
    position = 0
    try:
        while True:
            while text[position : position + 1].isspace():
                position += 1
            if position == len(text):
                return found
            document, position = decoder.raw_decode(text, position)
            found.append(document)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        cause = "the file is cut off" if not text[error.pos :].strip() else error.msg
        raise InputError(f"{place}: not valid JSON: {cause}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("the JSON holds a number with thousands of digits") from None


def _without_repeats(members: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, count in Counter(key for key, _ in members).most_common(1):
        if count > 1:
            raise InputError(f"the key {quote(key)} is given twice")
    return dict(members)


def numbers_in(value: Any, key: str) -> NDArray[Any]:
    """NumPy alone would take true for 1, and turn one stray string into an array of strings."""
    if isinstance(value, np.ndarray):
        return value
    if not isinstance(value, list):
        if type(value) not in (int, float):
            raise InputError(f"{key} must hold numbers, not {quote(value)}")
    elif value and all(isinstance(row, list) for row in value):
        for index, row in enumerate(value):
            _check_numbers(row, f"{key}[{index}]")
            if len(row) != len(value):
                raise InputError(f"{key}[{index}]: expected {len(value)} entries, found {len(row)}")
    else:
        _check_numbers(value, key)
    array = np.array(value)
    if array.dtype.kind == "O":
        raise InputError(f"{key} has a number past 2**62, which would overflow: scale it down")
    return array


def _check_numbers(row: list[Any], place: str) -> None:
    if not set(map(type, row)) <= {int, float}:
        index = next(index for index, value in enumerate(row) if type(value) not in (int, float))
        raise InputError(f"{place}[{index}] is not a number: {quote(row[index])}")
