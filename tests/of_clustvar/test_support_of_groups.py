"""`support` for the result of `cluster`."""

import pickle

import numpy as np
import pytest
from planted import groups_of, planted

from clustcore.base.random_stream import Stream
from clustvar import cluster, report, stability, support

X = planted(1, n=200)
FOUND = cluster(X)


def test_planted_groups_come_back():
    again = support(FOUND, 20, seed=1)
    assert again.groups["size"].tolist() == [5, 4, 3]
    assert again.groups["recovered"].min() >= 0.9 and again.k_shares[3] >= 0.9
    assert again.members["cluster"].equals(FOUND.cluster)
    assert again.members["stays"].filter(like="g").min() == 1


def test_the_likeliest_chance_groups_do_not():
    shares = []
    for seed in range(5):
        noise = planted(seed, n=100, sizes=(), alone=20)
        closest = noise.corr().abs().where(~np.eye(20, dtype=bool)).stack().idxmax()
        again = support(cluster(noise, groups={"chance": list(closest)}), 10, seed=seed)
        shares.append([again.groups.loc["chance", "recovered"], again.k_shares.get(0, 0)])
    recovered, without_groups = np.mean(shares, axis=0)
    assert recovered < 0.15 and without_groups > 0.8


def test_the_figures_are_those_of_cluster_on_the_same_halves():
    weak = planted(2, n=160, loading=0.6)
    found = cluster(weak)
    halves = [cluster(weak.iloc[np.sort(Stream(seed).choose(160, 80))]) for seed in Stream(3).integers(2**31 - 1, 8)]
    again = support(found, 8, seed=3)
    for number in range(1, found.k + 1):
        own = set(found.cluster.index[found.cluster == number])
        rivals = [
            groups_of(half.cluster) | {frozenset([name]) for name in half.cluster.index[half.cluster == 0]}
            for half in halves
        ]
        best = np.array([max(len(own & other) / len(own | other) for other in each) for each in rivals])
        expected = [len(own), np.mean(best >= 0.75), np.mean(best == 1), best.mean()]
        assert again.groups.loc[number].tolist() == pytest.approx(expected)
    assert again.groups["exact"].min() < 1
    assert again.k_shares.to_dict() == {half.k: np.mean([other.k == half.k for other in halves]) for half in halves}


def test_workers_change_nothing():
    found = cluster(planted(2, n=160, loading=0.55))
    one, two = (support(found, 6, seed=1, n_jobs=n_jobs) for n_jobs in (1, 2))
    assert one.groups.equals(two.groups) and one.members.equals(two.members) and one.k_shares.equals(two.k_shares)


def test_a_key_is_judged_by_the_search_and_keeps_its_names():
    key = {"$\\x{$": list(X.filter(like="g1")), "mixed": ["g2_0", "g3_0"]}
    again = pickle.loads(pickle.dumps(support(cluster(X, groups=key), 5, seed=1)))
    assert again.groups["recovered"].to_dict() == {"$\\x{$": 1, "mixed": 0}
    assert "mixed" in repr(again) and "'g2_0'" in again.summary().loc["mixed", "members"]
    ax = again.plot()
    ax.figure.canvas.draw()
    assert [text.get_text() for text in ax.texts] == ["$\\x{$: 100% recovered", "mixed: 0% recovered", "alone"]
    assert [bar.get_height() for bar in again.plot("k").patches] == (100 * again.k_shares).tolist()


def test_another_number_of_groups_is_imposed_on_each_half():
    table = planted(1, sizes=(4, 4, 4), alone=0, loading=0.9)
    table[list(table.filter(like="g2"))] += 0.7 * table.filter(like="g1").mean(axis=1).to_numpy()[:, None]
    again = support(cluster(table)[2], 5, seed=1)
    assert again.groups["exact"].tolist() == [1, 1] and again.k_shares.idxmax() == 3
    assert "made to give 2 groups" in repr(again)


def test_what_cannot_be_resampled_is_refused():
    with pytest.raises(TypeError, match=r"matrix.*Call cluster on the table"):
        support(cluster(X.corr(), matrix=True, n=200))
    with pytest.raises(ValueError, match="multiscale is for trees"):
        support(FOUND, multiscale=True)
    with pytest.raises(ValueError, match="too few to halve"):
        support(cluster(X[:9]))
    with pytest.raises(ValueError, match=r"half of the rows. There, adjust"):
        support(cluster(X[:20].assign(batch=list("aabbccddeeffgghhiijj")), adjust=["batch", "x0", "x1"]), 2, seed=1)
    with pytest.raises(TypeError, match=r"use `support"):
        stability(FOUND)
    with pytest.raises(TypeError, match="support"):
        report(FOUND, support=support(FOUND, 2))
