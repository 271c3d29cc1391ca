"""A method of your own: one function that takes the instance, the limits and a seed."""

import numpy as np

import qkp


def noisy_greedy(
    instance: qkp.Instance, limits: qkp.Limits, seed: int, *, restarts: int = 10
) -> list[int]:
    """Pack by gain per weight under random noise, and keep the best of several tries."""
    random = np.random.default_rng(seed)
    pairs = instance.pairs.toarray()
    tries = (pack(instance, pairs, random.uniform(0.8, 1.2, instance.n)) for _ in range(restarts))
    return max(tries, key=instance.objective)


def pack(instance: qkp.Instance, pairs: np.ndarray, noise: np.ndarray) -> list[int]:
    items: list[int] = []
    gain, room = instance.linear.astype(float), instance.capacity
    open_items = instance.weights <= room
    while open_items.any():
        worth = noise * gain / np.maximum(instance.weights, 1e-9)
        best = int(np.argmax(np.where(open_items, worth, -1)))
        items.append(best)
        gain += pairs[best]
        room -= instance.weights[best]
        open_items[best] = False
        open_items &= instance.weights <= room
    return items
