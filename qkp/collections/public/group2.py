"""The half of QKPGroupII with 1,000 items."""

from qkp.collections.collection import Collection, github

COLLECTION = Collection(
    name="group2",
    about="QKPGroupII: larger instances of the standard kind",
    credit="Chen and Hao",
    source="the values in the files of andersonbui/metaheuristicas",
    group=r"\d+_\d+",
    url=lambda name: github(
        "andersonbui/metaheuristicas",
        "92e17e1cbf8ed355930e49d23c51b41a65ac1a32",
        f"mochilaCuadratica/grupo1000/{name}.txt",
    ),
)
