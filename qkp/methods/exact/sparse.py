"""The search step that needs no dense matrix: the minimum cut."""

import numpy as np

from qkp.kernels import minimise_dual, network, proven_bound
from qkp.methods.exact.dense import first_convex_step
from qkp.methods.exact.node import Node, shrinks
from qkp.methods.exact.primal_bound import PrimalBound
from qkp.methods.exact.probing import probe_flow
from qkp.methods.exact.subproblem import Arcs, pack
from qkp.problem import Floats, Ints, Mask, Problem, current_deadline

SMALL_CORE = 2000  # items; the convex bound is worth a try on these however few pairs they have
LEAST_DENSITY = 0.01  # of a larger core: below it, hundreds of cuts cost less than one try
LATE_ARCS = 10**7  # with more, proving a bound takes too long once the time is up


def expand_by_cut(
    node: Node, problem: Problem, best: PrimalBound, shares: Floats, arcs: Arcs
) -> list[Node]:
    """Bound a node, fix what the bound decides, and branch or turn to the convex bound.

    ``shares[arcs]`` is the flow that earlier nodes left on the arcs of `problem`.
    """
    weights, m = problem.weights, node.free.size
    weightless, fitting = weights == 0, weights <= node.room
    if weightless.any() or not fitting.all():
        return node.decided(problem, weightless, fitting & ~weightless)

    flow, probes = network(problem)._replace(share=shares[arcs]), np.empty((2, m))
    dual = problem, flow, np.arange(m, dtype=np.int32), node.gain, node.room
    _, node.multiplier, inner, outer = minimise_dual(*dual, node.multiplier)
    if problem.partner.size > LATE_ARCS and current_deadline().expired():
        return [node]
    bound = proven_bound(*dual, node.multiplier)
    probe_flow(problem, flow.share, flow.surplus, bound, probes)
    shares[arcs] = flow.share
    del flow, dual  # a large flow must not stay beside the dense matrices
    fractional = outer & ~inner
    preference = np.where(fractional, node.gain / weights, probes[1] - bound)
    best.offer_rounded(node, problem, np.where(inner, np.inf, preference))
    node.tighten(node.profit, bound)
    if node.bound < best.needed or current_deadline().expired():
        return [node]

    dense = m <= SMALL_CORE or problem.partner.size >= LEAST_DENSITY * m**2
    if dense and m <= node.core_limit and not shrinks(probes, best.needed_from(node)):
        children = first_convex_step(node, problem, best, bound)
        if children is not None:
            return children
        node.core_limit = m // 2
    return node.children(problem, probes, best.needed_from(node), _ties(problem, fractional))


def _ties(problem: Problem, fractional: Mask) -> Ints:
    """What each fractional item earns with the others. The more, the more its branch decides."""
    ties = np.ones_like(problem.linear)
    roomy = problem._replace(capacity=int(problem.weights.sum()))
    pack(roomy, fractional.nonzero()[0], ties, np.zeros_like(fractional))
    return ties * fractional
