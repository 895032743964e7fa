"""The order that columns share, on seeded designs whose truth is known."""

import numpy as np
import pytest

from clustcore.columns.shared_order import shared_order


def ratings(rng, n, q, n_levels, habits=False):
    """Unrelated scales of about five items, a third of them reversed. Habits: skewed items, and extreme answerers."""
    n_scales = max(1, q // 5)
    loadings = rng.uniform(0.55, 0.85, q) * rng.choice([1, 1, -1], q)
    traits = rng.normal(size=(n, n_scales))[:, np.arange(q) % n_scales]
    values = traits * loadings + rng.normal(size=(n, q)) * np.sqrt(1 - loadings**2)
    if habits:
        values = (values + rng.normal(0.4, 0.5, q)) * np.exp(0.35 * rng.normal(size=(n, 1)))
    return np.digitize(values, np.linspace(-1, 1, n_levels - 1) * min(1.3, 0.2 * n_levels))


def verdict(rng, places, n_levels):
    """Hide the order, make holes, and judge what is found."""
    truth = rng.permutation(n_levels)
    found = shared_order(np.where(rng.random(places.shape) < 0.03, -1, truth[places]), n_levels)
    if found is None:
        return "none"
    return "right" if found.tolist() in (truth.tolist(), truth[::-1].tolist()) else "wrong"


@pytest.mark.parametrize("habits", [False, True])
@pytest.mark.parametrize(("n", "q"), [(300, 15), (1000, 5), (150, 30), (400, 300)])
def test_enough_data_gives_the_order(n, q, habits):
    rng = np.random.default_rng(n + q)
    assert [verdict(rng, ratings(rng, n, q, size, habits), size) for size in (4, 5, 6, 7)] == ["right"] * 4


def test_little_data_gives_no_order_rather_than_a_wrong_one():
    rng = np.random.default_rng(0)
    verdicts = [verdict(rng, ratings(rng, 80, 5, 3 + i % 5, i % 2), 3 + i % 5) for i in range(100)]
    assert verdicts.count("wrong") <= 1 and verdicts.count("right") >= 25


def nominal(rng, kind, n, q, n_levels):
    shares = rng.dirichlet(np.full(n_levels, 3))
    free = rng.choice(n_levels, (n, q), p=shares)
    if kind == "independent":
        return free
    if kind == "copies":
        return free[:, [0] * q]
    if kind == "same brand":
        return np.where(rng.random((n, q)) < rng.uniform(0.3, 0.9), rng.choice(n_levels, (n, 1), p=shares), free)
    if kind == "tastes":
        return np.argmax(1.5 * rng.normal(size=(n, 1, n_levels)) + rng.gumbel(size=(n, q, n_levels)), axis=2)
    liking = np.log(shares)
    if kind == "choices on a spectrum":
        liking = -2 * np.abs(rng.normal(size=(n, 1)) - np.linspace(-1.5, 1.5, n_levels))
    return np.argsort(-liking - rng.gumbel(size=(n, n_levels)), axis=1)[:, :3]


@pytest.mark.parametrize("kind", ["independent", "copies", "same brand", "tastes", "choices", "choices on a spectrum"])
def test_categories_have_no_order(kind):
    rng = np.random.default_rng(0)
    designs = [(n, q, size) for n in (80, 300, 2000) for q in (3, 12) for size in (3, 4, 5, 7)]
    assert {verdict(rng, nominal(rng, kind, *design), design[2]) for design in designs} == {"none"}


@pytest.mark.parametrize("q", [10, 200])
def test_neither_the_order_of_the_columns_nor_the_codes_change_the_direction(q):
    rng = np.random.default_rng(0)
    places = ratings(rng, 400, q, 5, habits=True)
    for _ in range(4):
        truth = rng.permutation(5)
        assert shared_order(truth[places][:, rng.permutation(q)], 5).tolist() == truth.tolist()


def test_copies_and_empty_or_constant_columns_do_no_harm():
    rng = np.random.default_rng(0)
    places = ratings(rng, 400, 5, 5, habits=True)
    table = np.column_stack([places, places[:, 0], np.full(400, -1), np.full(400, 2)])
    assert shared_order(table, 5).tolist() == [0, 1, 2, 3, 4]


def test_too_little_to_go_on():
    places = ratings(np.random.default_rng(0), 400, 5, 5)
    apart = np.where(np.arange(400)[:, None] % 5 == np.arange(5), places, -1)
    for codes, n_levels in [(places[:, :1], 5), (places[:5], 5), (places, 6), (places * 0, 1), (apart, 5)]:
        assert shared_order(codes, n_levels) is None


def test_sparse_tables_raise_nothing_and_have_no_order():
    rng = np.random.default_rng(0)
    for size in [2, 3, 4, 8, 12] * 20:
        shares = rng.dirichlet(np.full(size + 1, 0.5))
        assert shared_order(rng.choice(size + 1, (60, 4), p=shares) - 1, size) is None


def test_many_columns_of_one_brand_do_not_supply_pairs_that_suit_an_order():
    rng = np.random.default_rng(0)
    assert {verdict(rng, nominal(rng, "same brand", 500, 30, 4), 4) for _ in range(30)} == {"none"}


def test_codes_that_mean_something_else_in_each_column_have_no_order():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        values = rng.normal(size=(500, 1)) + 0.5 * rng.normal(size=(500, 10))
        cuts = [np.linspace(-1, 1, rng.integers(1, 5)) for _ in range(10)]
        codes = np.column_stack([rng.permutation(6)[np.digitize(column, own)] for column, own in zip(values.T, cuts)])
        assert shared_order(codes, 6) is None
