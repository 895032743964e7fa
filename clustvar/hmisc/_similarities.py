"""The five similarities of `varclus`, each on the rows that a pair of columns shares. Arrays only."""

from dataclasses import dataclass

import numpy as np

from clustcore.association.correlation import pair_moments
from clustcore.base.arrays import Bools, Floats, Ints
from clustcore.base.checks import check_memory
from clustvar._correlations.spearman import spearman
from clustvar.hmisc._joint_ranks import FEWEST_ROWS, hoeffding

SIMILARITIES = ("spearman", "pearson", "hoeffding", "bothpos", "ccbothpos")
CORRELATIONS = ("spearman", "pearson")
TRANSFORMS = {"square": np.square, "abs": np.abs, "none": np.positive}
MOST_RANKED = 2e10  # Rows times pairs: about half an hour of ranking each pair by itself.


def check_size(n: int, p: int, ranks_each_pair: bool) -> None:
    """Refuse at once a table of n rows and p columns that would not fit in memory, or would take hours."""
    remedy = "Pass fewer rows or columns, or use clustvar.cluster."
    check_memory(12 * p**2 + 8 * n * p, f"Comparing {p:,} columns of {n:,} rows", remedy)
    if ranks_each_pair and n * p * (p - 1) / 2 > MOST_RANKED:
        raise ValueError(f"x has {p:,} columns of {n:,} rows, too many to rank each pair by itself. {remedy}")


def shared_rows(values: Floats) -> Ints:
    """The number of rows (p, p) in which both columns of ``values`` (n, p) are known."""
    known = (~np.isnan(values)).astype(float)
    return (known.T @ known).astype(np.intp)


def correlation_matrix(values: Floats, ranked: bool) -> Floats:
    """Spearman's or Pearson's correlations (p, p) of ``values`` (n, p), with 0 where there is none."""
    if ranked:
        with np.errstate(invalid="ignore", divide="ignore"):
            matrix = np.nan_to_num(spearman(values, np.ones(len(values))))
    else:
        matrix = pair_moments(values).correlations
    matrix = np.clip((matrix + matrix.T) / 2, -1, 1)
    np.fill_diagonal(matrix, 1.0)
    return matrix


@dataclass(frozen=True)
class SimilarityMeasure:
    """One of the ``SIMILARITIES``, and what is done to it if it is a correlation."""

    name: str
    trans: str

    @property
    def fewest_rows(self) -> int:
        """The rows that a pair must share."""
        return {"spearman": 2, "pearson": 2, "hoeffding": FEWEST_ROWS}.get(self.name, 1)

    @property
    def label(self) -> str:
        if self.name not in CORRELATIONS:
            others = {"hoeffding": "30 × Hoeffding D", "bothpos": "Proportion"}
            return others.get(self.name, "Chance-corrected proportion")
        symbol = "ρ" if self.name == "spearman" else "r"
        shown = {"square": f"{symbol}²", "abs": f"|{symbol}|", "none": symbol}
        return f"{self.name.capitalize()} {shown[self.trans]}"

    def undefined(self, values: Floats) -> Bools:
        """Where (p, p) a pair has too few rows, or its first column is constant in them and a correlation is wanted."""
        wrong = shared_rows(values) < self.fewest_rows
        if self.name in CORRELATIONS:
            wrong |= pair_moments(values).down.constant
        return wrong

    def between(self, values: Floats) -> Floats:
        """The similarities (p, p) of ``values`` (n, p), none of which is `undefined`."""
        if self.name in CORRELATIONS:
            return TRANSFORMS[self.trans](correlation_matrix(values, self.name == "spearman"))
        if self.name == "hoeffding":
            return hoeffding(values)[0]
        positive = (values > 0).astype(float)
        both = positive.T @ positive / shared_rows(values)
        if self.name == "ccbothpos":
            by_chance = np.outer(np.diag(both), np.diag(both))
            np.fill_diagonal(by_chance, 0.0)
            both -= by_chance
        return both


def distances(similarities: Floats) -> Floats:
    """One minus the ``similarities`` (p, p), each pair once. Rounding must not make a distance negative."""
    return np.maximum(1 - similarities[np.triu_indices(len(similarities), 1)], 0.0)
