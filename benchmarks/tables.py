"""The tables that are measured."""

import os

import numpy as np
import pandas as pd


def colon(genes: int = 2000) -> pd.DataFrame:
    if not os.environ.get("CLUSTVAR_COLON"):
        raise FileNotFoundError("pass --colon")
    return pd.read_csv(os.environ["CLUSTVAR_COLON"], index_col=0).iloc[:, :genes].copy()


def distinct_genes(genes: int) -> pd.DataFrame:
    """Colon has copies of three genes, which R does not merge first, so that its tree is another."""
    return colon().T.drop_duplicates().T.iloc[:, :genes].copy()


def uniform(n: int, p: int) -> pd.DataFrame:
    return pd.DataFrame(np.random.default_rng(0).random((n, p))).add_prefix("x")


def planted(n: int, p: int, groups: int) -> pd.DataFrame:
    """Variable j is factor ``j % groups`` plus noise of the same variance."""
    rng = np.random.default_rng(0)
    table = rng.normal(size=(n, p))
    for group, factor in enumerate(rng.normal(size=(groups, n))):
        table[:, group::groups] += factor[:, None]
    return pd.DataFrame(table, copy=False).add_prefix("x")


def uneven_groups(n: int, p: int, groups: int) -> tuple[pd.DataFrame, np.ndarray]:
    """A table and each column's group. 30% stand alone, as 0, and one group can have 20 times another's size."""
    rng = np.random.default_rng(0)
    shares = np.geomspace(1, 20, groups)
    group = rng.choice(groups + 1, p, p=np.append(0.3, 0.7 * shares / shares.sum()))
    loadings = rng.uniform(0.5, 0.9, p) * rng.choice([-1, 1], p) * (group > 0)
    table = rng.normal(size=(n, groups + 1))[:, group] * loadings + rng.normal(size=(n, p)) * np.sqrt(1 - loadings**2)
    return pd.DataFrame(table, copy=False).add_prefix("x"), group


def autoregressive(n: int, p: int, link: float) -> pd.DataFrame:
    """Standard normal columns, each of which correlates by ``link`` with the one before."""
    columns = np.random.default_rng(0).normal(size=(p, n))
    for j in range(1, p):
        columns[j] = link * columns[j - 1] + np.sqrt(1 - link**2) * columns[j]
    return pd.DataFrame(columns.T).add_prefix("x")


def genotypes(n: int, p: int) -> pd.DataFrame:
    return pd.DataFrame(np.digitize(autoregressive(n, p, 0.9), [-0.67, 0.67]).astype(float)).add_prefix("x")


def dummies(n: int, p: int) -> pd.DataFrame:
    return pd.DataFrame(np.eye(p)[np.arange(n) % p]).add_prefix("x")


def near_copies(n: int, p: int) -> pd.DataFrame:
    return 0.003 * uniform(n, p) + np.random.default_rng(1).normal(size=(n, 1))


def with_holes(table: pd.DataFrame, count: int) -> pd.DataFrame:
    cells = np.random.default_rng(2).permutation(table.size).reshape(table.shape)
    return table.mask(cells < count)
