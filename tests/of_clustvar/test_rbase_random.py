"""Draws against those of R 4.2."""

import numpy as np
import pandas as pd
import pytest

from clustcore.base.random_stream import Stream
from clustvar.rbase import rnorm, runif, sample, set_seed

# After set.seed(7): length(x), sum(x * seq_along(x)), and the next runif(1).
R = [
    (lambda: sample(10), 10, 288, 0.45344777009449899),
    (lambda: sample(41, 0.7 * 41), 28, 8055, 0.49807613343000412),
    (lambda: sample(70000), 70000, 85752445161504, 0.23399095190688968),
    (lambda: sample(2e7, 20000), 20000, 2013606958422389, 0.6572500946931541),
    (lambda: sample(1e7, 50), 50, 6088681626, 0.26908448408357799),
    (lambda: sample(1e15, 5, True), 5, 10917802801406288, 0.63944894191808999),
    (lambda: sample([5, 7, 9], 2), 2, 17, 0.11569777876138687),
    (lambda: sample(1), 1, 1, 0.39774545328691602),
    (lambda: sample(7, 300, True, 1 + np.arange(7) * 13 % 3), 300, 197346, 0.36103470018133521),
    (lambda: sample(7, 3, False, 1 + np.arange(7) * 13 % 3), 3, 22, 0.069748678710311651),
    (lambda: sample(7, 1, False, 1 + np.arange(7) * 13 % 3), 1, 1, 0.39774545328691602),
    (lambda: sample(150, 300, True, 1 + np.arange(150) * 13 % 4), 300, 3469322, 0.36103470018133521),
    (lambda: sample(150, 75, False, 1 + np.arange(150) * 13 % 4), 75, 214923, 0.56772242952138186),
    (lambda: sample(150, 1, False, 1 + np.arange(150) * 13 % 4), 1, 133, 0.39774545328691602),
    (lambda: sample(200, 300, True, 1 + np.arange(200) * 13 % 1), 300, 4803496, 0.36103470018133521),
    (lambda: sample(200, 100, False, 1 + np.arange(200) * 13 % 1), 100, 512165, 0.39637458533979952),
    (lambda: sample(200, 1, False, 1 + np.arange(200) * 13 % 1), 1, 199, 0.39774545328691602),
    (lambda: sample(201, 300, True, 1 + np.arange(201) * 13 % 1), 300, 4655990, 0.83899233932606876),
    (lambda: sample(201, 100, False, 1 + np.arange(201) * 13 % 1), 100, 514804, 0.39637458533979952),
    (lambda: sample(201, 1, False, 1 + np.arange(201) * 13 % 1), 1, 200, 0.39774545328691602),
    (lambda: sample(500, 300, True, 1 + np.arange(500) * 13 % 7), 300, 12424668, 0.78704172768630087),
    (lambda: sample(500, 250, False, 1 + np.arange(500) * 13 % 7), 250, 8290516, 0.93739298055879772),
    (lambda: sample(500, 1, False, 1 + np.arange(500) * 13 % 7), 1, 337, 0.39774545328691602),
    (lambda: sample(500, 300, True, 1 + np.arange(500) * 13 % 1000), 300, 12520988, 0.78704172768630087),
    (lambda: sample(500, 250, False, 1 + np.arange(500) * 13 % 1000), 250, 8260374, 0.93739298055879772),
    (lambda: sample(500, 1, False, 1 + np.arange(500) * 13 % 1000), 1, 393, 0.39774545328691602),
    (lambda: sample(40000, 300, True, 1 + np.arange(40000) * 13 % 9), 300, 900167104, 0.17614701553247869),
    (lambda: sample(40000, 250, False, 1 + np.arange(40000) * 13 % 9), 250, 632457482, 0.93739298055879772),
    (lambda: sample(40000, 1, False, 1 + np.arange(40000) * 13 % 9), 1, 22753, 0.39774545328691602),
    (lambda: rnorm(1000), 1000, -13925.708016453531, 0.89372538146562874),
    (lambda: rnorm(7, [1, 2], [1, 0, 3]), 7, 14.523145471298713, 0.17174807679839432),
    (lambda: runif(7, [0, 1], [1, 1, 3]), 7, 19.690337149892002, 0.79201042582280934),
    (lambda: runif([4, 4, 4]), 3, 2.1314935407135636, 0.069748678710311651),
]


@pytest.mark.parametrize(("draw", "length", "total", "following"), R)
def test_the_draws_and_the_place_in_the_stream_are_those_of_r(draw, length, total, following):
    set_seed(7)
    x = draw()
    assert len(x) == length
    assert x @ np.arange(1.0, length + 1) == pytest.approx(total, rel=1e-13)
    assert runif(1)[0] == following


def test_a_word_of_zero_does_not_give_zero():
    stream = Stream()
    key = np.r_[1, np.zeros(623)].astype(np.uint32)
    stream._bits.state = {"bit_generator": "MT19937", "state": {"key": key, "pos": 1}}
    assert stream.uniform(1)[0] == pytest.approx(0.5 / (2**32 - 1), rel=1e-15, abs=0)


def test_a_series_keeps_its_labels():
    assert sample(pd.Series(range(10), list("abcdefghij")), 3, seed=1).to_dict() == {"i": 8, "d": 3, "g": 6}


def test_surprises_of_r_come_with_a_warning():
    with pytest.warns(UserWarning, match="from 1 to 10"):
        assert sample([10], 3, seed=1).tolist() == [9, 4, 7]
    with pytest.warns(UserWarning, match="NaN"):
        np.testing.assert_equal(rnorm(2, sd=[-1, 1], seed=1), [np.nan, *rnorm(1, seed=1)])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [((3, 4), "replace=True"), ((3, 2, False, [1, 0, 0]), "only 1 positive"), ((pd.DataFrame([1]),), "iloc")],
)
def test_impossible_draws_are_refused(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        sample(*arguments)
