"""Compiled building blocks. Kernels take a `Problem` and compute in whole numbers."""

from qkp.kernels.aligned import aligned_zeros
from qkp.kernels.clock import elapsed, must_stop
from qkp.kernels.compile import helper, in_place, inline, kernel, vectorised
from qkp.kernels.cut import Network, maximise, network
from qkp.kernels.dual import ROUNDING, minimise_dual, proven_bound, whole_bound
from qkp.kernels.greedy_fill import fill, repair
from qkp.kernels.knapsack import Knapsack, copy, empty, fitting, holding, pack, per_weight, unpack
from qkp.kernels.pricing import MAX_MULTIPLIER, Pricing, demand, priced, start_pricing, weight_of
from qkp.kernels.tournament import ABSENT, Tournament, clear, enter, pop, tournament

__all__ = [
    "ABSENT",
    "MAX_MULTIPLIER",
    "ROUNDING",
    "Knapsack",
    "Network",
    "Pricing",
    "Tournament",
    "aligned_zeros",
    "clear",
    "copy",
    "demand",
    "elapsed",
    "empty",
    "enter",
    "fill",
    "fitting",
    "helper",
    "holding",
    "in_place",
    "inline",
    "kernel",
    "maximise",
    "minimise_dual",
    "must_stop",
    "network",
    "pack",
    "per_weight",
    "pop",
    "priced",
    "proven_bound",
    "repair",
    "start_pricing",
    "tournament",
    "unpack",
    "vectorised",
    "weight_of",
    "whole_bound",
]
