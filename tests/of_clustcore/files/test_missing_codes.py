"""Codes for missing below a column's range, and scales that only look like them."""

import numpy as np
import pandas as pd
import pytest

from clustcore.columns.missing_codes import low_codes
from clustofvar import read_table

RANGES = {
    "years": lambda rng, n: rng.integers(1990, 2021, n),
    "ratings": lambda rng, n: rng.integers(1, 6, n),
    "yes or no": lambda rng, n: rng.integers(1, 3, n),
    "ages": lambda rng, n: rng.integers(18, 90, n),
    "counts": lambda rng, n: np.append(rng.geometric(0.4, n - 1) - 1, 6),
    "distances": lambda rng, n: rng.exponential(5, n).round(2),
}


def missing_codes(frame):
    found = {name: low_codes(column.dropna().to_numpy(float)) for name, column in frame.items()}
    return {name: codes for name, codes in found.items() if codes}


@pytest.mark.parametrize("codes", [[-1], [-9], [-99], [-9, -8, -7, -1], [-999, -99]])
@pytest.mark.parametrize("kind", RANGES)
def test_codes_are_found(kind, codes):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({j: [*RANGES[kind](rng, 200), *codes * 3, np.nan] for j in range(10)})
    assert missing_codes(frame) == dict.fromkeys(range(10), codes)


@pytest.mark.parametrize("n", [12, 50, 1000])
@pytest.mark.parametrize("scale", [[-1, 1], [-1, 0, 1], range(-2, 3), range(-3, 4), range(-1, 3), [-1, 0]])
def test_a_scale_has_no_codes(scale, n):
    values = np.random.default_rng(0).choice(scale, (n, 30))
    assert not missing_codes(pd.DataFrame(np.vstack([values, np.tile(scale, (30, 1)).T])))


@pytest.mark.parametrize("scale", [[-2, -1, 1, 2], [-3, -1, 1, 3], range(-5, 6), range(-9, 30)])
def test_a_wide_scale_has_none_either(scale):
    assert not missing_codes(pd.DataFrame(np.random.default_rng(0).choice(scale, (300, 30))))


@pytest.mark.parametrize(("mean", "spread", "digits"), [(0, 1, 0), (3, 1.5, 0), (8, 4, 0), (1, 1, 1)])
def test_a_tail_is_seldom_taken_for_a_code(mean, spread, digits):
    values = np.random.default_rng(0).normal(mean, spread, (100, 500)).round(digits)
    assert len(missing_codes(pd.DataFrame(values))) <= 10


def test_the_advice_works(tmp_path):
    path = tmp_path / "t.csv"
    path.write_text("year,change\n1999,-1\n2004,0\n-1,1\n2011,-1\n")
    with pytest.warns(UserWarning, match=r"column 'year' has -1\..*na_values=\{'year': -1\}"):
        read_table(path)
    assert read_table(path, na_values={"year": -1}).isna().sum().tolist() == [1, 0]
