"""PCAmix and splitmix keep the rows, names and levels of a mixed table."""

import pandas as pd

from clustofvar import PCAmix, data, splitmix

X = data("decathlon").iloc[:, :10]
WINE = data("wine")
Q, C = WINE.iloc[:, 2:29], WINE.iloc[:, :2]


def test_pcamix_predicts_its_own_rows_and_levels_may_share_names():
    answers = pd.DataFrame({"a": Q["Spice"] > Q["Spice"].median(), "b": Q["Fruity"] > Q["Fruity"].median()})
    result = PCAmix(Q, answers, graph=False)
    assert list(result.levels.coord.index) == ["a=False", "a=True", "b=False", "b=True"]
    pd.testing.assert_frame_equal(result.predict(Q, answers), result.ind.coord)


def test_splitmix_keeps_names_and_every_column():
    parts = splitmix(X.assign(order=pd.Categorical(X["100m"] > 11, ordered=True), flag=X["400m"] > 49))
    assert parts.X_quanti.columns[0] == "100m" and parts.col_qual.tolist() == [11, 12]
