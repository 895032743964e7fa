"""Tables whose columns are independent, and hard for a test: each design gives the columns, an outcome and weights.

In a confounded design they are independent only once the batch and the time, which drive them all, are allowed for.
"""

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


# Each of these makes a column from the push (n,) that the covariates give to its rows.


def shifted(make, slope=1.0):
    return lambda rng, push: slope * push + make(rng, len(push))


def multiplied(make):
    return lambda rng, push: np.exp(push) * make(rng, len(push))


def likelier(rate, slope=1.0):
    def make(rng, push):
        latent = slope * push + rng.logistic(size=len(push))
        return (latent > np.quantile(latent, 1 - rate)).astype(float)

    return make


def sorted_into(levels):
    def make(rng, push):
        logits = np.outer(push, np.linspace(-1, 1, levels)) - np.log(np.arange(1, levels + 1))
        return pd.Categorical((logits + rng.gumbel(size=logits.shape)).argmax(axis=1))

    return make


def with_holes(make, share):
    return lambda rng, push: pd.Series(make(rng, push)).mask(rng.random(len(push)) < share)


# Rows, batches, each column, the outcome, and the weights.
CONFOUNDED = {
    "normal": (60, 4, shifted(normal), shifted(normal), None),
    "many batches": (40, 15, shifted(normal), shifted(normal), None),
    "short skew": (25, 2, shifted(skewed), likelier(0.15), None),
    "added skew": (150, 4, shifted(skewed, 2), shifted(skewed, 2), None),
    "multiplied skew": (200, 4, multiplied(skewed), multiplied(skewed), None),
    "unequal spread": (300, 4, multiplied(normal), multiplied(normal), None),
    "rare flags": (500, 4, likelier(0.02), likelier(0.03), None),
    "crowded flags": (600, 8, likelier(0.04, 2), likelier(0.04, 2), None),
    "flags and skew": (500, 4, likelier(0.03), multiplied(skewed), None),
    "mostly zeros": (300, 4, multiplied(mostly_zero), multiplied(mostly_zero), None),
    "levels and skew": (200, 4, sorted_into(10), multiplied(skewed), None),
    "levels and flags": (300, 4, sorted_into(6), likelier(0.05), None),
    "sparse tables": (150, 3, sorted_into(6), sorted_into(8), None),
    "holes": (400, 4, with_holes(likelier(0.05), 0.5), with_holes(multiplied(skewed), 0.4), None),
    "weights": (200, 4, shifted(normal), shifted(normal), uneven),
    "weighted flags": (400, 4, likelier(0.08), likelier(0.1), uneven),
    "heavy rare class": (400, 4, shifted(normal), likelier(0.05), heavy_on_events),
}


def confounded_table(design, seed, p=10):
    """The columns, the outcome, the weights and the covariates."""
    n, n_batches, column, outcome, weigh = CONFOUNDED[design]
    rng = np.random.default_rng(seed)
    batch = rng.permutation(n) % n_batches
    time = rng.normal(size=n)
    push = np.linspace(-1.2, 1.2, n_batches)[batch] + 0.6 * time
    X = pd.DataFrame({f"x{j}": column(rng, push) for j in range(p)})
    y = pd.Series(outcome(rng, push), name="y")
    covariates = pd.DataFrame({"batch": pd.Categorical(batch), "time": time})
    return X, y, None if weigh is None else weigh(rng, y), covariates
