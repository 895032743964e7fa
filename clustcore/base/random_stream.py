"""R's default random stream (Mersenne Twister, rejection sampling), so that seeded scripts agree."""

import numpy as np

from clustcore.base.arrays import Floats, Ints
from clustcore.base.checks import check_count


def _as_uniform(words: np.ndarray) -> Floats:
    # R never returns 0, but half of the smallest step. No word is large enough to give 1.
    return np.maximum(words / 2.0**32, 0.5 * 2.328306437080797e-10)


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
        return _as_uniform(self._bits.random_raw(size))

    def _candidates(self, bits: int, size: int) -> Ints:
        """Numbers below ``2**bits``, each made of the upper halves of some words."""
        chunks = self._bits.random_raw((size, bits // 16 + 1)).astype(np.int64) >> 16
        values = chunks[:, 0]
        for chunk in chunks.T[1:]:
            values = values << 16 | chunk
        return values & (2**bits - 1)

    def integers(self, n: int, size: int) -> Ints:
        """``sample.int(n, size, replace = TRUE) - 1``."""
        bits = (int(n) - 1).bit_length()
        drawn = np.empty(0, dtype=np.int64)
        while len(drawn) < size:
            # Never more than are still wanted, so that the stream stops where R's does.
            values = self._candidates(bits, size - len(drawn))
            drawn = np.concatenate([drawn, values[values < n]])
        return drawn

    def choose(self, n: int, size: int) -> Ints:
        """``sample.int(n, size) - 1``."""
        left = int(n)
        if size > left:
            raise ValueError(f"Cannot choose {size} of {n} items without replacement.")
        moved: dict[int, int] = {}
        chosen: list[int] = []
        while len(chosen) < size:
            bits = (left - 1).bit_length()
            # Never more than are still wanted, nor past the point where fewer bits will do.
            for place in self._candidates(bits, min(size - len(chosen), left - 2**bits // 2)).tolist():
                if place < left:
                    left -= 1
                    chosen.append(moved.get(place, place))
                    moved[place] = moved.pop(left, left)
        return np.array(chosen, dtype=np.intp)

    def integers_with_uniforms(self, n: int, size: int) -> tuple[Ints, Floats]:
        """``sample.int(n, 1) - 1`` and then ``runif(1)``, ``size`` times over."""
        bits = (int(n) - 1).bit_length()
        step, done = bits // 16 + 1, 0
        words, integers, uniforms = np.empty(0, dtype=np.int64), np.empty(size, dtype=np.int64), np.empty(size)
        while done < size:
            # Never more than are still wanted, so that the stream stops where R's does.
            words = np.r_[words, self._bits.random_raw((size - done) * (step + 1) - len(words)).astype(np.int64)]
            end = len(words) - step
            values = np.zeros(end, dtype=np.int64)
            for offset in range(step):
                values = values << 16 | words[offset : end + offset] >> 16
            values &= 2**bits - 1
            fits, place, starts = (values < n).tolist(), 0, []
            while place < end:
                if fits[place]:
                    starts.append(place)
                place += step + fits[place]
            integers[done : done + len(starts)] = values[starts]
            uniforms[done : done + len(starts)] = _as_uniform(words[step:][starts])
            words, done = words[place:], done + len(starts)
        return integers, uniforms

    def distinct(self, n: int, size: int) -> Ints:
        """``sample.int(n, size, useHash = TRUE) - 1``: a value that comes again is skipped."""
        seen: dict[int, None] = {}
        while len(seen) < size:
            seen |= dict.fromkeys(self.integers(n, size - len(seen)).tolist())
        return np.array(list(seen), dtype=np.int64)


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
    >>> from clustvar.rbase import sample, set_seed
    >>> set_seed(1)
    >>> print(sample(10, 3))  # as in R after set.seed(1)
    [9 4 7]
    """
    _shared.reset(seed)
