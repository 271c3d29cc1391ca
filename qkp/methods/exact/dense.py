"""Search steps on a dense core: split on the number of items, then use the convex bound."""

from dataclasses import replace

import numpy as np

from qkp.kernels import must_stop
from qkp.methods.exact.convex import Certificate, bound, bound_counts, certify, probe
from qkp.methods.exact.incumbent import Incumbent
from qkp.methods.exact.node import Node
from qkp.methods.exact.semidefinite import RANK, Core, Relaxation, ascend
from qkp.methods.exact.subproblem import ROUNDING, forced_by_count, pair_matrix
from qkp.problem import Floats

TOLERATED_GAP = 2  # times the cut's gap; the convex one closes faster as the search branches


def split_on_count(
    node: Node, best: Incumbent, cut_bound: float, multiplier: float
) -> list[Node] | None:
    """Children for each number of free items that could beat `best`. None if the cut does better.

    A certificate made for one count also bounds its neighbours, so few counts need their own.
    """
    core = _core(node)
    most = int(node.problem.weights[node.free].cumsum().searchsorted(node.room, side="right"))
    bounds = upper_planes(core, most)
    relaxed: dict[int, Relaxation] = {}
    probes: dict[int, Floats] = {}
    needed = best.needed_from(node)
    while waiting := [k for k in (bounds >= needed).nonzero()[0].tolist() if k not in relaxed]:
        if must_stop():
            node.tighten(node.profit, bounds.max())
            return [node]
        count = waiting[len(waiting) // 2]
        relaxed[count] = state = _starting_point(core, count, multiplier, relaxed)
        proof = _relax(core._replace(size=count), state, needed)
        bound_counts(proof, core.room, bounds)
        probes[count] = probe(proof, count, core.room)
        best.offer_rounded(node, state.points[:, 0])
        needed = best.needed_from(node)
        if bounds[count] - needed > TOLERATED_GAP * (cut_bound - needed):
            return None

    children = []
    for count, state in relaxed.items():
        if bounds[count] >= needed:
            counted = replace(node, count=count, relaxation=state)
            counted.tighten(node.profit, bounds[count])
            children += counted.children(probes[count], needed, _urgency(state))
    return children


def expand_counted(node: Node, state: Relaxation, best: Incumbent) -> list[Node]:
    """Bound a node of known count, fix what the bound decides, and branch."""
    first, end = forced_by_count(node.problem, node.free, node.room, node.count)
    if first < 0:
        return []
    if first == end:
        best.offer(node, np.arange(node.free.size) < first)
        return []
    if end - first < node.free.size:
        place = np.arange(node.free.size)
        return [node.decided(place < first, (first <= place) & (place < end))]

    core = _core(node)
    proof = _relax(core, state, best.needed_from(node))
    node.tighten(node.profit, bound(proof, node.count, core.room, -1, 0))
    if node.bound < best.needed:
        return []
    best.offer_rounded(node, state.points[:, 0])
    probes = probe(proof, node.count, core.room)
    return node.children(probes, best.needed_from(node), _urgency(state))


def upper_planes(core: Core, most: int) -> Floats:
    """For each count k up to `most`: the best k items, each with half of its best k - 1 pairs."""
    planes = np.empty((most, core.gain.size))
    planes[0] = core.gain
    planes[1:] = np.sort(core.pairs)[:, :-most:-1].T / 2
    best_first = np.sort(planes.cumsum(axis=0))[:, ::-1]
    totals = best_first.cumsum(axis=1).diagonal() * (1 + ROUNDING * (most + 8))
    return np.concatenate(([0.0], totals))


def _core(node: Node) -> Core:
    weights = node.problem.weights[node.free].astype(np.float64)
    pairs = pair_matrix(node.problem, node.free)
    return Core(pairs, node.gain.astype(np.float64), weights, float(node.room), node.count)


def _relax(core: Core, state: Relaxation, needed: float) -> Certificate:
    """Improve `state`, and prove a bound from its diagonal.

    The best diagonal leaves the matrix singular. Raising it by `shift` gives up about a fifth of
    the gap, and in return the factorisation succeeds and probing fixes far more items.
    """
    value, spread = ascend(core, state, needed)
    x = state.points[:, 0]
    shift = 0.2 * abs(value - needed) / (float(x @ (1 - x)) + 0.5) + 0.005 * spread
    return certify(core, state.diagonal, shift, 100 * (spread + shift))


def _urgency(state: Relaxation) -> Floats:
    """Branch on an item that is both undecided and strongly tied to other undecided items."""
    x = state.points[:, 0]
    return x * (1 - x) * state.diagonal**2


def _starting_point(
    core: Core, count: int, multiplier: float, relaxed: dict[int, Relaxation]
) -> Relaxation:
    """A copy of the relaxation of the nearest count, or else the lightest items."""
    if relaxed:
        points, diagonal, prices = relaxed[min(relaxed, key=lambda other: abs(other - count))]
        return Relaxation(points.copy(), diagonal.copy(), prices.copy())
    points, prices = np.zeros((core.gain.size, RANK)), np.zeros(RANK + 1)
    points[:count, 0], prices[RANK] = 1.0, multiplier
    return Relaxation(points, np.zeros(core.gain.size), prices)
