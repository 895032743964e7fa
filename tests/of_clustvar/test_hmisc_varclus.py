"""Hmisc's varclus and hoeffd, against R's answers, SciPy and the definitions."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from recorded import holes
from scipy.cluster.hierarchy import ward
from scipy.spatial.distance import squareform
from scipy.stats import spearmanr

import clustvar as cv
from clustcore.base.random_stream import stream_for
from clustcore.decisions.basis import basis
from clustcore.results.view import view_of
from clustvar.hmisc import hoeffd, varclus
from clustvar.hmisc._dummies import with_dummies
from clustvar.hmisc._joint_ranks import smaller_before

R = json.loads(Path(__file__).with_name("hmisc_answers.json").read_text())
ARRESTS = holes(cv.data("USArrests"), 7)
EVENTS = cv.data("decathlon").iloc[:, :10]


def assert_as_r(ours, theirs):
    assert_allclose(np.ravel(ours, order="F"), np.array(theirs, dtype=float), atol=1e-11)


@pytest.mark.parametrize("similarity", ["spearman", "pearson", "hoeffding", "bothpos", "ccbothpos"])
def test_each_similarity_is_rs_with_ties_and_holes(similarity):
    above = (ARRESTS.mean() < ARRESTS).astype(float).mask(ARRESTS.isna())
    tree = varclus(above if "both" in similarity else ARRESTS, similarity, method="average", trans="abs")
    assert_as_r(tree.sim, R[similarity]["sim"])
    assert_as_r(tree.n, R[similarity]["n"])
    assert_as_r([] if tree.hclust is None else tree.hclust.height, R[similarity]["height"])
    assert "Observations used for each pair" in repr(tree)


def test_factors_become_rs_dummies():
    tree = varclus(cv.data("wine").iloc[:, :7])
    assert tree.sim.columns.tolist() == R["wine"]["names"]
    assert_as_r(tree.hclust.height, R["wine"]["height"])


def test_ordered_factors_booleans_and_their_holes():
    grade = pd.Categorical([1, 2, 3, 4, 5, None], ordered=True)
    values, names, _ = with_dummies(pd.DataFrame({"o": grade, "b": [True, False, None, True, True, False]}))
    assert names.tolist() == ["o.L", "o.Q", "o.C", "o^4", "bTRUE"]
    assert_as_r(values[:5, :4], R["poly"]["5"])
    assert values[0, 1] == values[4, 1]
    assert np.isnan(values[5, :4]).all()
    assert_allclose(values[:, 4], [1, 0, np.nan, 1, 1, 0])


@pytest.mark.parametrize("field", ["D", "n", "P", "aad", "maxad"])
def test_hoeffd_is_rs(field):
    assert_as_r(hoeffd(ARRESTS)[field], R["hoeffd"][field])


@pytest.mark.parametrize("n", [1, 2, 63, 64, 65, 128, 129, 257, 1000])
def test_smaller_values_are_counted_as_by_brute_force(n):
    rng = np.random.default_rng(n)
    sequences = np.array([rng.permutation(n) for _ in range(3)])
    for sequence, counts in zip(sequences, smaller_before(sequences)):
        assert counts[sequence].tolist() == np.tril(sequence[:, None] > sequence).sum(axis=1).tolist()


def test_d_follows_its_definition_with_many_ties_and_holes():
    rng = np.random.default_rng(1)
    table = pd.DataFrame(rng.integers(0, [2, 9, 10**9], size=(300, 3))).mask(rng.random((300, 3)) < 0.2)
    D = hoeffd(table).D
    for i, j in [(0, 1), (0, 2), (1, 2)]:
        x, y = table[[i, j]].dropna().to_numpy().T
        n = len(x)
        below_x = (np.sign(x[:, None] - x) + 1 - np.eye(n)) / 2
        below_y = (np.sign(y[:, None] - y) + 1 - np.eye(n)) / 2
        a, b, c = below_x.sum(axis=1), below_y.sum(axis=1), (below_x * below_y).sum(axis=1)
        terms = a * (a - 1) * b * (b - 1) - 2 * (n - 2) * (a - 1) * (b - 1) * c + (n - 2) * (n - 3) * c * (c - 1)
        assert D.iloc[i, j] == pytest.approx(30 * terms.sum() / np.prod(n - np.arange(5.0)), abs=1e-12)


def test_hoeffd_takes_two_parts_and_marks_short_pairs():
    assert hoeffd(ARRESTS.iloc[:, :3], ARRESTS["Rape"]).D.equals(hoeffd(ARRESTS).D)
    short = hoeffd([1, 2, 3, 4, np.nan], [2, 1, 4, 3, 5])
    assert np.isnan([short.D.loc["x", "y"], short.P.loc["x", "y"]]).all()
    with pytest.raises(ValueError, match="rows of x"):
        hoeffd(ARRESTS["Murder"], ARRESTS["Rape"].iloc[::-1])
    with pytest.warns(UserWarning, match="constant column: 'one'"):
        hoeffd(EVENTS.assign(one=1))


def test_scikit_learns_recipe_is_one_call():
    expected = ward(squareform(1 - np.abs(spearmanr(EVENTS).statistic), checks=False))
    assert_allclose(cv.to_linkage(varclus(EVENTS, method="ward.D2", trans="abs")), expected, atol=1e-12)


def test_a_given_matrix_is_not_transformed():
    tree = varclus(EVENTS)
    assert_allclose(varclus(tree.sim, type="similarity.matrix").hclust.height, tree.hclust.height)


def test_a_cut_at_a_similarity_keeps_only_pairs_that_similar():
    tree = varclus(EVENTS)
    for least in (0.05, 0.2, 0.4, tree.sim.loc["Shot.put", "Discus"]):
        clusters = tree.cut(similarity=least).to_numpy()
        assert tree.sim.to_numpy()[clusters[:, None] == clusters].min() >= least
        coarser = tree.cut(tree.k_at(least) - 1).to_numpy()
        assert tree.sim.to_numpy()[coarser[:, None] == coarser].min() < least


@pytest.mark.parametrize("horiz", [False, True])
def test_the_axis_shows_similarity(horiz):
    tree = varclus(EVENTS)
    for ax in (tree.plot(similarity=0.3, horiz=horiz), cv.support(tree, B=3, seed=1).plot(horiz=horiz)):
        axis = ax.xaxis if horiz else ax.yaxis
        assert axis.get_label_text() == "Spearman ρ²"
        assert len(axis.get_ticklocs()) > 2
        assert_allclose([float(text.get_text()) for text in axis.get_ticklabels()], 1 - axis.get_ticklocs(), atol=1e-12)


@pytest.mark.parametrize("similarity", ["spearman", "pearson"])
def test_the_table_of_variables_describes_the_first_components(similarity):
    tree = pickle.loads(pickle.dumps(varclus(EVENTS, similarity)))
    table = tree.to_frame(3)
    analysed = EVENTS.rank() if similarity == "spearman" else EVENTS
    for _, members in table.groupby("cluster"):
        block = analysed[members.index]
        component = np.linalg.svd((block - block.mean()) / block.std())[0][:, 0]
        assert_allclose(members["r2_own"], block.corrwith(pd.Series(component, index=block.index)) ** 2)


def test_support_counts_the_trees_of_the_resamples():
    options = {"method": "average", "trans": "abs"}
    edges = cv.support(varclus(EVENTS, **options), B=10, seed=1).edges
    stream = stream_for(1)
    counts = np.zeros(len(edges))
    for _ in range(10):
        again = varclus(EVENTS.iloc[stream.integers(41, 41)], **options)
        cuts = [again.cut(k) for k in range(1, 10)]
        clusters = {tuple(part.index) for cut in cuts for _, part in cut.groupby(cut)}
        counts += [members in clusters for members in edges["members"]]
    assert_allclose(edges["bp"], counts / 10)


def test_only_positive_values_count_as_present():
    assert varclus(pd.DataFrame({"a": [-2, 3, 1, 0], "b": [-1, 5, -1, 1]}), "bothpos").sim.loc["a", "b"] == 0.25


APART = pd.DataFrame({"a": [1, 2, 3, None, None, None], "b": [None, None, None, 1, 2, 3]})


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: varclus(EVENTS.assign(one=1)), "constant.*'one'"),
        (lambda: varclus(EVENTS.assign(one="a")), "one level: 'one'"),
        (lambda: varclus(APART), "between 'a' and 'b': they share 0 rows"),
        (lambda: varclus(EVENTS.head(4)), "too few rows"),
        (lambda: varclus(EVENTS[["100m"]]), "too few variables"),
        (lambda: varclus(EVENTS, method="wart"), "method"),
        (lambda: varclus(EVENTS.assign(g=["a", "b"] * 20 + ["a"], gb=range(41))), "another's name: 'gb'"),
        (lambda: varclus(EVENTS, type="similarity.matrix"), "square"),
        (lambda: varclus(EVENTS.cov(), type="similarity.matrix"), "above 1"),
        (lambda: varclus(EVENTS.mean() < EVENTS, "ccbothpos").plot(), "no tree"),
        (lambda: varclus(EVENTS).cut(2, similarity=0.5), "either k"),
        (lambda: varclus(np.zeros((5, 20_000))), "GiB"),
        (lambda: hoeffd(np.zeros((1000, 7000), dtype=np.int8)), "too many to rank"),
    ],
)
def test_bad_input_is_refused(call, words):
    with pytest.raises(ValueError, match=words):
        call()


@pytest.mark.parametrize("table", [EVENTS, holes(EVENTS, 3)])
def test_choose_k_weighs_merges_by_the_variance_that_they_lose(table):
    tree = varclus(table)
    correlations = table.corr("spearman")
    explained = [
        sum(np.linalg.eigvalsh(correlations.loc[part.index, part.index])[-1] for _, part in cut.groupby(cut))
        for cut in map(tree.cut, range(1, 11))
    ]
    assert_allclose(cv.choose_k(tree).evidence["height"].iloc[:-1], np.diff(explained))


def test_signs_are_those_of_the_correlations_with_the_scores():
    view = view_of(varclus(EVENTS))
    own_scores = view.scores(3).to_numpy()[:, view.labels(3)]
    expected = np.sign((EVENTS.rank().to_numpy() * own_scores).sum(axis=0))
    assert set(expected) == {-1, 1}
    assert view.signs(3).tolist() == expected.tolist()


def test_with_signs_kept_an_opposite_cluster_is_not_the_next_closest():
    generator = np.random.default_rng(0)
    common = generator.normal(size=(200, 1)) * [1, 1, -1, -1]
    X = pd.DataFrame(common + 0.4 * generator.normal(size=(200, 4)), columns=list("abcd"))
    assert (varclus(X, trans="abs").to_frame(2)["r2_next"] > 0.5).all()
    assert (varclus(X, trans="none").to_frame(2)["r2_next"] == 0).all()


def test_the_view_tells_of_holes():
    X = cv.data("USArrests")
    X.iloc[:3, 0] = np.nan
    tree = varclus(X)
    assert view_of(tree).missing().counts.to_dict() == {"Murder": 3}
    assert not [caution for caution in tree.cautions if "missing" in caution]
    assert "compared on the rows that have both" in " ".join(basis(view_of(tree)))
