"""What the method learns about an instance whatever its capacity, so that capacities share it."""

from functools import cached_property

import numpy as np

from qkp.kernels import Network, network
from qkp.methods.hybrid.levels import balance, mirror, peel_all, peeled_split
from qkp.methods.hybrid.packing import LIGHTEST
from qkp.problem import Deadline, Floats, Problem


class Survey:
    """The peeling order, and a split of the profits that starts from it.

    Attributes
    ----------
    full_gain
        Per item, its gain with all others packed, which no other gain exceeds.
    packed
        Per item, the weight still packed when its turn came to be peeled.
    clustered
        Whether peeling is a poor guide. It is if it met many cascades, where a cluster falls apart
        once one member is gone, or if the graph is so sparse that single pairs decide.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.rate = 1 / np.maximum(problem.weights, LIGHTEST)
        peeling = peel_all(problem, self.rate)
        self.full_gain, self._turn, self.peeled_load, self.packed, cascades = peeling
        n = self.rate.size
        self.clustered = cascades > 25 + 0.015 * n or problem.partner.size / n <= min(32, n / 16)
        self._load, self._sweeps = self.peeled_load.copy(), 0

    def balanced_load(self, sweeps: int, deadline: Deadline) -> Floats:
        """The loads after that many sweeps. What the clock cuts short, the next call resumes."""
        while self._sweeps < sweeps and not deadline.expired():
            balance(self._problem, self._share, self._load)
            self._sweeps += 1
        return self._load

    def flow(self) -> Network:
        """The balanced split as a flow. It is the same each time, whatever the last cut did."""
        mirror(self._problem, self._share, self._network.reverse, self._network.share)
        return self._network

    @cached_property
    def _share(self) -> Floats:
        return peeled_split(self._problem, self._turn)

    @cached_property
    def _network(self) -> Network:
        return network(self._problem)
