"""`support` against sets of names from trees that are grown again through the public functions."""

import json
import pickle
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

from clustcore.base.random_stream import Stream
from clustcore.numerics.tree_layout import Layout
from clustcore.results.view import view_of
from clustobs import dist, hclust
from clustofvar import cutreevar, hclustvar, hclustvar2
from clustvar import support
from clustvar._support import bootstrap
from clustvar._support.matching import Cuts, shared_merges
from clustvar._support.multiscale import fit_scales, sample_sizes
from clustvarlv import CLV, LCLV, CLV_kmeans

# pvclust::msfit on simulated counts: au, its standard error, bp, v, c and pchi.
MSFIT = json.loads(Path(__file__).with_name("support_msfit.json").read_text())


def planted(n=40, groups=2, noise=3, strength=1.0):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(n, 3 * groups + noise))
    values[:, : 3 * groups] += strength * rng.normal(size=(n, groups)).repeat(3, axis=1)
    return pd.DataFrame(values).add_prefix("v")


def clusters(merge, leaves):
    made = []
    for pair in merge:
        made.append(frozenset().union(*(leaves[-j - 1] if j < 0 else made[j - 1] for j in pair)))
    return made


def cut(merge, k):
    leaves = [frozenset([j]) for j in range(len(merge) + 1)]
    sets = leaves + clusters(merge[: len(leaves) - k], leaves)
    return [a for a in sets if not any(a < b for b in sets)]


def random_merge(rng, p):
    live, merge = list(range(-p, 0)), []
    for step in range(1, p):
        merge.append([live.pop(rng.integers(len(live))) for _ in range(2)])
        live.append(step)
    return np.array(merge)


def stays(original, others, k):
    total = np.zeros(len(original) + 1)
    for other in others:
        again = cut(other, k)
        for cluster in cut(original, k):
            pieces = [cluster & group for group in again]
            largest = [piece for piece in pieces if len(piece) == max(map(len, pieces))]
            for piece in largest:
                total[list(piece)] += (cluster in again) if len(cluster) == 1 else (len(piece) > 1) / len(largest)
    return total / len(others)


@pytest.mark.parametrize("p", [2, 3, 5, 8])
def test_matching_and_staying_on_random_trees(p):
    rng, leaves = np.random.default_rng(p), [{j} for j in range(p)]
    for _ in range(20):
        first, *others = (random_merge(rng, p) for _ in range(15))
        for other in others:
            expected = [i for i, a in enumerate(clusters(first, leaves)) if a in clusters(other, leaves)]
            assert sorted(shared_merges(Layout(first), Layout(other))) == expected
        for k in range(1, p + 1):
            found = Cuts.of([Layout(other) for other in others]).staying(Layout(first).memberships(k), k)
            assert found == pytest.approx(stays(first, others, k))


@pytest.mark.parametrize("p", [127, 128, 129, 300])
def test_small_integers_hold_every_cut(p):
    layout = Layout(random_merge(np.random.default_rng(p), p))
    for k in (1, 2, p // 2, p):
        assert (Cuts.of([layout]).staying(layout.memberships(k), k) == 1).all()


X = planted()
FACTORS = pd.DataFrame({"f": np.where(X["v0"] > 0, "a", "b"), "g": list("abcd") * 10})
WEIGHTS, EXTERNAL = np.linspace(0.2, 3, 40), np.random.default_rng(1).normal(size=(40, 3))
HOLES = X.mask(np.random.default_rng(2).random(X.shape) < 0.05)
INIT = [3, 3, 1, 2, 4, 4, 5, 6, 1]


def take(table, rows):
    return table.iloc[rows].reset_index(drop=True)


GROWERS = {
    "numeric": lambda rows: hclustvar(take(X, rows)),
    "mixed": lambda rows: hclustvar(take(X, rows), take(FACTORS, rows)),
    "weighted": lambda rows: hclustvar(take(X, rows), weights=WEIGHTS[rows]),
    "init": lambda rows: hclustvar(take(X, rows), init=INIT),
    "directional": lambda rows: CLV(take(X, rows), method=1, nmax=2, graph=False),
    "local": lambda rows: CLV(take(X, rows), method=2, sX=False, nmax=2, graph=False),
    "Xr": lambda rows: CLV(take(X, rows), Xr=EXTERNAL[rows], method=1, nmax=2, graph=False),
    "Xu": lambda rows: CLV(take(X, rows), Xu=EXTERNAL[:9], method=2, nmax=2, graph=False),
    "holes": lambda rows: CLV(take(HOLES, rows), method=1, nmax=2, graph=False),
    "LCLV": lambda rows: LCLV(take(X, rows), EXTERNAL[rows], EXTERNAL[:9], nmax=2),
}


@pytest.mark.parametrize("name", GROWERS)
def test_shares_are_those_of_trees_grown_one_by_one(name):
    grow, stream = GROWERS[name], Stream(5)
    result = grow(np.arange(40))
    view, found = view_of(result), support(result, 12, seed=5)
    others = [view_of(grow(stream.integers(40, 40))).tree.merge for _ in range(12)]
    leaves = [set(view.names[view.leaves() == leaf]) for leaf in range(view.tree.n_leaves)]
    sets = clusters(view.tree.merge, leaves)
    bp = np.array([np.mean([a in clusters(other, leaves) for other in others]) for a in sets])
    assert list(found.edges.index) == list(range(1, len(leaves)))
    assert list(map(frozenset, found.edges["members"])) == sets
    assert list(found.edges["size"]) == list(map(len, sets))
    assert found.edges["height"].to_numpy() == pytest.approx(view.tree.height)
    assert found.edges["bp"].to_numpy() == pytest.approx(bp)
    assert found.edges["se_bp"].to_numpy() == pytest.approx(np.sqrt(bp * (1 - bp) / 12))
    assert found.variables(K=4)["stays"].to_numpy() == pytest.approx(stays(view.tree.merge, others, 4)[view.leaves()])
    if name in ("numeric", "mixed", "weighted", "init"):
        assert list(found.variables(4)["cluster"]) == list(cutreevar(result, 4).cluster)


@pytest.mark.parametrize("case", MSFIT)
def test_the_fit_is_pvclusts(case):
    sizes = sample_sizes(case["n"])
    assert sizes.tolist() == case["sizes"]
    fit = fit_scales(np.array(case["counts"]) / case["B"], sizes / case["n"], case["B"])
    expected = case["fit"] if any(case["fit"][3:]) else [*case["fit"][:3], np.nan, np.nan, np.nan]
    assert list(fit) == pytest.approx(expected, abs=1e-11, nan_ok=True)


def test_every_scale_is_counted_and_bp_stays_the_plain_share():
    tree, stream, leaves = hclustvar(X), Stream(3), [{name} for name in X]
    found = support(tree, 6, multiscale=True, seed=3)
    assert list(found.counts) == list(range(20, 57, 4))
    for size in [40, *found.counts.columns.drop(40)]:
        others = [clusters(hclustvar(take(X, stream.integers(40, size))).merge, leaves) for _ in range(6)]
        assert list(found.counts[size]) == [sum(a in other for other in others) for a in clusters(tree.merge, leaves)]
    assert found.edges["bp"].equals(support(tree, 6, seed=3).edges["bp"])
    assert list(found.edges["au"]) == [fit_scales(c / 6, np.arange(20, 57, 4) / 40, 6).au for c in found.counts.values]


def test_workers_batches_and_pickling_change_nothing(monkeypatch):
    tree = GROWERS["local"](np.arange(40))
    first = support(tree, 8, multiscale=True, seed=1)
    others = [support(tree, 8, multiscale=True, seed=1, n_jobs=2), pickle.loads(pickle.dumps(first))]
    monkeypatch.setattr(bootstrap, "ROWS_AT_ONCE", 130)
    for other in [*others, support(tree, 8, multiscale=True, seed=1)]:
        assert other.edges.equals(first.edges) and other.variables(3).equals(first.variables(3))


def test_pick_finds_the_planted_groups_and_no_noise():
    found = support(hclustvar(planted(200, noise=6, strength=1.5)), 100, seed=1)
    assert sorted(found.pick()["members"]) == [("v0", "v1", "v2"), ("v3", "v4", "v5")]
    for alpha in (0, 0.2, 0.5, 1):
        above = [set(row.members) for row in found.edges.iloc[:-1].itertuples() if row.bp >= alpha]
        assert list(map(set, found.pick(alpha, max_only=False)["members"])) == above
        assert list(map(set, found.pick(alpha)["members"])) == [a for a in above if not any(a < b for b in above)]
    assert found.summary()["bp"].is_monotonic_decreasing and len(found.summary()) == 10
    assert "100 resamples of 200 rows" in repr(found) and "<table" in found._repr_html_()


def test_pick_warns_of_an_au_that_rests_on_few_counts():
    found = support(hclustvar(X), 5, multiscale=True, seed=1)
    found.edges.loc[7, ["au", "bp"]] = 0.99, 0.01
    with pytest.warns(UserWarning, match="bp is below 0.05: 7"):
        assert 7 in found.pick().index


def test_two_variables_have_nothing_to_pick():
    found = support(CLV(X.iloc[:, :2], method=1, nmax=2, graph=False), 5, multiscale=True, seed=1)
    assert found.edges[["bp", "au"]].to_numpy().tolist() == [[1, 1]]
    assert found.pick().empty and "0 of 0" in repr(found) and not found.plot().texts


def test_one_warning_for_all_redrawn_samples():
    with pytest.warns(UserWarning, match="drawn again.*'rare'") as caught:
        support(hclustvar(X.assign(rare=np.arange(40) // 39)), 10, multiscale=True, seed=1)
    assert len(caught) == 1
    assert caught[0].message.columns == ["rare"]


def test_errors():
    tree = hclustvar(X)
    with pytest.raises(TypeError, match="grown from a matrix"):
        support(hclustvar2(X.corr()))
    for other in (X, cutreevar(tree, 2), hclust(dist(X)), CLV_kmeans(X, method=1, clust=2)):
        with pytest.raises(TypeError, match="tree must be the result of hclustvar, CLV"):
            support(other)
    found = support(tree, 3, seed=1)
    for call, message in [
        (lambda: support(tree, 0), "B must be at least 1"),
        (lambda: support(tree, multiscale="no"), "multiscale must be"),
        (lambda: support(hclustvar(X[:5]), multiscale=True), "Leave out multiscale"),
        (found.variables, "k is missing"),
        (lambda: found.variables(10), "k must be between 1 and 9"),
        (lambda: found.pick(95), "alpha must be between"),
        (lambda: found.pick(pv="au"), "multiscale=True"),
        (lambda: found.plot(least=70), "least must be between"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


@pytest.mark.parametrize("horiz", [False, True])
def test_sixty_leaves_get_every_figure_and_none_touch(horiz):
    found = support(hclustvar(planted(groups=14, noise=18)), 5, multiscale=True, seed=1)
    ax = found.plot(horiz=horiz)
    ax.figure.draw_without_rendering()
    texts = [text for text in ax.texts if text.get_text()]
    expected = [(row.height, f"{100 * x:.0f}") for row in found.edges[:-1].itertuples() for x in (row.au, row.bp)]
    assert sorted((text.xy[not horiz], text.get_text()) for text in texts) == sorted(expected)
    boxes = [Text.get_window_extent(text).padded(-1) for text in [*texts, *ax.get_legend().get_texts()]]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert [text.get_text()[:2] for text in ax.get_legend().get_texts()] == ["au", "bp"]


def test_the_key_counts_the_figures_without_room():
    from matplotlib import pyplot

    found = support(hclustvar(planted(groups=30, strength=2)), 3, seed=1)
    ax = found.plot(ax=pyplot.subplots(figsize=(2, 2))[1])
    assert ax.get_legend().get_texts()[-1].get_text() == f"{91 - sum(bool(t.get_text()) for t in ax.texts)} not shown"
    assert {text.get_text() for text in found.plot(least=1).texts} - {""} == {"100"}
