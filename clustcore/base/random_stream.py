"""R's default random stream (Mersenne Twister, rejection sampling), so that seeded scripts agree."""

import numpy as np

from clustcore.base.arrays import Floats, Ints
from clustcore.base.checks import check_count


class Stream:
    """The numbers that R 3.6 and later draw after ``set.seed(seed)``."""

    def __init__(self, seed: int | None = None) -> None:
        self._bits = np.random.MT19937()
        if seed is not None:
            self.reset(seed)

    def reset(self, seed: int) -> None:
        state, words = check_count(seed, "seed", low=1 - 2**31, high=2**32 - 1), []
        for _ in range(50 + 625):
            state = (69069 * state + 1) % 2**32
            words.append(state)
        key = np.array(words[51:], dtype=np.uint32)
        self._bits.state = {"bit_generator": "MT19937", "state": {"key": key, "pos": 624}}

    def uniform(self, size: int) -> Floats:
        """``runif(size)``."""
        return self._bits.random_raw(size) / 2.0**32

    def integers(self, n: int, size: int) -> Ints:
        """``sample.int(n, size, replace = TRUE) - 1``."""
        bits = (int(n) - 1).bit_length()
        drawn = np.empty(0, dtype=np.int64)
        while len(drawn) < size:
            # Never more than are still wanted, so that the stream stops where R's does.
            chunks = self._bits.random_raw((size - len(drawn), bits // 16 + 1)).astype(np.int64) >> 16
            values = chunks[:, 0]
            for chunk in chunks.T[1:]:
                values = values << 16 | chunk
            values = values & (2**bits - 1)
            drawn = np.concatenate([drawn, values[values < n]])
        return drawn

    def choose(self, n: int, size: int) -> Ints:
        """``sample.int(n, size) - 1``."""
        items, chosen = np.arange(n), np.empty(size, dtype=np.intp)
        for turn in range(size):
            last = n - turn - 1
            place = self.integers(last + 1, 1)[0]
            chosen[turn], items[place] = items[place], items[last]
        return chosen


_shared = Stream()


def stream_for(seed: int | None) -> Stream:
    """A stream of its own for a seeded call; otherwise the one that `set_seed` sets."""
    return _shared if seed is None else Stream(seed)


def set_seed(seed: int) -> None:
    """Seed the random stream, as R's ``set.seed`` does.

    The stream is R's own, so the same calls in the same order give R's results. It is separate
    from NumPy's. To seed one call and leave the stream alone, pass it ``seed=``.

    Parameters
    ----------
    seed : int
        Any integer that R accepts.

    Examples
    --------
    >>> from clustofvar import bootvar, data
    >>> set_seed(1)
    >>> list(bootvar(data("USArrests")).Xboot_quanti.index[:2])
    ['Arkansas', 'Rhode Island']
    """
    _shared.reset(seed)
