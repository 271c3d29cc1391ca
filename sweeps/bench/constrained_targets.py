"""A family's results as a table, and as verdicts on its targets."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import geometric_mean
from typing import TYPE_CHECKING

import qkp
from sweeps.bench.constrained_cases import Category

if TYPE_CHECKING:
    from qkp import Result

HYBRID, EXACT = "hybrid", "exact"
OPTIMA_SHARE, SPEED_UP, MEMORY = 0.95, 10, 2**30
_SAME = 1e-12  # two answers of one value can differ by this much once their profits are rounded
_ROW = "  {:<48}{:>8}{:>8}{:>12}{:>14}"


@dataclass(frozen=True)
class Contest:
    """Every method's result on one instance."""

    results: dict[str, "Result"]
    published: float | None = None

    def value(self, method: str) -> float:
        objective = self.results[method].objective
        return -math.inf if objective is None else objective

    def matches(self, method: str, others: Sequence[str]) -> bool:
        """Whether `method` has an answer, and none of the `others` a better one."""
        value = self.value(method)
        return value > -math.inf and all(
            self.value(other) <= value + _SAME * abs(value) for other in others
        )

    def proves(self, method: str) -> bool:
        """A proof that another method's answer refutes is none."""
        status = self.results[method].status
        if status is qkp.Status.INFEASIBLE:
            return all(result.objective is None for result in self.results.values())
        return status is qkp.Status.OPTIMAL and self.matches(method, list(self.results))


def table(contests: Sequence[Contest]) -> Iterator[str]:
    methods = list(contests[0].results)
    yield _ROW.format("method", "best", "proven", "could run", "geo. mean s")
    for method in methods:
        results = [each.results[method] for each in contests]
        ran = [each.seconds for each in results if _ran(each)]
        yield _ROW.format(
            method,
            sum(each.matches(method, methods) for each in contests),
            sum(each.proves(method) for each in contests),
            len(ran),
            f"{geometric_mean(max(each, 1e-6) for each in ran):.3f}" if ran else "-",
        )


def verdicts(
    family: Category, contests: Sequence[Contest], peak: int
) -> Iterator[tuple[bool, str]]:
    """Whether each target is met, and the figures. `peak` is the memory that `hybrid` had used."""
    methods, n = list(contests[0].results), len(contests)
    peers = [
        method
        for method in methods
        if method not in (HYBRID, EXACT) and any(_ran(each.results[method]) for each in contests)
    ]
    results = [result for each in contests for result in each.results.values()]
    if errors := sum(result.status is qkp.Status.ERROR for result in results):
        yield False, f"{errors} of the runs ended in an error, so the comparison is incomplete"
    if not peers:
        yield False, "no other method could run, so nothing is compared"
        return
    if family is Category.SPARSE:
        ahead = sum(all(c.value(HYBRID) > c.value(peer) for peer in peers) for c in contests)
        yield ahead == n, f"hybrid is ahead of every other method on {ahead} of {n}"
        yield peak <= MEMORY, f"hybrid's process used {peak / 2**20:.0f} MiB"
        bounds = [(each.results[EXACT].bound, max(map(each.value, methods))) for each in contests]
        valid = sum(bound is not None and bound >= best for bound, best in bounds)
        yield valid == n, f"exact gives a bound that no answer exceeds on {valid} of {n}"
    elif family in (Category.COUNT, Category.ROWS):
        optima = sum(c.matches(HYBRID, methods) and any(map(c.proves, methods)) for c in contests)
        yield optima >= OPTIMA_SHARE * n, f"hybrid finds a proven optimum on {optima} of {n}"
        yield _speed(contests, peers)
    else:
        if family is Category.QPLIB:
            known = [(c.value(HYBRID), c.published) for c in contests if c.published is not None]
            reached = sum(value >= target for value, target in known)
            yield (
                0 < reached == len(known),
                f"hybrid reaches {reached} of {len(known)} published values",
            )
        else:
            level = sum(each.matches(HYBRID, peers) for each in contests)
            yield level == n, f"hybrid is below no other method on {level} of {n}"
        proofs = {method: sum(each.proves(method) for each in contests) for method in methods}
        rival = max(peers, key=proofs.__getitem__)
        figures = f"exact proves {proofs[EXACT]} of {n}, and {rival} {proofs[rival]}"
        yield proofs[EXACT] >= proofs[rival], figures


def _speed(contests: Sequence[Contest], peers: Sequence[str]) -> tuple[bool, str]:
    """Against each instance's fastest proof. Where no peer has one, the ratio is a lower limit."""
    ratios, unproven = [], 0
    for each in contests:
        proofs = [each.results[peer].seconds for peer in peers if each.proves(peer)]
        unproven += not proofs
        fastest = min(proofs, default=max(each.results[peer].seconds for peer in peers))
        ratios.append(max(fastest, 1e-6) / each.results[EXACT].seconds)
    ratio, proven = geometric_mean(ratios), sum(each.proves(EXACT) for each in contests)
    figures = f"exact proves {proven} of {len(contests)}, {ratio:.1f} times as fast as the fastest"
    if unproven:
        figures += f" or more, as no other method proved {unproven} of them in time"
    return proven == len(contests) and ratio >= SPEED_UP, figures


def _ran(result: "Result") -> bool:
    return not result.status.failed and result.status is not qkp.Status.UNSUPPORTED
