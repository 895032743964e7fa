"""Which values are missing together: `naclus` and `na_pattern`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Bools
from clustcore.results.calls import noting_call, this_call
from clustcore.tables.frames import as_frame, check_shape
from clustcore.tables.matching import rows_of
from clustobs import Dist, hclust
from clustvar.hmisc._similarities import SimilarityMeasure, check_size, distances
from clustvar.hmisc._varclus_result import HmiscVarClus

BOTH_MISSING = SimilarityMeasure("bothpos", "none")  # Of indicators that are 1 where a value is missing.


@dataclass(repr=False, eq=False)
class NaClus(HmiscVarClus):
    """The result of :func:`naclus`: a :class:`HmiscVarClus` of the indicators that are 1 where a value is missing.

    Its methods, such as ``plot``, ``cut`` and ``heatmap``, describe those indicators, not the values. The indicator
    of a complete variable is constant, so its R² in ``to_frame`` means nothing.

    Attributes
    ----------
    sim : DataFrame
        The fraction of rows in which both variables are missing. The diagonal has each variable's own fraction.
    hclust : HClust
        The tree, whose heights are one minus that fraction.
    na_per_obs : Series
        The number of missing values in each row.
    mean_na : Series
        In the rows where a variable is missing, the mean number of others that are; NaN for a complete variable.
    """

    na_per_obs: pd.Series
    mean_na: pd.Series

    _title = "Clustering of variables by their missing values"
    _r_names = f"{HmiscVarClus._r_names} na_per_obs mean_na"

    @property
    def _measure(self) -> SimilarityMeasure:
        return BOTH_MISSING

    @property
    def _scale(self) -> str:
        return self.similarity

    def _facts(self) -> list[str]:
        incomplete = np.count_nonzero(self.na_per_obs)
        return [*super()._facts(), f"rows with a missing value: {incomplete:,} of {len(self.na_per_obs):,}"]


def _missing_or_empty(column: pd.Series) -> Bools:
    missing = column.isna().to_numpy()
    if column.dtype.kind not in "OU" or isinstance(column.dtype, pd.CategoricalDtype):
        return missing
    return missing | column.astype(object).isin([""]).to_numpy()


@noting_call
def naclus(df: Any, method: str = "complete") -> NaClus:
    """Cluster variables by how often they are missing in the same rows, as ``Hmisc::naclus`` does.

    Parameters
    ----------
    df : table of shape (n, p)
        Columns of any kind; a factor stays one variable. As in R, the empty text ``""`` counts as missing, unless
        it is a level of a categorical column.
    method : str
        The linkage, as in :func:`clustobs.hclust`.

    Returns
    -------
    NaClus
        Its ``plot`` draws the tree, and :func:`naplot` the counts.

    Examples
    --------
    >>> from clustvar.hmisc import naclus
    >>> tree = naclus({"age": [31, 45, None, 52], "height": [None, 170, None, 181], "weight": [None, 68, None, None]})
    >>> tree.sim
             age  height  weight
    age     0.25    0.25    0.25
    height  0.25    0.50    0.50
    weight  0.25    0.50    0.75
    >>> tree.na_per_obs.tolist()
    [2, 0, 3, 1]
    """
    method = hclust([0.0], method).method  # A wrong name is refused before the costly part.
    frame = as_frame(df, "df")
    check_shape(frame.shape, "df", 1, 2)
    check_size(len(frame), len(frame.columns), ranks_each_pair=False)
    names = frame.columns
    missing = np.column_stack([_missing_or_empty(column) for _, column in frame.items()]).astype(float)
    together = missing.T @ missing
    fractions = together / len(frame)
    own = pd.Series(np.diag(together), names)
    return NaClus(
        call=this_call(),
        sim=pd.DataFrame(fractions, index=names, columns=names),
        n=None,
        hclust=hclust(Dist(distances(fractions), names, "1 - similarity"), method),
        similarity="Fraction Missing",
        trans="square",  # R's default, which does nothing here.
        method=method,
        _values=missing,
        _rows=rows_of(df, frame),
        _sources=names,
        na_per_obs=pd.Series(missing.sum(axis=1).astype(int), frame.index),
        mean_na=together.sum(axis=1) / own.where(own > 0) - 1,
    )


def na_pattern(x: Any) -> pd.Series:
    """Count the rows with each pattern of missing values, as ``Hmisc::na.pattern`` does.

    Parameters
    ----------
    x : table of shape (n, p)
        Columns of any kind. As in R, and unlike in :func:`naclus`, the empty text ``""`` is a value.

    Returns
    -------
    Series
        The counts, sorted by pattern. A pattern has one digit for each column, which is 1 if the value is missing.

    Examples
    --------
    >>> from clustvar.hmisc import na_pattern
    >>> na_pattern({"age": [31, 45, None, 52], "sex": ["f", None, None, "m"]}).to_dict()
    {'00': 2, '01': 1, '11': 1}
    """
    frame = as_frame(x, "x")
    check_shape(frame.shape, "x", 1, 1)
    digits = frame.isna().to_numpy().astype(np.uint8) + ord("0")
    patterns = pd.Series([row.tobytes().decode() for row in digits], name="pattern")
    return patterns.value_counts().sort_index()
