"""Synthetic teams, rebuilt from their recipe: two people earn the Jaccard index of their work."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from qkp.collections.collection import Collection
from qkp.collections.hochbaum import CREDIT, SEED, as_printed
from qkp.problem import Instance

_PROJECTS = np.arange(30_000)


def _build(name: str) -> Instance:
    n, random = int(name.rpartition("_")[2]), np.random.RandomState(SEED)
    ends = [_count(random)]
    while ends[-1] < _PROJECTS.size:
        ends.append(ends[-1] + _count(random))
    blocks = np.split(_PROJECTS, ends[:-1])
    counts = np.array([_count(random) for _ in range(n)])
    joined = [_join(random, blocks[random.randint(len(blocks))], count) for count in counts]

    people, projects = np.repeat(np.arange(n), counts), np.concatenate(joined)
    works_on = sparse.csr_array((np.ones(people.size, np.int32), (people, projects)))
    shared = sparse.triu(works_on @ works_on.T, 1)
    jaccard = shared.data / (counts[shared.row] + counts[shared.col] - shared.data)
    weights = random.randint(1, 11, n)
    return Instance.from_pairs(shared.row, shared.col, as_printed(jaccard), weights, 0)


def _count(random: np.random.RandomState) -> int:
    return 1 + int(random.lognormal(4, 1))


def _join(random: np.random.RandomState, block: NDArray[Any], count: int) -> NDArray[Any]:
    """A person's projects: from one block, and from outside it if it is too small."""
    if count < block.size:
        return random.choice(block, count, replace=False)
    outside = random.choice(np.delete(_PROJECTS, block), count - block.size, replace=False)
    return np.concatenate((block, outside))


COLLECTION = Collection(
    name="team-synthetic",
    about="Team formation on generated collaboration graphs (TeamFormation-QKP-2)",
    credit=CREDIT,
    source=CREDIT,
    group=r"synthetic_tf_\d+",
    recipe=_build,
)
