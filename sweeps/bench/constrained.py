"""`qkp bench constrained`: `hybrid` and `exact` beside solvers, on instances with features."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import qkp
from sweeps.bench.constrained_cases import Category, Sample, published
from sweeps.bench.constrained_targets import EXACT, HYBRID, Contest, table, verdicts
from sweeps.exit_status import FAILED
from sweeps.text import counted, printable, say

if TYPE_CHECKING:
    from qkp import Instance, Result

SOLVERS = (
    "original:solver=gurobi,gap=0,PreQLinearize=0",
    "original:solver=gurobi,gap=0,PreQLinearize=2",
    "original:solver=cplex,gap=0",
    "original:solver=scip,gap=0",
    "glover:solver=scip,gap=0",
    "cp-sat",
)
SPARSE_FACTOR = 5  # how many times its usual limit hybrid gets for 20,000 items


def _folder(holding: str) -> object:
    return typer.Option(exists=True, file_okay=False, help=f"The folder of {holding}.")


def constrained(
    qplib: Annotated[Path | None, _folder("QPLIB models (*.opb)")] = None,
    conflicts: Annotated[Path | None, _folder("conflict graphs (*qkpcg*)")] = None,
    family: Annotated[list[Category] | None, typer.Option(help="Run only these families.")] = None,
    sample: Annotated[int | None, typer.Option(min=1, help="Instances of each family.")] = None,
    time_limit: Annotated[float, typer.Option(help="Seconds for all but hybrid.")] = 60,
    hybrid_limit: Annotated[
        float, typer.Option(help="Seconds for hybrid; 5 times so on sparse.")
    ] = 1,
    solver: Annotated[
        list[str] | None, typer.Option(help="Methods to run instead of the solvers.")
    ] = None,
    rival: Annotated[list[str] | None, typer.Option(help="Methods to run as well.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="The first generated instance's seed.")] = 0,
) -> None:
    """Hold hybrid and exact to their targets on instances with features. Exits 1 after a miss."""
    chosen = Sample(sample, seed, {Category.QPLIB: qplib, Category.CONFLICTS: conflicts})
    families = {kind: chosen.makers(kind) for kind in Category if kind in (family or Category)}
    others = [EXACT, *(solver or filter(_installed, SOLVERS)), *(rival or ())]
    print(f"one thread; {hybrid_limit:g} s for hybrid and {time_limit:g} s for the others")
    missed = False
    for kind, makers in families.items():
        if not makers:
            print(f"\n{kind}: not run, as --{kind} names no folder")
            continue
        contests, peak = [], 0
        for make in makers:
            instance = make()
            limit = hybrid_limit * (SPARSE_FACTOR if kind is Category.SPARSE else 1)
            results = {HYBRID: _run(instance, HYBRID, limit)}
            peak = _peak_memory()
            results |= {method: _run(instance, method, time_limit) for method in others}
            contests.append(Contest(results, published(instance)))
        print(
            f"\n{kind}, {counted(len(contests), 'instance')}",
            *map(printable, table(contests)),
            sep="\n",
        )
        for met, figures in verdicts(kind, contests, peak):
            print(printable(f"  {'met' if met else 'NOT MET'}: {figures}"), flush=True)
            missed |= not met
    if missed:
        raise typer.Exit(FAILED)


def _installed(method: str) -> bool:
    try:
        qkp.solve(qkp.generate(n=2, density=1), method)
    except qkp.InputError as error:
        print(printable(f"{method}: not run ({error})"))
        return False
    return True


def _run(instance: "Instance", method: str, limit: float) -> "Result":
    result = qkp.solve(instance, method, limit)
    figures = f"objective {result.objective}, bound {result.bound}, {result.seconds:.2f} s"
    say(f"{instance.name} {method}: {result.status}, {figures} {result.message}".rstrip())
    return result


def _peak_memory() -> int:
    """The most bytes that this process has held."""
    import resource
    import sys

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
