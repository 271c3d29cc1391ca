"""The statistics, on plain numbers. SciPy loads on first use: the summary does without it."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from statistics import fmean

# The customary shift of 10 s would blur every method that takes milliseconds into one.
# This one damps only the times that are too short to measure steadily.
SHIFT_SECONDS = 0.001
_MOST_FOR_EXACT_TEST = 50


def margin_of_mean(values: Sequence[float]) -> float | None:
    """Half the width of Student's 95% interval for the mean. One value has none."""
    count = len(values)
    if count < 2:
        return None
    if min(values) == max(values):
        return 0.0
    mean = fmean(values)
    variance = math.fsum((value - mean) ** 2 for value in values) / (count - 1)
    return _t_quantile(count - 1) * math.sqrt(variance / count)


def shifted_geometric_mean(times: Sequence[float], shift: float = SHIFT_SECONDS) -> float:
    return shift * math.expm1(fmean(math.log1p(time / shift) for time in times))


def signed_rank_test(differences: Sequence[float]) -> tuple[float, float]:
    """Wilcoxon's two-sided test: the sum of the signed ranks, and its p-value. Zeros are dropped.

    Up to 50 differences the p-value is exact, ties included. SciPy's is so only without ties.
    """
    import numpy as np
    from scipy.stats import rankdata, wilcoxon

    nonzero = np.array([difference for difference in differences if difference])
    if not nonzero.size:
        return 0.0, 1.0
    ranks = rankdata(abs(nonzero))
    above, below = float(ranks[nonzero > 0].sum()), float(ranks[nonzero < 0].sum())
    if nonzero.size > _MOST_FOR_EXACT_TEST:
        return above - below, float(wilcoxon(nonzero, method="asymptotic").pvalue)

    # ways[s] counts the choices of signs whose positive ranks sum to s / 2. Ties give half ranks.
    ways = np.zeros(round(2 * (above + below)) + 1)
    ways[0] = 1
    for doubled in (2 * ranks).astype(int):
        ways[doubled:] = ways[doubled:] + ways[:-doubled]
    tail = ways[: round(2 * min(above, below)) + 1].sum() / ways.sum()
    return above - below, min(1.0, 2 * float(tail))


def holm(p_values: Sequence[float]) -> list[float]:
    """The p-values adjusted by Holm's step-down method, in the order given."""
    adjusted, floor = [0.0] * len(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        floor = adjusted[index] = min(1.0, max(floor, (len(p_values) - rank) * p_values[index]))
    return adjusted


def performance_ratios(problems: Sequence[Mapping[str, float]], method: str) -> list[float]:
    """Dolan and Moré's ratios, sorted. A problem holds the times of the methods that solved it."""
    return sorted(times[method] / min(times.values()) for times in problems if method in times)


@cache
def _t_quantile(degrees_of_freedom: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(degrees_of_freedom, 0.975))
