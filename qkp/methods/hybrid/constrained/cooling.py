"""Simulated annealing on a whole model, for those too large for a tabu search to scan.

Conflicts are never broken. Rows are held by an augmented Lagrangian, soft enough for single flips
to pass, so the result is near the rows' sides but need not be within them.
"""

from typing import NamedTuple

import numpy as np

from qkp.kernels import in_place
from qkp.methods.hybrid.constrained.lists import total
from qkp.methods.hybrid.constrained.model import Model
from qkp.methods.hybrid.rng import Rng, uniform
from qkp.problem import Floats, Ints, Mask, current_deadline

HOTTEST = 0.2  # of the profits that tie an item to others: about where the items start to order
COOLING = 22.0  # the first temperature over the last
TEMPERATURES = 100
SOFTNESS = 0.005  # a long row's penalty for one item too many, in temperatures
PACE = 0.3  # how much of a penalty's slope passes into the row's price after each sweep
FROZEN = 12.0  # a loss of so many temperatures is never accepted
QUENCH_SWEEPS, QUENCH_GROWTH = 40, 1.5  # at the end, broken rows get dearer until they hold


class Melt(NamedTuple):
    """The state of the annealing."""

    packed: Mask
    gain: Ints
    clashes: Ints  # the packed items that an item conflicts with
    usage: Ints
    prices: Floats
    penalties: Floats


def anneal(
    model: Model, prices: Floats, scale: float, squares: Floats, work: float, rng: Rng
) -> Mask:
    """Cool from an empty knapsack in about `work` nanoseconds, and leave the rows' `prices`.

    `scale` is the model's `profit_scale`, and `squares` its `coefficient_scales`.
    """
    n = model.items.size
    attraction = max(float(np.median(total(model.pairs, np.ones(n, np.bool_), n))), 0.0)
    hottest = HOTTEST * (scale + attraction)
    # The least penalty keeps a row's items from all moving together.
    lengths = np.maximum(np.bincount(model.columns.to, minlength=prices.size), 1)
    firm = (scale + 2 * attraction) / (lengths * squares)
    nothing, usage = np.zeros(n, np.bool_), np.zeros_like(model.lower)
    melt = Melt(nothing, model.linear.copy(), np.zeros(n, np.int64), usage, prices, firm.copy())
    done = 0.0
    while done < work and not current_deadline().expired():
        temperature = hottest / COOLING ** (done / work)
        melt.penalties[:] = firm + SOFTNESS * temperature / squares
        done += _sweeps(model, melt, temperature, work / TEMPERATURES, rng)

    melt = melt._replace(prices=prices.copy())
    for _ in range(QUENCH_SWEEPS):
        broken = (usage < model.lower) | (usage > model.upper)
        if not broken.any() or current_deadline().expired():
            break
        melt.penalties[broken] *= QUENCH_GROWTH
        _sweeps(model, melt, hottest / COOLING, 1.0, rng)
    return melt.packed


@in_place
def _sweeps(model: Model, melt: Melt, temperature: float, work: float, rng: Rng) -> float:
    """Offer each item a flip, again and again until `work` is done. Returns the work done."""
    packed, gain, clashes, usage, prices, penalties = melt
    pairs, conflicts, (start, row, coefficient) = model.pairs, model.conflicts, model.columns
    done = 0.0
    while done < work:
        for i in range(packed.size):
            if clashes[i]:
                continue
            side = -1 if packed[i] else 1
            change = float(side * gain[i])
            for k in range(np.uintp(start[i]), np.uintp(start[i + 1])):
                r = np.uint32(row[k])
                over = prices[r] + penalties[r] * (usage[r] - model.upper[r])
                under = prices[r] + penalties[r] * (usage[r] - model.lower[r])
                step = float(side * coefficient[k])
                midway = penalties[r] * step / 2
                change -= step * (max(over + midway, 0.0) + min(under + midway, 0.0))
            loss = -change / temperature
            if loss > FROZEN or uniform(rng) * (1 + np.exp(loss)) > 1:
                continue
            packed[i] = side > 0
            for k in range(np.uintp(pairs.start[i]), np.uintp(pairs.start[i + 1])):
                gain[np.uint32(pairs.to[k])] += side * pairs.value[k]
            for k in range(conflicts.start[i], conflicts.start[i + 1]):
                clashes[conflicts.to[k]] += side
            for k in range(start[i], start[i + 1]):
                usage[row[k]] += side * coefficient[k]
            done += 30 + pairs.start[i + 1] - pairs.start[i]
            done += conflicts.start[i + 1] - conflicts.start[i]
        for each in range(usage.size):
            over = prices[each] + penalties[each] * (usage[each] - model.upper[each])
            under = prices[each] + penalties[each] * (usage[each] - model.lower[each])
            prices[each] += PACE * (max(over, 0.0) + min(under, 0.0) - prices[each])
        done += 8 * packed.size + 3 * row.size + 3 * usage.size
    return done
