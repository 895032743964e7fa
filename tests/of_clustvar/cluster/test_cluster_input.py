"""What `cluster` makes of raw columns, and of bad arguments."""

import numpy as np
import pandas as pd
import pytest
from planted import groups_of, planted, true_groups

from clustvar import cluster

TABLE = planted(0, 200)
RNG = np.random.default_rng(0)
UNUSABLE = {
    "name": ([f"person {i}" for i in range(200)], "identifier"),
    "customer_id": (RNG.permutation(10_000)[:200], "identifier"),
    "RespId": (RNG.permutation(10_000)[:200], "identifier"),
    "player_id": ([f"p{i % 40}" for i in range(200)], "identifier"),
    "line": (np.arange(1, 201), "row numbers"),
    "remark": ([f"it was {i} times too slow for me" for i in range(200)], "free text"),
    "day": (pd.date_range("2020-01-01", periods=200), "dates"),
    "day as text": (pd.date_range("2020-01-01", periods=10).strftime("%d/%m/%Y").repeat(20), "dates"),
    "one": (1.0, "constant"),
    "nearly one": (np.where(RNG.random(200) < 0.5, 0.1 + 0.2, 0.3), "constant"),
    "same": ("yes", "constant"),
    "nothing": (np.nan, "empty"),
    "none": (None, "empty"),
    "blanks": (" ", "empty"),
    "two values": ([1.0, 2.0] + [np.nan] * 198, "only 2"),
    "tags": ([["a"]] * 200, "lists"),
    "wave": (RNG.random(200) * 1j, "complex"),
    "size": ([f"{i % 60} {'cm' if i % 2 else 'in'}" for i in range(200)], "cannot be read"),
    "thousands": ([f"{37 * i + 5:,}".replace(",", ".") for i in range(200)], "cannot be read"),
    "countdown": (-np.arange(200), "row numbers"),
}


def test_unusable_columns_are_left_out_with_their_reasons():
    raw = TABLE.assign(**{name: values for name, (values, _) in UNUSABLE.items()})
    before = raw.copy(deep=True)
    found = cluster(raw)
    assert list(found.left_out.index) == list(UNUSABLE)
    assert [name for name, (_, reason) in UNUSABLE.items() if reason not in found.left_out[name]] == []
    pd.testing.assert_series_equal(found.cluster, cluster(TABLE).cluster)
    pd.testing.assert_frame_equal(found.predict(raw), found.scores)
    pd.testing.assert_frame_equal(raw, before)


def test_ranks_sorted_amounts_and_names_that_only_resemble_identifiers_are_used():
    amounts = (TABLE.sort_values("g1_0") * 1e6).round()
    names = {"g1_1": "price_index", "g1_2": "Bid size", "g2_0": "number of rooms", "g2_1": "amount_paid"}
    assert cluster(amounts.rename(columns=names)).left_out.empty
    assert cluster(TABLE.rank()).left_out.empty


@pytest.mark.parametrize(
    "spelled",
    [
        lambda x: x.map("{:.4f}".format),
        lambda x: (5000 + 1000 * x).map("${:,.2f}".format),
        lambda x: x.map("{:.4f} %".format).str.replace(".", ","),
    ],
)
def test_numbers_as_text_are_read_with_a_caution(spelled):
    raw = TABLE.assign(g1_0=spelled(TABLE["g1_0"]).mask(TABLE.index < 4, "?"))
    found = cluster(raw)
    expected = cluster(TABLE.assign(g1_0=TABLE["g1_0"].mask(TABLE.index < 4)))
    np.testing.assert_allclose(found.scores, expected.scores, atol=0.01)
    assert "'g1_0', where '?' counted as missing" in found.cautions[0]


def test_other_types_of_numbers():
    raw = TABLE.assign(
        g1_0=pd.to_timedelta(TABLE["g1_0"], unit="D"),
        g1_1=TABLE["g1_1"].astype("Float64").mask(TABLE.index < 3),
        g1_2=(TABLE["g1_2"] > 0).astype(object).mask(TABLE.index < 3),
        g1_3=pd.cut(TABLE["g1_3"], 4, labels=["low", "fair", "good", "best"]),
        g2_0=TABLE["g2_0"].mask(TABLE.index < 3, np.inf),
    )
    found = cluster(raw)
    assert groups_of(found.cluster) == true_groups(TABLE)
    assert found.to_frame()["sign"].filter(like="g").eq(1).all()
    assert found.cautions == ["Infinite values counted as missing in 'g2_0'."]
    pd.testing.assert_frame_equal(found.predict(raw), found.scores)


def test_repeated_names_are_numbered():
    raw = TABLE.rename(columns={"g1_1": "g1_0"})
    found = cluster(raw)
    assert list(found.cluster.index[:2]) == ["g1_0", "g1_0.1"]
    pd.testing.assert_frame_equal(found.predict(raw), found.scores)


def test_arrays_go_by_position():
    values = np.column_stack([np.ones(200), TABLE])
    found = cluster(values)
    assert list(found.left_out.index) == ["V1"]
    np.testing.assert_allclose(found.predict(values[:5]), cluster(TABLE).scores[:5])


def test_drop_and_weights_by_name():
    weights = np.append(np.zeros(20), RNG.uniform(1, 2, 180))
    found = cluster(TABLE.assign(w=weights), weights="w", drop="x0")
    expected = cluster(TABLE.drop(columns="x0")[20:], weights=1000 * weights[20:])
    assert found.left_out.to_dict() == {"x0": "dropped on request"}
    pd.testing.assert_frame_equal(found.to_frame(), expected.to_frame())
    pd.testing.assert_frame_equal(found.scores[20:], expected.scores)
    assert found.scores.notna().all(axis=None)


@pytest.mark.parametrize("shape", [(3, 2), (4, 30), (50, 1), (50, 2)])
def test_the_smallest_tables(shape):
    found = cluster(np.random.default_rng(1).normal(size=shape))
    assert found.k == 0
    assert len(found.representatives()) == shape[1]
    assert "No group" in repr(found)


def test_a_matrix_with_a_constant_and_an_unknown_pair():
    raw = TABLE.assign(one=1.0, x0=TABLE["x0"][:100], x1=TABLE["x1"][100:])
    found = cluster(raw.corr(), matrix=True, n=200)
    assert groups_of(found.cluster) == true_groups(TABLE)
    assert found.left_out.to_dict() == {"one": "constant"}
    assert "'x0', 'x1'" in found.cautions[0]
    assert found.scores is None
    with pytest.raises(ValueError, match="only a matrix"):
        found.predict(raw)


def test_a_matrix_taken_as_rows_warns():
    with pytest.warns(UserWarning, match="matrix=True and n="):
        cluster(TABLE.corr())


@pytest.mark.parametrize(
    ("X", "options", "message"),
    [
        (TABLE, {"k": 8}, "k must be between 1 and 7"),
        (TABLE, {"k": 0}, "k must be between 1 and 7"),
        (TABLE, {"k": 1.5}, "whole number"),
        (TABLE, {"drop": ["y"]}, "drop names 'y'"),
        (TABLE, {"weights": "y"}, "weights names 'y'"),
        (TABLE, {"n": 200}, "behind a matrix"),
        (TABLE, {"matrix": True, "n": 200}, "square"),
        (TABLE[:2], {}, "too few rows"),
        (TABLE * 0, {}, "'g1_0': constant"),
        (TABLE.corr(), {"matrix": True}, "needs n="),
        (TABLE.corr(), {"matrix": True, "n": 200, "weights": np.ones(15)}, "weights need rows"),
        ([[1, 3], [3, 1]], {"matrix": True, "n": 200}, "correlation of 3"),
        (np.zeros((3, 50_001)), {}, "too large"),
    ],
)
def test_bad_arguments(X, options, message):
    with pytest.raises(ValueError, match=message):
        cluster(X, **options)


def test_a_matrix_that_no_table_could_have_gets_a_caution():
    matrix = TABLE.corr()
    matrix.iloc[0, 1] = matrix.iloc[1, 0] = -0.9
    assert "No table has" in cluster(matrix, matrix=True, n=200).cautions[0]


def test_an_integer_beyond_doubles_counts_as_infinite():
    raw = TABLE.assign(x0=pd.Series([10**400, *(i % 7 for i in range(199))], dtype=object))
    assert cluster(raw).cautions == ["Infinite values counted as missing in 'x0'."]


@pytest.mark.parametrize("n", [39_999, 79_997])
def test_a_factor_that_cycles_with_the_rows_keeps_its_link(n):
    phase = np.arange(n) % 4
    X = pd.DataFrame(np.random.default_rng(0).normal(size=(n, 2)) + 2 * (phase == 1)[:, None], columns=["a", "b"])
    assert cluster(X.assign(phase=np.array(list("pqrs"))[phase])).cluster.tolist() == [1, 1, 1]
