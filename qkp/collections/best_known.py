"""Published best values, recognised by an instance's content and never by its name."""

import csv
from functools import cache
from pathlib import Path

from qkp.problem import Instance, Number


def best_known(instance: Instance) -> Number | None:
    """The best published value. Those of the team graphs are rounded to one decimal."""
    return _published().get(instance.digest)


@cache
def _published() -> dict[str, Number]:
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as file:
        return {row["digest"]: _number(row["value"]) for row in csv.DictReader(file)}


def _number(text: str) -> Number:
    return float(text) if "." in text else int(text)
