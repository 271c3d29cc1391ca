"""Generators, and the public collections: recipes, addresses and values, but no instance files."""

from qkp.collections.best_known import best_known, known_value, known_value_of
from qkp.collections.catalogue import collections, graphs_named, public_graphs
from qkp.collections.collection import Collection, Graph, KnownValue, data_folder
from qkp.collections.generators import Family, check_recipe, clique_optimum, generate
from qkp.collections.public.large import LARGE_GRAPHS, large_instances

__all__ = [
    "LARGE_GRAPHS",
    "Collection",
    "Family",
    "Graph",
    "KnownValue",
    "best_known",
    "check_recipe",
    "clique_optimum",
    "collections",
    "data_folder",
    "generate",
    "graphs_named",
    "known_value",
    "known_value_of",
    "large_instances",
    "public_graphs",
]
