"""What the pickles of `cluster` and `Cluster` hold."""

import pickle
import pickletools
import warnings

import numpy as np
import pandas as pd
import pytest
from planted import planted

from clustvar import cluster, report
from clustvar.sklearn import Cluster


def raw(n, sizes=(5, 4, 3)):
    table = planted(0, n, sizes)
    table["g1_0"] = pd.qcut(table["g1_0"], 4, labels=list("cadb")).astype(str)
    table["g2_0"] = (40 + 10 * table["g2_0"]).round()
    table["g2_1"] = np.exp(2 * table["g2_1"])
    table["g2_2"] = table["g2_2"].mask(table.index % 7 == 0)
    return table.set_axis([f"person {i}" for i in range(n)])


def modules_of_ours(content):
    texts = {value for _, value, _ in pickletools.genops(content) if isinstance(value, str)}
    return {text for text in texts if text.startswith(("clustvar.", "clustcore.", "clustofvar."))}, texts


def arrays_in(value):
    """The numbers of every array in its pickle."""
    buffers = []
    pickle.dumps(value, protocol=5, buffer_callback=buffers.append)
    return [np.frombuffer(each.raw(), dtype=float) for each in buffers if memoryview(each).format == "d"]


@pytest.mark.parametrize("kind", ["rows", "faulty rows", "matrix"])
def test_a_result_names_no_class_of_ours_but_its_own(kind):
    table = pd.concat([raw(200)] * (2 if kind == "faulty rows" else 1))
    found = cluster(planted(0).corr(), matrix=True, n=400) if kind == "matrix" else cluster(table)
    used = (repr(found), found.cautions, found.scores, found[2].by_cluster(), found.pairs, found.columns)
    content = pickle.dumps(found)
    modules, texts = modules_of_ours(content)
    assert modules == {type(found).__module__}
    assert "GroupsView" not in texts
    again = pickle.loads(content)
    assert (repr(again), again.cautions) == used[:2]


@pytest.mark.parametrize(("n", "sizes"), [(600, (5, 4, 3)), (60, (50, 30))])
def test_a_pickled_transformer_holds_no_rows_and_transforms_alike(n, sizes, tmp_path):
    table = raw(n, sizes)
    model = Cluster().set_output(transform="pandas").fit(table)
    before = model.transform(table)
    assert b"person" not in pickle.dumps(model)
    stored = arrays_in(model)
    assert np.isin(table["g1_1"], np.concatenate(stored)).mean() < 0.3
    # Nor the ranks of a column, in any array that has a cell for each row and column.
    ranks = table["g1_1"].rank()
    for cells in (each for each in stored if each.size == table.size):
        for columns in (cells.reshape(n, -1), cells.reshape(-1, n).T):
            assert pd.DataFrame(columns).rank().corrwith(ranks.reset_index(drop=True)).abs().max() < 0.9

    again = pickle.loads(pickle.dumps(model))
    with warnings.catch_warnings(action="error"):
        pd.testing.assert_frame_equal(again.transform(table), before, check_exact=True)
    assert again.result_.scores is None
    pd.testing.assert_frame_equal(again.result_.to_frame(), model.result_.to_frame())
    pd.testing.assert_frame_equal(again.result_.by_cluster(), model.result_.by_cluster())
    assert "Group 2" in repr(again.result_)
    report(again.result_, tmp_path / "groups.html")
    assert "g1_1" in (tmp_path / "groups.html").read_text(encoding="utf-8")


def test_a_pickled_transformer_does_not_grow_with_the_rows():
    small, large = (len(pickle.dumps(Cluster().fit(raw(n)))) for n in (1000, 10_000))
    assert large - small < 9000 / 4  # A few more quantiles, not even a byte for each row.
