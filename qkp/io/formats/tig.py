"""The knapsack challenge of The Innovation Game: its ``Challenge`` as JSON."""

import numpy as np

from qkp.io.document import amounts, budgets, require
from qkp.io.source import Contents, Evidence, SourceFile
from qkp.io.triples import assemble
from qkp.problem import InputError

COUNTING = "each pair counts once, although the symmetric matrix lists it twice"


def recognise(source: SourceFile) -> Evidence:
    keys = {"interaction_values", "max_weight"}
    return Evidence.KEYWORDS.given(source.is_json and keys & source.document.keys())


def parse(source: SourceFile) -> Contents:
    document = source.document
    require(document, "weights", "values", "interaction_values", "max_weight")
    weights = amounts(document["weights"], "weights", signed=False)
    own, matrix = (amounts(document[key], key) for key in ("values", "interaction_values"))
    n = weights.size
    if own.shape != (n,) or matrix.shape != (n, n) or document.get("num_items", n) != n:
        raise InputError(f"num_items, values and interaction_values must fit the {n} weights")
    if np.tril(matrix, -1).any() and (uneven := np.argwhere(matrix != matrix.T)).size:
        i, j = uneven[0]
        raise InputError(f"interaction_values[{i}][{j}] differs from [{j}][{i}]")
    first, second = np.triu(matrix, 1).nonzero()  # all that the challenge's own check reads
    instance = assemble(own, weights, first, second, matrix[first, second])
    return Contents(instance, budgets(document["max_weight"], "max_weight"))
