"""The k-cluster library: choose k vertices with the most edges between them."""

from qkp.collections.collection import Collection, github

COLLECTION = Collection(
    name="k-cluster",
    about="Densest subgraphs, with unit profits and weights",
    credit="The CEDRIC library",
    source="BiqBin (Rudolfovoorg/parallel_biqbin_maxcut)",
    group=r"kcluster\d+",
    url=lambda name: github(
        "Rudolfovoorg/parallel_biqbin_maxcut",
        "657918fa5ccf36ad07c05de3765b89646036a524",
        f"tests/qubos/{name.partition('_')[0].removeprefix('kcluster')}/{name}.json",
    ),
)
