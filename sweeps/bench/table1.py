"""How much faster than the solver each method is, within one sweep of Table 1."""

from collections import defaultdict
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Annotated

from typer import Option


def table1(
    out: Annotated[Path, Option(metavar="ROOT", help="Resumes ROOT/table1.")] = Path("results"),
    quick: Annotated[bool, Option("--quick", help="Two runs and a 5 s limit.")] = False,
) -> None:
    """Run Table 1, then divide the solver's time by each method's."""
    from sweeps import load_sweep, run_sweep
    from tracking import load_outcome

    sweep = load_sweep("table1").shortened() if quick else load_sweep("table1")
    rows = load_outcome(run_sweep(sweep, out).folder).rows
    seconds: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        if not row.status.failed:
            seconds[row.method][row.group].append(row.seconds)
    theirs = seconds.pop(str(sweep.reference))
    solvers = "/".join(sorted({row.solver for row in rows if row.method == sweep.reference}))

    print(f"\nTimes faster than {solvers}: mean over mean in each row, then of geometric means")
    print(f"{'':26}", *(f"{group:>21}" for group in theirs), f"{'all':>9}")
    for method, ours in seconds.items():
        ratios = (fmean(theirs[group]) / fmean(ours[group]) for group in theirs)
        overall = _typical(theirs) / _typical(ours)
        print(f"{method:26}", *(f"{ratio:21,.0f}" for ratio in ratios), f"{overall:9,.0f}")


def _typical(seconds: dict[str, list[float]]) -> float:
    return geometric_mean(each for group in seconds.values() for each in group)
