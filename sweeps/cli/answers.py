"""Results of `qkp solve` for people, as JSON and as CSV."""

import csv
import io
import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qkp.io import check_target, save, suffix
from qkp.problem import COUNT, InputError, Instance, Number, Result, Status
from sweeps.text import counted, printable, spreadsheet_safe

_KEYS = ("method", "status", "objective", "bound", "items", "weight", "capacity", "seconds")
_ITEMS_SHOWN = 200
_BUDGETS_SHOWN = 20
_NO_ANSWER = {
    Status.INFEASIBLE: "none: no choice of items keeps every rule",
    Status.NOT_FOUND: "none found, although there may be one",
    Status.UNSUPPORTED: "none: the method did not run",
}


def as_json(result: Result, instance: Instance, *, named: bool = False) -> dict[str, Any]:
    fields = {key: getattr(result, key) for key in (*_KEYS, "solver", "message")}
    if named:
        fields["instance"] = instance.name
    if instance.item_names is not None:
        fields["names"] = [instance.item_names[item] for item in result.items]
    if instance.constraints and result.objective is not None:
        fields["usage"] = instance.usage(result.items)
    return fields


def as_text(result: Result, instance: Instance, *, named: bool = False) -> str:
    by = (
        ""
        if result.solver in (result.method, result.method.partition(":")[0])
        else f" ({result.solver})"
    )
    rows = [("instance", instance.name)] * named
    rows.append(("status", f"{result.status}, by {result.method}{by} in {result.seconds:.3g} s"))
    if result.objective is None:
        rows.append(("objective", _NO_ANSWER.get(result.status, "none found")))
        rows += [("capacity", str(result.capacity))] * has_weights(instance)
    else:
        names, rest = instance.item_names, "... (--json and --out give them all)"
        labels = shortened(
            [str(names[i] if names else i) for i in result.items], _ITEMS_SHOWN, rest
        )
        rows += [
            ("objective", f"{result.objective} ({_distance(result.objective, result.bound)})"),
            *budgets_used(instance, result.items),
            (counted(len(result.items), "item"), (", " if names else " ").join(labels)),
        ]
    return "\n".join(printable(f"{label:<11} {text}").rstrip() for label, text in rows)


def budgets_used(instance: Instance, items: Sequence[int]) -> list[tuple[str, str]]:
    """Each budget's name, and how much of it the items use."""
    usage = instance.usage(items)
    rows = [("weight", f"{usage['weight']} of {instance.capacity}")] * has_weights(instance)
    for row in instance.constraints[:_BUDGETS_SHOWN]:
        is_budget = row.at_least is None and row.name != COUNT
        limit = f"of {row.at_most}" if is_budget else f"({limits(row.at_least, row.at_most)})"
        rows.append((row.name, f"{usage[row.name]} {limit}"))
    more = len(instance.constraints) - _BUDGETS_SHOWN
    return rows + [("and", counted(more, "other constraint"))] * (more > 0)


def limits(at_least: Number | None, at_most: Number | None) -> str:
    if at_least == at_most:
        return f"exactly {at_most}"
    sides = {"at least": at_least, "at most": at_most}
    return " and ".join(f"{words} {side}" for words, side in sides.items() if side is not None)


def has_weights(instance: Instance) -> bool:
    """A problem with no capacity has neither that nor weights."""
    return bool(instance.capacity or instance.weights.any())


def shortened(texts: list[str], most: int, rest: str) -> list[str]:
    return texts if len(texts) <= most else [*texts[:most], rest]


def check_destination(path: Path, inputs: Sequence[Path | None]) -> None:
    if suffix(path) not in ("csv", "json", "jsonl"):
        raise InputError(f"--out {path}: the name must end in .csv, .json or .jsonl")
    check_target(path, inputs)


def save_answers(path: Path, answers: Sequence[tuple[Result, Instance]]) -> None:
    named = answers[0][1].name != answers[-1][1].name
    objects = [as_json(*answer, named=named) for answer in answers]
    if suffix(path) == "csv":
        save(path, _as_csv(answers))
    elif suffix(path) == "jsonl":
        save(path, (json.dumps(each) + "\n" for each in objects))
    else:
        save(path, [json.dumps(objects[0] if len(objects) == 1 else objects), "\n"])


def _distance(objective: float, bound: float | None) -> str:
    if bound is None:
        return "no bound, so its distance from the optimum is unknown"
    if bound <= objective:
        return "proven optimal"
    if objective < 0:  # a share of the optimum would mean nothing
        return f"the optimum is {bound} or less"
    percent = 100 * (bound - objective) / bound
    digits = 1 - math.floor(math.log10(percent))
    rounded_up = math.ceil(percent * 10**digits) / 10**digits  # "at most" must stay true
    return f"at most {rounded_up:g}% below the optimum, which is {bound} or less"


def _as_csv(answers: Sequence[tuple[Result, Instance]]) -> str:
    """A row for each chosen item. An answer that chooses nothing keeps one row, with no item."""
    names = answers[0][1].item_names
    columns = ["name"] * bool(names) + ["item", "weight", "capacity", "objective", "status"]
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, extrasaction="ignore")
    writer.writeheader()
    for result, instance in answers:
        weights = instance.weights.tolist()
        chosen = [
            {"name": names and spreadsheet_safe(names[i]), "item": i, "weight": weights[i]}
            for i in result.items
        ]
        run = {"capacity": result.capacity, "objective": result.objective, "status": result.status}
        writer.writerows(row | run for row in chosen or [{}])
    # Without the mark Excel reads UTF-8 as the local code page.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()
