"""Finds a method, runs it under limits, and judges its answer."""

from qkp.harness.method import Method, anchored, built_in_names, describe, plug_ins, resolve
from qkp.harness.options import REQUIRED, option_type
from qkp.harness.running import run, solve, solve_capacities, tiny_instance, warm_up

__all__ = [
    "REQUIRED",
    "Method",
    "anchored",
    "built_in_names",
    "describe",
    "option_type",
    "plug_ins",
    "resolve",
    "run",
    "solve",
    "solve_capacities",
    "tiny_instance",
    "warm_up",
]
