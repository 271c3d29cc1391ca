"""What the harness itself costs, from sweeps of runs that take next to no time."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Annotated, NamedTuple

from typer import Option

_SWEEP = 'methods = ["greedy"]\ngenerate = { n = 10, density = 0.5 }\n'
_QKP = [sys.executable, "-c", "from sweeps.cli import main; main()"]


class _Reading(NamedTuple):
    clock: float
    idle: float  # seconds, over all cores
    driver_cpu: float
    driver_memory: int


def scale(
    runs: Annotated[list[int] | None, Option(min=1, help="Default: 1000 and 10000.")] = None,
) -> None:
    """Time sweeps of tiny runs on embedded Ray, their MLflow catch-up and their resumption."""
    with tempfile.TemporaryDirectory(prefix="qkp-scale-") as scratch:
        file = Path(scratch, "tiny.toml")
        file.write_text(_SWEEP)
        _watch(file, 1)  # compiles
        columns = {f"{count:,} runs": _measure(file, count) for count in runs or (1_000, 10_000)}
    print(f"{'':40}", *(f"{title:>12}" for title in columns))
    for name in next(iter(columns.values())):
        print(f"{name:40}", *(f"{column[name]:12.2f}" for column in columns.values()))


def _measure(file: Path, runs: int) -> dict[str, float]:
    at = _watch(file, runs)
    again = _watch(file, runs)
    first, last, cores = at["ray"], at["runs"], os.cpu_count() or 1
    running = last.clock - first.clock
    return {
        "whole sweep, s": at["end"].clock - at["start"].clock,
        "  starting, s": first.clock - at["start"].clock,
        "  running, s": running,
        "  reporting, s": at["report"].clock - last.clock,
        "  MLflow catching up, s": at["end"].clock - at["report"].clock,
        "core time per run, method included, ms": 1e3 * running * cores / runs,
        "cores busy while running": cores - (last.idle - first.idle) / running,
        "driver CPU per run, ms": 1e3 * (last.driver_cpu - first.driver_cpu) / runs,
        "driver memory, MiB": max(reading.driver_memory for reading in at.values()) / 2**20,
        "resuming when complete, s": again["end"].clock - again["start"].clock,
    }


def _watch(file: Path, runs: int) -> dict[str, _Reading]:
    """Run the real command, and take a reading at each line that ends one of its phases."""
    import psutil

    root = file.with_name(str(runs))
    flags = ["--runs", str(runs), "--out", str(root), "--address", "local"]
    store = ["--tracking-uri", f"sqlite:///{root}/mlflow.db"]
    phases = {"Embedded Ray": "ray", f"[{runs}/{runs}]": "runs", "Report:": "report"}
    readings = {"start": _Reading(time.perf_counter(), 0, 0, 0)}
    command = [*_QKP, "sweep", str(file), *flags, *store]
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as driver:
        line = ""
        for line in map(bytes.decode, driver.stderr):
            for phase in (phase for mark, phase in phases.items() if line.startswith(mark)):
                cpu, memory = sum(driver.cpu_times()[:2]), driver.memory_info().rss
                readings[phase] = _Reading(
                    time.perf_counter(), psutil.cpu_times().idle, cpu, memory
                )
        if driver.wait():
            raise OSError(f"the sweep failed: {line.strip()}")
    return readings | {"end": _Reading(time.perf_counter(), 0, 0, 0)}
