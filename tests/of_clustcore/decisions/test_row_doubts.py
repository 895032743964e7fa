"""Rows that make groups out of unrelated columns are found, and clean tables hear nothing."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from clustcore.decisions.row_doubts import doubts_on_rows, screen_rows
from clustcore.tables.raw import raw_frame, table_of

TIME = np.arange(300)[:, None]


def read(X, weights=None, drop=None):
    X = pd.DataFrame(X)
    return table_of(X, raw_frame(X), weights, drop, None)


def screened(X, **arguments):
    """The places of the rows that are left out, and what is said."""
    table = read(X, **arguments)
    ranks = pd.DataFrame(table.used).rank()
    scores = stats.zscore(stats.norm.ppf((ranks - 0.5) / ranks.count()), nan_policy="omit")
    multipliers, cautions = screen_rows(table, scores)
    assert (multipliers is None) == (not cautions)
    return [] if multipliers is None else np.flatnonzero(multipliers == 0).tolist(), " ".join(map(str, cautions))


def doubts(X, labels):
    return doubts_on_rows(read(X), np.asarray(labels))


def closest_pair(X):
    """The labels of a search that trusts every row, and groups the two numbers that correlate most."""
    strength = np.triu(np.nan_to_num(pd.DataFrame(X).corr("spearman", numeric_only=True).abs()), 1)
    return np.where(np.isin(np.arange(X.shape[1]), np.unravel_index(strength.argmax(), strength.shape)), 0, -1)


def scales(rng, n, k, size, loading):
    return loading * rng.normal(size=(n, k)).repeat(size, 1) + np.sqrt(1 - loading**2) * rng.normal(size=(n, k * size))


def ratings(values):
    return np.digitize(values, [-1.3, -0.5, 0.3, 1.1]) + 1.0


@pytest.fixture(params=range(3))
def rng(request):
    return np.random.default_rng(request.param)


CLEAN = {
    "ten rows": lambda rng: rng.normal(size=(10, 30)),
    "one factor": lambda rng: scales(rng, 300, 1, 40, 0.7),
    "skewed factor": lambda rng: np.exp(scales(rng, 300, 1, 12, 0.9)),
    "single scale": lambda rng: ratings(scales(rng, 500, 1, 8, 0.95)),
    "rare events": lambda rng: 1 * (scales(rng, 500, 1, 15, 0.7) > 1.7),
    "many zeros": lambda rng: np.maximum(scales(rng, 300, 2, 5, 0.8) - 1, 0),
    "holes": lambda rng: np.where(rng.random((300, 12)) < 0.7, np.nan, ratings(scales(rng, 300, 3, 4, 0.7))),
    "coarse": lambda rng: rng.integers(0, 3, (1000, 5)),
    "rankings": lambda rng: rng.random((300, 5)).argsort(axis=1) + 1,
    "checklist": lambda rng: rng.choice([1, 1, 1, 2, 3, 4], (300, 12)) ** (rng.random((300, 1)) < 0.7),
    "extreme responders": lambda rng: ratings(rng.normal(size=(500, 60)) * rng.lognormal(0, 0.4, (500, 1))),
}


@pytest.mark.parametrize("design", CLEAN)
def test_a_clean_table_keeps_its_rows(design, rng):
    assert screened(CLEAN[design](rng)) == ([], "")


@pytest.mark.parametrize("p", [6, 50, 1500])
@pytest.mark.parametrize("slip", [lambda x: x + 20, lambda x: x - 20, lambda x: x * 1000, lambda x: x / 1000])
def test_strays_are_left_out_and_named(p, slip):
    X = pd.DataFrame(np.random.default_rng(p).normal(10, 1, (300, p))).rename(index="r{}".format)
    X.iloc[[7, 200]] = slip(X.iloc[[7, 200]])
    rows, words = screened(X)
    assert rows == [7, 200]
    assert "Stray rows" in words and "'r7', 'r200'" in words


def test_strays_in_half_of_the_columns_whatever_their_order_units_and_signs(rng):
    X = np.column_stack([scales(rng, 300, 2, 5, 0.8), rng.normal(size=(300, 20))])
    X[:3, ::2] += 20
    X[rng.random(X.shape) < 0.05] = np.nan
    assert screened(X)[0] == [0, 1, 2]
    assert screened((X * rng.choice([-1e6, 1e-6], 30))[::-1, rng.permutation(30)])[0] == [297, 298, 299]


def test_a_row_of_totals_is_named_by_its_label_after_rows_without_weight(rng):
    X = pd.DataFrame(rng.lognormal(size=(40, 15)))
    X.loc["Total"] = X.sum()
    rows, words = screened(X, weights=np.arange(41) > 4)
    assert rows == [35] and "'Total'" in words


@pytest.mark.parametrize("coarse", [False, True])
def test_rows_multiplied_by_a_join_count_once(coarse, rng):
    values = rng.normal(size=(150, 12))
    X = pd.DataFrame((ratings(values) if coarse else values).repeat(rng.integers(1, 5, 150), axis=0))
    rows, words = screened(X.assign(order=rng.random(len(X))), drop="order")
    assert rows == np.flatnonzero(X.duplicated()).tolist()
    assert "duplicates" in words


def test_a_coarse_table_stacked_on_itself_keeps_its_chance_repeats(rng):
    X = pd.DataFrame(rng.integers(0, 2, (200, 6)))
    stacked = pd.concat([X, X], ignore_index=True)
    assert stacked.drop(index=screened(stacked)[0]).equals(X)


def test_the_heaviest_copy_stays(rng):
    X = np.tile(rng.normal(size=(50, 4)), (2, 1))
    assert screened(X, weights=np.repeat([1, 2], 50))[0] == list(range(50))


@pytest.mark.parametrize("answers", [[5], [1, 2, 3, 4, 5]])
def test_people_who_give_one_answer_are_left_out(answers, rng):
    X = np.column_stack([ratings(scales(rng, 300, 4, 4, 0.6)), rng.normal(size=300)])
    X[:20, :16] = np.resize(answers, 20)[:, None]
    X[3, 5] = np.nan
    rows, words = screened(X)
    assert rows == list(range(20))
    assert "same answer throughout 16 ratings" in words


DEPENDENT = {
    "walks": (lambda rng: rng.normal(size=(300, 12)).cumsum(axis=0), "neighbouring rows"),
    "long walks": (lambda rng: rng.normal(size=(9000, 12)).cumsum(axis=0), "neighbouring rows"),
    "growth": (lambda rng: rng.random((300, 6)).cumsum(axis=0), "neighbouring rows"),
    "trends": (lambda rng: rng.normal(size=(300, 12)) + TIME / 100 * rng.normal(size=12), "trend"),
    "seasons": (lambda rng: rng.normal(size=(300, 12)) + 2 * np.sin(TIME * np.pi / 6 + 6 * rng.random(12)), "seasonal"),
    "subjects": (lambda rng: rng.normal(size=(30, 12)).repeat(10, 0) + rng.normal(0, 0.6, (300, 12)), "repeated"),
    "waves": (lambda rng: np.tile(rng.normal(size=(50, 12)), (6, 1)) + rng.normal(0, 0.6, (300, 12)), "50 apart"),
}


@pytest.mark.parametrize("design", DEPENDENT)
def test_a_group_that_dependent_rows_made_is_doubted(design, rng):
    make, cause = DEPENDENT[design]
    X = make(rng)
    labels = closest_pair(X)
    (advice,) = doubts(X, labels)
    assert cause in str(advice)
    assert list(advice.columns) == np.flatnonzero(labels == 0).tolist()
    assert not doubts(X, np.full(X.shape[1], -1))


def test_a_category_shows_subjects_in_any_order_of_rows(rng):
    subject = rng.integers(0, 25, 300)
    X = pd.DataFrame(rng.normal(size=(25, 12))[subject] + rng.normal(0, 0.6, (300, 12)))
    X["who"] = [f"s{number}" for number in subject]
    (advice,) = doubts(X, closest_pair(X))
    assert "one row for each 'who'" in str(advice)


def test_a_column_of_years_is_no_excuse_for_a_trend(rng):
    X = np.column_stack([rng.normal(size=(300, 4)) + TIME / 100, 1990 + TIME // 10])
    assert "trend" in str(doubts(X, np.zeros(5, dtype=int))[0])


@pytest.mark.parametrize("size", [2, 5])
def test_real_groups_hear_nothing_though_sorted_stacked_or_in_time(size, rng):
    X = scales(rng, 300, 3, size, 0.8)
    labels = np.arange(3).repeat(size)
    by_member = X[X[:, 0].argsort()]
    by_total = X[X[:, :size].sum(axis=1).argsort()]
    for table in (X, X[:12], by_member, ratings(by_member), by_total, X.cumsum(axis=0), np.tile(X[:40], (3, 1))):
        assert not doubts(table, labels)


SHARES = {
    "proportions": lambda rng: rng.dirichlet([1, 2, 3], 300),
    "rounded percentages": lambda rng: (100 * rng.dirichlet([2] * 6, 300)).round(),
    "other units": lambda rng: rng.dirichlet([2] * 4, 300) * [1, -100, 5, 1e6],
    "ranks": lambda rng: rng.random((300, 5)).argsort(axis=1) + 1,
    "budgets": lambda rng: rng.multinomial(10, [0.25] * 4, 300),
}


@pytest.mark.parametrize("design", SHARES)
def test_shares_among_other_columns_are_named_if_one_is_in_a_group(design, rng):
    X = np.column_stack([scales(rng, 300, 2, 4, 0.8), SHARES[design](rng)])
    labels = np.full(X.shape[1], -1)
    labels[:4] = 0
    assert not doubts(X, labels)
    labels[-2:] = 1
    (advice,) = doubts(X, labels)
    assert list(advice.columns) == list(range(8, X.shape[1]))
    assert "log-ratios" in str(advice)


def test_shares_are_found_in_more_columns_than_rows(rng):
    X = np.column_stack([rng.dirichlet(rng.lognormal(size=100) + 0.5, 40), rng.normal(50, 10, 40)])
    (advice,) = doubts(X, closest_pair(X))
    assert list(advice.columns) == list(range(100))


def test_totals_and_near_copies_are_no_shares(rng):
    items = scales(rng, 300, 2, 4, 0.5) + 5
    X = np.column_stack([items, items[:, :4].sum(axis=1), scales(rng, 300, 1, 4, 0.995)])
    assert not doubts(X, [0] * 4 + [1] * 4 + [0] + [2] * 4)
