"""A method's options are its function's parameters after the instance, the limits and the seed."""

import inspect
import re
from collections.abc import Callable
from functools import cache
from typing import Any, get_type_hints

from qkp.problem import InputError, unknown

REQUIRED = inspect.Parameter.empty
_PLAIN = bool, int, float, str, type(None)
# A comma starts a new option only in front of "key=", so a value may hold a list.
_NEXT_OPTION = re.compile(r",\s*(?=[\w-]+\s*=)")


def parse_options(method: str, written: str) -> dict[str, str]:
    options: dict[str, str] = {}
    for part in _NEXT_OPTION.split(written) if written.strip() else []:
        key, equals, value = (piece.strip() for piece in part.partition("="))
        if not equals:
            raise InputError(f"{method}: write options as key=value, not {part!r}")
        if key in options:
            raise InputError(f"{method}: the option {key!r} is given twice")
        options[key] = value
    return options


@cache
def option_defaults(function: Callable[..., Any]) -> dict[str, Any]:
    parameters = list(inspect.signature(function).parameters.values())[3:]
    named = (inspect.Parameter.KEYWORD_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
    return {each.name: each.default for each in parameters if each.kind in named}


def option_type(function: Callable[..., Any], key: str) -> Any:
    """The annotation if there is a usable one, else the type of the default."""
    default = option_defaults(function)[key]
    fallback = type(default) if isinstance(default, bool | int | float) else str
    try:
        return get_type_hints(function, include_extras=True).get(key, fallback)
    except (NameError, TypeError):
        return fallback


def check_options(
    method: str, function: Callable[..., Any], given: dict[str, str]
) -> dict[str, Any]:
    """All the options of `function`: the given ones converted, the others at their defaults."""
    defaults = option_defaults(function)
    # Any other default, such as a function, could be neither hashed nor sent: it stays implicit.
    options = {key: value for key, value in defaults.items() if isinstance(value, _PLAIN)}
    for key, text in given.items():
        if key not in defaults:
            raise unknown(f"{method} option", key, defaults)
        options[key] = _convert(f"{method}:{key}", text, option_type(function, key))
    for key, value in defaults.items():
        if value is REQUIRED and key not in given:
            raise InputError(f"{method} needs the option {key}=...")
    return options


def _convert(label: str, text: str, annotation: Any) -> Any:
    # Slow to load, and a SPEC without options does not need it.
    from pydantic import ConfigDict, PydanticUserError, TypeAdapter, ValidationError

    try:
        adapter = TypeAdapter(annotation, config=ConfigDict(allow_inf_nan=False))
        return (
            adapter.validate_json(text) if text.startswith("[") else adapter.validate_python(text)
        )
    except ValidationError as error:
        raise InputError(f"{label}={text}: {error.errors()[0]['msg'].lower()}") from None
    except PydanticUserError:
        raise InputError(f"{label} has the type {annotation}, which text cannot give") from None
