"""Branch and bound: propagate, bound, fix items, then split by the count or by one item."""

from dataclasses import dataclass, replace

import numpy as np

from qkp.methods.exact.constrained.appraisal import (
    Appraisal,
    Inheritance,
    convex_appraisal,
    linear_appraisal,
)
from qkp.methods.exact.tree_search import TreeSearch
from qkp.methods.hybrid.constrained import (
    COUNT_ROW,
    FREE,
    IN,
    OUT,
    Best,
    Decisions,
    Model,
    Prices,
    entries,
    propagate,
    restrict,
    within,
)
from qkp.problem import Ints, Mask, current_deadline

# The largest model for the convex bound, which takes O(items**3) and holds the rows in full.
CONVEX_ITEMS, CONVEX_COEFFICIENTS = 1000, 2**20
DENSE_DEGREE = 16  # with so many partners to an item, the convex bound soon wins even from behind
FIXED_ENOUGH = 0.25  # after fixing this share of the free items, bound again before splitting


@dataclass(frozen=True, slots=True)
class Branch:
    """The answers that agree with `decisions` and keep the root's rows within `sides`."""

    decisions: Decisions
    sides: Ints  # the lower and the upper ones
    bound: int
    inheritance: Inheritance | None = None  # None while the linear bound is the one in use
    convex_from: int = CONVEX_ITEMS  # the number of free items at which to try the convex bound

    @property
    def promise(self) -> float:
        return self.bound

    @property
    def nbytes(self) -> int:
        own = 1000 + self.decisions.nbytes + self.sides.nbytes
        return own + (self.inheritance.nbytes if self.inheritance else 0)


class Tree(TreeSearch[Branch]):
    """`work` estimates nanoseconds, as the heuristic's does."""

    def __init__(self, model: Model, best: Best, prices: Prices, memory: int, threads: int) -> None:
        everything = np.full(model.items.size, FREE, np.int8)
        root = Branch(everything, np.array([model.lower, model.upper]), best.bound)
        super().__init__(root, memory, threads)
        self._root, self._best, self._prices = model, best, prices
        self.work = 0.0

    @property
    def needed(self) -> int:
        return self._best.needed

    @property
    def stopped(self) -> bool:
        return self._best.proven or self.frontier.full or current_deadline().expired()

    def run(self, work: float) -> None:
        """Search until `work` in all is done or it has `stopped`, and pass on the bound."""
        self._search(lambda: self.work < work and not self.stopped)
        self._best.tighten(self.highest)

    def _expand(self, branch: Branch) -> list[Branch]:
        lower, upper = branch.sides
        root, decisions = self._root._replace(lower=lower, upper=upper), branch.decisions.copy()
        self.work += 2e5 + 5 * entries(root)
        if not propagate(root, decisions):
            return []
        model, free = restrict(root, decisions), decisions == FREE
        if not model.items.size:
            self._best.offer(model, free[:0])
            return []
        if self._alone and not branch.inheritance and 2 * model.items.size < free.size:
            self._shrink(model, free)
            return [replace(branch, decisions=decisions[free], sides=np.array(model[-2:]))]

        appraisal, branch = self._appraise(model, free, replace(branch, decisions=decisions))
        if appraisal is None or appraisal.bound < self._best.needed_from(model):
            return []
        self._best.offer(model, appraisal.point > 0.5)
        return self._children(model, branch, appraisal)

    def _shrink(self, model: Model, free: Mask) -> None:
        """Make the only branch the root, so that later ones do not pay for the decided items."""
        root, (point, pairs, conflicts, rows) = self._root, self._prices
        pairs, conflicts = pairs[within(root.pairs, free)], conflicts[within(root.conflicts, free)]
        self._root, self._prices = model, Prices(point[free], pairs, conflicts, rows)

    def _appraise(
        self, model: Model, free: Mask, branch: Branch
    ) -> tuple[Appraisal | None, Branch]:
        """The bound that serves this branch best. Once convex, its children stay so."""
        m, needed, linear = model.items.size, self._best.needed_from(model), None
        if branch.inheritance is None:
            self.work += 500 * entries(model)
            linear = linear_appraisal(self._root, free, model, self._prices, needed)
            small = m <= branch.convex_from and m * model.lower.size <= CONVEX_COEFFICIENTS
            if not small or (linear.probes < needed).sum() >= FIXED_ENOUGH * m:
                return linear, branch
        self.work += 3e5 + 100 * m**2 + m**3 / 5 + 500 * model.conflicts.to.size
        convex = convex_appraisal(self._root, branch.decisions, model, branch.inheritance, needed)
        sparse = model.pairs.to.size < DENSE_DEGREE * m
        if (
            linear
            and convex
            and linear.bound <= convex.bound
            and (sparse or convex.bound == np.inf)
        ):
            return linear, replace(branch, convex_from=m // 2)
        return convex, branch

    def _children(self, model: Model, branch: Branch, appraisal: Appraisal) -> list[Branch]:
        best, decisions = self._best, branch.decisions
        hopeless = appraisal.probes < best.needed_from(model)
        if (hopeless[OUT] & hopeless[IN]).any():
            return []
        free, still_open = (decisions == FREE).nonzero()[0], ~(hopeless[OUT] | hopeless[IN])
        decisions[free[hopeless[OUT]]], decisions[free[hopeless[IN]]] = IN, OUT
        used = branch.sides[0] - model.lower
        sides = appraisal.sides + used
        bound = min(branch.bound, best.whole(model, appraisal.bound))
        branch = Branch(decisions, sides, bound, appraisal.inheritance, branch.convex_from)
        if np.count_nonzero(still_open) <= (1 - FIXED_ENOUGH) * free.size:
            return [branch]
        fewest, most = sides[:, COUNT_ROW]
        if appraisal.by_count and fewest < most:
            k = min(max(int(appraisal.point.sum()) + used[COUNT_ROW], fewest), most - 1)
            below, above = sides.copy(), sides.copy()
            below[1, COUNT_ROW], above[0, COUNT_ROW] = k, k + 1
            return [replace(branch, sides=below), replace(branch, sides=above)]

        item, children = np.where(still_open, appraisal.urgency, -1).argmax(), []
        for decision in (OUT, IN):
            decided = decisions.copy()
            decided[free[item]] = decision
            probe = best.whole(model, appraisal.probes[decision, item])
            children.append(replace(branch, decisions=decided, bound=min(bound, probe)))
        return children
