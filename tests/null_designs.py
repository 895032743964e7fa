"""Tables whose columns are independent, and hard for a test: each design gives the columns, an outcome and weights."""

import numpy as np
import pandas as pd


def normal(rng, n):
    return rng.normal(size=n)


def skewed(rng, n):
    return rng.lognormal(sigma=1.5, size=n)


def rating(rng, n):
    return rng.choice(5, n, p=[0.05, 0.1, 0.15, 0.3, 0.4]).astype(float)


def mostly_zero(rng, n):
    return flag(0.04)(rng, n) * skewed(rng, n)


def flag(rate):
    return lambda rng, n: rng.permutation(np.arange(n) < max(rng.binomial(n, rate), 2)).astype(float)


def factor(levels, decay=1.0):
    shares = 1 / np.arange(1, levels + 1) ** decay
    return lambda rng, n: pd.Categorical(rng.choice(levels, n, p=shares / shares.sum()))


def holed(make, share):
    return lambda rng, n: pd.Series(make(rng, n)).mask(rng.random(n) < share)


def uneven(rng, outcome):
    return rng.lognormal(size=len(outcome))


def heavy_on_events(rng, outcome):
    return np.where(outcome > 0, 8.0, 1.0)


# Rows, each column, the outcome, and the weights.
DESIGNS = {
    "normal": (60, normal, normal, None),
    "short ratings": (12, rating, rating, None),
    "rare flags": (500, flag(0.01), flag(0.02), None),
    "flags and skew": (500, flag(0.03), skewed, None),
    "skew": (100, skewed, skewed, None),
    "very short skew": (12, skewed, skewed, None),
    "short skew": (25, skewed, flag(0.1), None),
    "mostly zeros": (300, mostly_zero, mostly_zero, None),
    "levels and skew": (200, factor(25), skewed, None),
    "levels and zeros": (200, factor(15), mostly_zero, None),
    "sparse tables": (150, factor(12, 2), factor(20, 2), None),
    "even tables": (120, factor(8, 0), factor(6, 0.5), None),
    "holes": (400, holed(flag(0.05), 0.6), holed(skewed, 0.5), None),
    "weights": (200, normal, normal, uneven),
    "weighted flags": (400, flag(0.08), flag(0.1), uneven),
    "weighted levels": (400, factor(6), normal, uneven),
    "heavy rare class": (400, normal, flag(0.05), heavy_on_events),
}


def null_table(design, seed, p=10):
    n, column, outcome, weigh = DESIGNS[design]
    rng = np.random.default_rng(seed)
    X = pd.DataFrame({f"x{j}": column(rng, n) for j in range(p)})
    y = pd.Series(outcome(rng, n), name="y")
    return X, y, None if weigh is None else weigh(rng, y)
