"""Correspondence analysis, and two-way clustering of simulated data."""

import numpy as np
import pandas as pd
import pytest

from clustobs import CA, data, dist, twoway


def test_ca_distances_are_chi_squared():
    table = data("apples_sh").pref.to_numpy()
    profiles = table / table.sum(axis=1, keepdims=True) / np.sqrt(table.sum(axis=0) / table.sum())
    np.testing.assert_allclose(dist(CA(table, ncp=11, graph=False).row.coord), dist(profiles))


def simulated(seed):
    """404 people, 20 items scored 0 to 2. 16 people are high on the first four items; the last four are noise."""
    rng, group = np.random.default_rng(seed), np.arange(404) % 26 == 0
    latent = rng.normal(size=(404, 20))
    latent[:, :4] += np.where(group, 2.5, -2.0)[:, None]
    latent[:, 4:16] += 1.6 * rng.normal(size=(404, 1))
    return pd.DataFrame(np.digitize(latent, [-0.5, 0.8])), group


@pytest.mark.parametrize("seed", range(3))
def test_twoway_recovers_a_small_planted_group(seed):
    X, group = simulated(seed)
    first = twoway(X, doubling=(0, 2), seed=1)
    assert first.axes == 2 and first.scree.simulated.equals(twoway(X, doubling=(0, 2), seed=1).scree.simulated)
    assert ((first.col_quality > 0.5) == (np.arange(20) < 16)).all()
    strict, again = first.refit(seed=1), first.refit(supplementary=True, seed=1)
    assert strict.X.shape == ((first.row_quality > 0.5).sum(), 16) and again.X.shape == (404, 16)
    np.testing.assert_allclose(again.row_coord.loc[strict.row_coord.index], strict.row_coord, atol=1e-12)
    for result in (first, again):
        cut = result.cut(4, 2)
        found = result.profiles(4)[0].idxmax()
        assert ((cut.rows == found) == group).all() and (cut.cols == 1).tolist()[:5] == [True] * 4 + [False]


def test_poorly_represented_items_lie_at_the_margin():
    X, _ = simulated(0)
    result = twoway(X, doubling=(0, 2), axes=2)
    cells = result.plot(3, 2).axes[0]
    assert {label.get_text() for label in cells.get_xticklabels()[-4:]} == {"16", "17", "18", "19"}
    assert cells.images[0].get_array().sum() == X.sum().sum()


def test_twoway_can_answer_no_structure():
    with pytest.warns(UserWarning, match="no structure"):
        result = twoway(np.random.default_rng(0).integers(3, size=(404, 20)), doubling=(0, 2), seed=1)
    assert result.axes == 0 and result.row_tree is None and result.scree.plot().get_title() == "No structure"
    with pytest.raises(ValueError, match="pass axes="):
        result.cut(2)
