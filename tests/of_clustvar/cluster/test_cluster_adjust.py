"""``adjust=`` in `cluster`."""

import pickle

import numpy as np
import pandas as pd
import pytest
from planted import groups_of, planted, true_groups

from clustvar import cluster
from clustvar.sklearn import Cluster

RNG = np.random.default_rng(0)
CLEAN = planted(0, alone=6)
BATCH = RNG.integers(5, size=400)
DOSE = RNG.lognormal(0, 0.6, 400)
TABLE = CLEAN + RNG.normal(size=(5, 18))[BATCH] + np.outer(DOSE, RNG.normal(size=18))
TABLE = TABLE.assign(batch=np.array(list("abcde"))[BATCH], dose=DOSE)
FOUND = cluster(TABLE, adjust=["batch", "dose"])


def test_a_batch_and_a_dose_hide_the_groups_until_they_are_removed():
    assert groups_of(cluster(TABLE, drop=["batch", "dose"]).cluster) != true_groups(CLEAN)
    assert groups_of(FOUND.cluster) == true_groups(CLEAN)
    assert FOUND.left_out.to_dict() == {"batch": "adjusted for", "dose": "adjusted for"}
    np.testing.assert_allclose(FOUND.scores.groupby(BATCH).mean(), 0, atol=1e-9)
    np.testing.assert_allclose(FOUND.scores.corrwith(TABLE["dose"]), 0, atol=1e-9)
    np.testing.assert_allclose(FOUND.scores.std(ddof=0), 1)


def test_new_rows_are_adjusted_alike():
    again = pickle.loads(pickle.dumps(FOUND))
    pd.testing.assert_frame_equal(again.predict(TABLE[:7]), FOUND.scores[:7])
    np.testing.assert_allclose(FOUND.predict(TABLE.iloc[3]), FOUND.scores[3:4])
    with pytest.raises(ValueError, match="newdata lacks 'dose'"):
        FOUND.predict(TABLE.drop(columns="dose"))
    with pytest.warns(UserWarning, match="did not see in 'batch'"):
        assert FOUND.predict(TABLE.assign(batch="new")).isna().all(axis=None)


def test_values_serve_as_names_do():
    apart = cluster(TABLE.drop(columns=["batch", "dose"]), adjust=TABLE[["batch", "dose"]])
    pd.testing.assert_frame_equal(apart.scores, FOUND.scores)
    coded = cluster(TABLE.assign(batch=BATCH), adjust=["batch", "dose"], kinds={"batch": "category"})
    pd.testing.assert_frame_equal(coded.scores, FOUND.scores)


def test_the_degrees_of_freedom_are_counted():
    pairs = pd.Series(np.arange(90) // 2).map("pair {}".format)
    tables = [planted(seed, 90, (), 20).assign(pair=pairs) for seed in range(20)]
    assert sum(cluster(table, adjust="pair").k > 0 for table in tables) <= 1


def test_a_date_is_a_trend():
    table = CLEAN.add(np.linspace(0, 6, 400), axis=0).assign(day=pd.date_range("2020-01-01", periods=400))
    assert groups_of(cluster(table, adjust="day").cluster) == true_groups(CLEAN)


def test_a_row_without_its_covariate_has_no_score():
    with pytest.warns(UserWarning, match="missing in 5 of 400 rows \\('dose'\\)"):
        found = cluster(TABLE.assign(dose=TABLE["dose"][5:]), adjust=["batch", "dose"])
    assert found.scores.isna().sum().tolist() == [5, 5, 5]


@pytest.mark.parametrize(
    ("adjust", "message"),
    [
        ("nope", "adjust names 'nope'"),
        (np.ones(400), "constant"),
        (np.arange(400).astype(str).astype(object) + "x", "adjust"),
    ],
)
def test_bad_covariates(adjust, message):
    with pytest.raises(ValueError, match=message):
        cluster(CLEAN, adjust=adjust)


def test_the_transformer_adjusts():
    model = pickle.loads(pickle.dumps(Cluster(adjust=["batch", "dose"]).fit(TABLE)))
    assert np.diag(np.corrcoef(model.transform(TABLE)[:, :3].T, FOUND.scores.T), 3).min() > 0.999
