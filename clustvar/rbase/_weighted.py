"""Draws with unequal chances, as positions from 0. The chances sum to 1."""

import numpy as np

from clustcore.base.arrays import Floats, Ints
from clustcore.base.random_stream import Stream


def falling_order(chances: Floats) -> Ints:
    """From the likeliest value down. Ties fall as a heap sort leaves them, because R's draws depend on it."""
    order = np.argsort(-chances)
    if np.diff(chances[order]).all():
        return order
    key, heap = chances.tolist(), list(range(len(chances)))

    def sink(place: int, end: int) -> None:
        item = heap[place]
        while (child := 2 * place + 1) < end:
            if child + 1 < end and key[heap[child + 1]] < key[heap[child]]:
                child += 1
            if key[item] <= key[heap[child]]:
                break
            heap[place], place = heap[child], child
        heap[place] = item

    for place in reversed(range(len(heap) // 2)):
        sink(place, len(heap))
    for end in reversed(range(1, len(heap))):
        heap[0], heap[end] = heap[end], heap[0]
        sink(0, end)
    return np.array(heap)


def with_replacement(stream: Stream, chances: Floats, size: int) -> Ints:
    if np.count_nonzero(len(chances) * chances > 0.1) > 200:
        return _by_aliases(stream, chances, size)
    order = falling_order(chances)
    return order[np.searchsorted(np.cumsum(chances[order])[:-1], stream.uniform(size))]


def _by_aliases(stream: Stream, chances: Floats, size: int) -> Ints:
    """Walker's method: n equal slots, each shared by its own value and one that has chance to spare."""
    n = len(chances)
    shares = n * chances
    poor = np.flatnonzero(shares < 1).tolist()
    queue = poor + np.flatnonzero(shares >= 1)[::-1].tolist()
    share, alias, donor = shares.tolist(), np.arange(n), len(poor)
    for taker in queue[:-1] if poor else []:
        if donor == n:
            break
        alias[taker] = giver = queue[donor]
        share[giver] += share[taker] - 1
        donor += share[giver] < 1
    slots, points = stream.integers_with_uniforms(n, size)
    return np.where(points < np.array(share)[slots], slots, alias[slots])


def without_replacement(stream: Stream, chances: Floats, size: int) -> Ints:
    """Each draw sums the chances that are left, so the cost is ``size * n``."""
    order = falling_order(chances)
    left, total, chosen = chances[order], 1.0, np.empty(size, dtype=np.intp)
    for turn, point in enumerate(stream.uniform(size)):
        place = np.searchsorted(np.cumsum(left[:-1]), total * point)
        chosen[turn], total = order[place], total - left[place]
        order, left = np.delete(order, place), np.delete(left, place)
    return chosen
