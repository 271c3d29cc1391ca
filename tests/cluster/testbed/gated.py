"""A user's method whose runs a test can watch and hold up. Only the driver's host has this file."""

import random
import socket
import time
from itertools import count
from pathlib import Path

GATE = Path("/tmp/shared/gate")
_earlier_runs = count()


def pack(instance, limits, seed):
    """Fill the knapsack in an order that the seed decides."""
    if next(_earlier_runs) and (GATE / "closed").exists():  # each process's first run passes
        (GATE / f"{socket.gethostname()}.waiting").touch()
        while (GATE / "closed").exists():
            time.sleep(0.05)
    items, room = [], instance.capacity
    for item in random.Random(seed).sample(range(instance.n), instance.n):
        if instance.weights[item] <= room:
            items.append(item)
            room -= instance.weights[item]
    return items
