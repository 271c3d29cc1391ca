"""Hard linear knapsacks: no pair has a profit."""

from qkp.collections.collection import Collection, github

_CREDIT = "Jooken, Leyman and De Causmaecker (EJOR 301, 2022)"

COLLECTION = Collection(
    name="linear-hard",
    about="Hard linear knapsacks",
    credit=_CREDIT,
    source=_CREDIT,
    group=r"n_\d+_c_\d+",
    url=lambda name: github(
        "JorikJooken/knapsackProblemInstances",
        "df45dfade087aa3aa4ec8665e157efe362d20df7",
        f"problemInstances/{name}/test.in",
    ),
)
