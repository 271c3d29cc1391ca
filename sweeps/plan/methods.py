"""A sweep's methods, resolved, and the one that gaps are measured against."""

import inspect
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from qkp.harness import Method, resolve
from qkp.problem import InputError, unknown
from sweeps.plan.definition import Sweep
from sweeps.plan.entries import with_options
from tracking import BEST_FOUND, BEST_KNOWN, stable_hash

Given = str | Callable[..., Any]


def distinct_methods(sweep: Sweep, remarks: list[str]) -> list[Method]:
    distinct: dict[str, Method] = {}
    namesakes: Counter[str] = Counter()
    for given in _given(sweep):
        method = _resolve(given, sweep)
        if twin := distinct.get(_meaning(method)):
            remarks.append(f"{method.spec} is the same method as {twin.spec} and runs once")
            continue
        namesakes[method.spec] += 1  # such as two lambdas
        if (place := namesakes[method.spec]) > 1:
            method = replace(method, spec=f"{method.spec} ({place})")
        distinct[_meaning(method)] = method
    methods = list(distinct.values())
    if not sweep.use_whole_limit and not all(method.built_in for method in methods):
        remarks += [
            f"{method.spec} stops after its default work, however long the limit is. For equal "
            f"budgets, write {with_options(method.spec, {'persist': True})}"
            for method in methods
            if _leaves_persist_open(method) and method.options.get("effort") != "low"
        ]
    return methods


def reference_among(methods: list[Method], sweep: Sweep) -> str:
    choices = [BEST_FOUND, BEST_KNOWN, *(method.spec for method in methods)]
    if sweep.reference in choices:
        return str(sweep.reference)
    try:
        wanted = _meaning(_resolve(sweep.reference, sweep))
    except InputError:
        wanted = ""
    for method in methods:
        if _meaning(method) == wanted:
            return method.spec
    raise unknown("reference", getattr(sweep.reference, "__name__", str(sweep.reference)), choices)


def _given(sweep: Sweep) -> Iterator[Given]:
    for entry in sweep.methods:
        for options in entry.option_sets():
            if isinstance(entry.name, str):
                yield with_options(entry.name, options)
            else:
                yield _bound(entry.name, options) if options else entry.name


def _bound(function: Callable[..., Any], options: dict[str, Any]) -> Given:
    try:
        inspect.signature(function).bind_partial(**options)
    except TypeError as error:
        raise InputError(f"{getattr(function, '__name__', function)} {error}") from None
    return partial(function, **options)


def _resolve(given: Given, sweep: Sweep) -> Method:
    method = resolve(given, sweep.base)
    # A sweep always has a limit, if only as a safety net. Using it all up must be asked for.
    if _leaves_persist_open(method):
        return replace(method, options=method.options | {"persist": sweep.use_whole_limit})
    return method


def _leaves_persist_open(method: Method) -> bool:
    return method.built_in and "persist" in method.options and "persist" not in method.spec


def _meaning(method: Method) -> str:
    return stable_hash(method.name, method.options, method.code)
