"""The standard collection, as far as a pinned copy has it: 97 of its 100 files."""

from qkp.collections import hochbaum
from qkp.collections.collection import Collection, github

COLLECTION = Collection(
    name="standard",
    about="The classic random instances",
    credit="Billionnet and Soutif",
    source=f"Billionnet and Soutif; {hochbaum.CREDIT}",
    group=r"jeu_\d+_\d+",
    url=lambda name: github(
        "santihm/Metaheuristics-QuadraticKnapsackProblem-QKP",
        "b9eea180e38345e47693726577af184b6619e38c",
        f"software/FUENTES/bin/data/{name}.txt",
    ),
)
