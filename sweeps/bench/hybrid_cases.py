"""The instances of `qkp bench hybrid`, and the values that it holds answers against."""

import resource
import sys
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import qkp
from qkp.collections import LARGE_GRAPHS, best_known, clique_optimum, large_instances
from sweeps.text import say

Graph = list[tuple[qkp.Instance, float]]  # one graph under each capacity, with the value to reach

_PAPER_SIZES = ((50, 0.8), (100, 0.65), (150, 0.5), (200, 0.8))
_REPETITIONS = 10
_GIANT_ITEMS, _GIANT_PAIRS = 100_000, 1_000_000


def from_files(folder: Path | None) -> dict[str, Iterable[Graph]]:
    """The files under `folder` whose content has a published value, each content once."""
    if folder is None:
        say("no --data folder, so the standard and team collections are left out")
        return {}
    found: dict[str, dict[str, Graph]] = {"standard": {}, "team": {}}
    for path in sorted(folder.rglob("*.txt")):
        if graph := _published(qkp.read_all(path)):
            first = graph[0][0]
            found["standard" if first.integral else "team"][first.digest] = graph
        else:
            say(f"skipped {path}: it has no published value")
    if not any(found.values()):
        raise qkp.InputError(f"{folder} holds no *.txt instance with a published value")
    return {name: graphs.values() for name, graphs in found.items()}


def generated(max_items: int) -> dict[str, Iterable[Graph]]:
    """Graphs are made as they are needed, so that only one is in memory."""
    names = [name for name, (n, _) in LARGE_GRAPHS.items() if n <= max_items]
    paper = {f"paper, n={n}": _proved(n, density) for n, density in _PAPER_SIZES if n <= max_items}
    return {"large": (_published(large_instances(name)) for name in names), **paper}


def cliques(max_items: int, seed: int) -> Iterator[str]:
    for n in range(100, min(max_items, 400) + 1, 100):
        instances = (qkp.generate(n, 0.5, each, family="clique") for each in range(_REPETITIONS))
        # A limit only adds rounds to the default work, so it is needed only after a miss.
        times = []
        for instance in instances:
            for limit in (None, 1.0):
                result = qkp.solve(instance, time_limit=limit, seed=seed)
                if result.objective == clique_optimum(n):
                    times.append(result.trace["seconds"][-1])
                    break
        slowest = f", the slowest after {1e3 * max(times):.1f} ms" if times else ""
        yield f"planted clique, n={n}: {len(times)} of {_REPETITIONS} found within 1 s{slowest}"


def sparse_giant(max_items: int, seed: int) -> Iterator[str]:
    """Run in a process of its own, whose peak memory includes the instance and the imports."""
    if max_items >= _GIANT_ITEMS:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            yield pool.submit(_solve_giant, seed).result()


def _solve_giant(seed: int) -> str:
    density = 2 * _GIANT_PAIRS / _GIANT_ITEMS**2
    instance = qkp.generate(_GIANT_ITEMS, density, family="standard", tightness=0.25)
    result = qkp.solve(instance, seed=seed)
    if not (result.objective and result.bound):
        raise RuntimeError(f"hybrid failed on {instance}: {result.message}")
    return (
        f"sparse, {instance.n:,} items and {instance.n_pairs:,} pairs: {result.seconds:.2f} s, "
        f"{_peak_bytes() / 2**20:.0f} MiB, {1 - result.objective / result.bound:.5%} to the bound"
    )


def _peak_bytes() -> int:
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, getrusage starts from the peak of the parent process
        return 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else 1024 * peak


def _published(instances: list[qkp.Instance]) -> Graph:
    return [(each, value) for each in instances if (value := best_known(each)) is not None]


def _proved(n: int, density: float) -> Iterator[Graph]:
    for repetition in range(_REPETITIONS):
        instance = qkp.generate(n, density, repetition)
        result = qkp.solve(instance, "exact", time_limit=10)
        if result.status is qkp.Status.OPTIMAL and result.objective is not None:
            yield [(instance, result.objective)]
        else:
            say(f"skipped {instance.name}: `exact` ended with the status {result.status}")
