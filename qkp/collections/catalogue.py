"""Finds the public collections and their graphs by name."""

import importlib
import pkgutil
from difflib import get_close_matches
from functools import cache

from qkp.collections import public
from qkp.collections.collection import Collection, Graph
from qkp.problem import InputError, unknown


@cache
def collections() -> dict[str, Collection]:
    modules = pkgutil.iter_modules(public.__path__, f"{public.__name__}.")
    found = (importlib.import_module(module.name).COLLECTION for module in modules)
    return {collection.name: collection for collection in found}


@cache
def public_graphs() -> dict[str, Graph]:
    return {graph.name: graph for each in collections().values() for graph in each.graphs}


def graphs_named(name: str) -> list[Graph]:
    """A whole collection, one class of it such as ``jeu_100_25``, or one graph."""
    if name in collections():
        return collections()[name].graphs
    graphs = public_graphs()
    if found := [graph for graph in graphs.values() if name in (graph.name, graph.group)]:
        return found
    if nearest := get_close_matches(name, graphs, n=1, cutoff=0.8):
        raise InputError(f"unknown collection or graph {name!r}. Did you mean {nearest[0]!r}?")
    raise unknown("collection", name, collections())
