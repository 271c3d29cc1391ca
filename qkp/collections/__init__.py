"""Public benchmark collections: recipes and published values, but no instance files."""

from qkp.collections.best_known import best_known
from qkp.collections.generators import Family, check_recipe, clique_optimum, generate
from qkp.collections.large import LARGE_GRAPHS, large_instances

__all__ = [
    "LARGE_GRAPHS",
    "Family",
    "best_known",
    "check_recipe",
    "clique_optimum",
    "generate",
    "large_instances",
]
