"""Part of MDPLIB, the library of the maximum diversity problem: choose m items far apart."""

from qkp.collections.collection import Collection, github

COLLECTION = Collection(
    name="diversity",
    about="MDPLIB: maximum diversity, with unit weights",
    credit="Martí, Duarte and colleagues",
    source="MDPLIB",
    group=r"[A-Z]+-[a-z]",
    url=lambda name: github(
        "jreardon3/maximum-diversity-problem",
        "26cee103fe17f0be0272439cadb16535ee59b6d3",
        f"examples_from_mdp/{name.partition('_')[0]}/{name}.txt",
    ),
)
