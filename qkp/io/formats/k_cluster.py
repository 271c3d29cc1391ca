"""Densest k-subgraph problems as JSON: the graph is ``A``, and k is part of the name."""

import re

import numpy as np
from scipy import sparse

from qkp.io.document import amounts, require
from qkp.io.faults import MAX_ITEMS, check_limit
from qkp.io.source import Contents, Evidence, SourceFile
from qkp.problem import InputError, Instance

COUNTING = "each edge counts once, although the symmetric matrix lists it twice"
_NAME = re.compile(r"kcluster\d+_\d+_(?P<k>\d{1,9})_\d+")


def recognise(source: SourceFile) -> Evidence:
    return Evidence.KEYWORDS.given(source.is_json and isinstance(source.document.get("A"), dict))


def parse(source: SourceFile) -> Contents:
    if not isinstance(graph := source.document.get("A"), dict):
        raise InputError("expected the graph under the key 'A'")
    require(graph, "shape", "row", "col", "data")
    shape, rows, columns = (
        amounts(graph[key], f"A.{key}", signed=False) for key in ("shape", "row", "col")
    )
    if shape.shape != (2,) or shape[0] % 1 or shape[0] != shape[1]:
        raise InputError("A.shape must be [n, n]")
    check_limit(n := int(shape[0]), MAX_ITEMS, "items")
    edges = amounts(graph["data"], "A.data", signed=False)
    try:
        matrix = sparse.csr_array((edges, (rows, columns)), shape=(n, n))
    except (TypeError, ValueError) as error:
        raise InputError(f"A is not a matrix of {n} rows: {error}") from None
    if (matrix != matrix.T).nnz:
        raise InputError("A must be symmetric")
    instance = Instance.from_matrix(sparse.triu(matrix), np.ones(n, np.int64), 0)
    named = _NAME.search(f"{source.document.get('name')} {source.stem}")
    return Contents(instance, [int(named["k"])] if named else [])
