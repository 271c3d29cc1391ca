"""Results of `qkp solve` for people, as JSON and as CSV."""

import csv
import io
import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qkp.io import check_target, save, suffix
from qkp.problem import InputError, Instance, Result
from sweeps.text import counted, printable, spreadsheet_safe

_KEYS = ("method", "status", "objective", "bound", "items", "weight", "capacity", "seconds")
_ITEMS_SHOWN = 200


def as_json(result: Result, instance: Instance) -> dict[str, Any]:
    fields = {key: getattr(result, key) for key in (*_KEYS, "solver", "message")}
    if instance.item_names is not None:
        fields["names"] = [instance.item_names[item] for item in result.items]
    return fields


def as_text(result: Result, instance: Instance) -> str:
    by = "" if result.method.partition(":")[0] == result.solver else f" ({result.solver})"
    rows = {"status": f"{result.status}, by {result.method}{by} in {result.seconds:.3g} s"}
    if result.objective is None:
        rows |= {"objective": "none found", "capacity": str(result.capacity)}
    else:
        labels = [str(instance.item_names[i] if instance.item_names else i) for i in result.items]
        if len(labels) > _ITEMS_SHOWN:
            labels[_ITEMS_SHOWN:] = ["... (--json and --out give them all)"]
        rows |= {
            "objective": f"{result.objective} ({_distance(result.objective, result.bound)})",
            "weight": f"{result.weight} of {result.capacity}",
            counted(len(result.items), "item"): (", " if instance.item_names else " ").join(labels),
        }
    return "\n".join(printable(f"{label:<11} {text}").rstrip() for label, text in rows.items())


def check_destination(path: Path, inputs: Sequence[Path | None]) -> None:
    if suffix(path) not in ("csv", "json", "jsonl"):
        raise InputError(f"--out {path}: the name must end in .csv, .json or .jsonl")
    check_target(path, inputs)


def save_answers(path: Path, results: Sequence[Result], instance: Instance) -> None:
    objects = [as_json(result, instance) for result in results]
    if suffix(path) == "csv":
        save(path, [_as_csv(results, instance)])
    elif suffix(path) == "jsonl":
        save(path, (json.dumps(each) + "\n" for each in objects))
    else:
        save(path, [json.dumps(objects[0] if len(objects) == 1 else objects), "\n"])


def _distance(objective: float, bound: float | None) -> str:
    if bound is None:
        return "no bound, so its distance from the optimum is unknown"
    if bound <= objective:
        return "proven optimal"
    percent = 100 * (bound - objective) / bound
    digits = 1 - math.floor(math.log10(percent))
    rounded_up = math.ceil(percent * 10**digits) / 10**digits  # "at most" must stay true
    return f"at most {rounded_up:g}% below the optimum, which is {bound} or less"


def _as_csv(results: Sequence[Result], instance: Instance) -> str:
    """A row for each chosen item. An answer that chooses nothing keeps one row, with no item."""
    names, weights = instance.item_names, instance.weights.tolist()
    columns = ["name"] * bool(names) + ["item", "weight", "capacity", "objective", "status"]
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, extrasaction="ignore")
    writer.writeheader()
    for result in results:
        chosen = [
            {"name": names and spreadsheet_safe(names[i]), "item": i, "weight": weights[i]}
            for i in result.items
        ]
        run = {"capacity": result.capacity, "objective": result.objective, "status": result.status}
        writer.writerows(row | run for row in chosen or [{}])
    # Without the mark Excel reads UTF-8 as the local code page.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()
