"""Hmisc's `varclus`: it checks the table, measures the similarities, and hands them to ``hclust``."""

from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Refusal
from clustcore.base.arrays import Floats, Ints
from clustcore.base.checks import check_choice, quoted, warn
from clustcore.results.calls import noting_call, this_call
from clustcore.tables.frames import as_frame, check_shape
from clustcore.tables.matching import rows_of
from clustcore.tables.matrices import read_matrix, warn_if_matrix
from clustobs import Dist, hclust
from clustvar.hmisc._dummies import with_dummies
from clustvar.hmisc._hoeffd import warn_of_constants
from clustvar.hmisc._similarities import (
    CORRELATIONS,
    SIMILARITIES,
    TRANSFORMS,
    SimilarityMeasure,
    check_size,
    distances,
    shared_rows,
)
from clustvar.hmisc._varclus_result import HmiscVarClus

FEWEST_ROWS = 5  # As in R.


class _Unchosen(str):
    """A default that can be told from the same word passed by the user."""


SPEARMAN = _Unchosen("spearman")


def _check_pairs(values: Floats, names: pd.Index, counts: Ints, measure: SimilarityMeasure) -> None:
    """Refuse ``values`` (n, p) if a pair, which shares ``counts`` (p, p) rows, has no similarity."""
    undefined = measure.undefined(values)
    flat = np.diag(undefined)
    if flat.any():
        raise ValueError(f"x has columns that are constant, or have too few values: {quoted(names[flat])}. Drop them.")
    if undefined.any():
        i, j = np.argwhere(undefined)[0]
        is_short = counts[i, j] < measure.fewest_rows
        reason = f"{measure.fewest_rows} are needed" if is_short else "the first is constant in those"
        raise ValueError(
            f"x has no similarity between {quoted(names[[i]])} and {quoted(names[[j]])}: they share {counts[i, j]:,} "
            f"rows, and {reason}. Drop one of the two, or fill in their missing values."
        )
    if measure.name == "hoeffding":
        warn_of_constants(values, names)
    if measure.name in CORRELATIONS and counts.min() == 2:
        pair = np.argwhere(np.triu(counts == 2, 1))[0]
        warn(f"{quoted(names[pair])} share only 2 rows, so their correlation is bound to be 1 or -1. Drop one of them.")


def _given_similarities(x: Any) -> tuple[Floats, pd.Index]:
    check_size(0, as_frame(x, "x").shape[1], ranks_each_pair=False)
    given = read_matrix(x, "x", "leave out type")
    matrix = given.values
    names = given.names
    check_shape(matrix.shape, "x", 2, 2)
    too_high = np.argwhere(np.triu(matrix > 1 + 1e-8, 1))
    if len(too_high):
        pair = quoted(names[too_high[0]])
        raise ValueError(f"x has a similarity above 1, between {pair}. Divide the matrix by its largest value.")
    return matrix, names


@noting_call
def varclus(
    x: Any,
    similarity: str = SPEARMAN,
    type: str = "data.matrix",
    method: str = "complete",
    *,
    trans: str = "square",
    sim: str | None = None,
) -> HmiscVarClus:
    """Cluster variables by the similarity of each pair, as ``Hmisc::varclus`` does.

    The tree is that of ``hclust`` on one minus the similarities. Each pair is measured on the rows that have both
    values. ``varclus(X, method="ward.D2", trans="abs")`` is scikit-learn's recipe for multicollinear features.

    Parameters
    ----------
    x : table of shape (n, p)
        It stands for R's formula of all its columns. A factor becomes one dummy for each level but the first, named
        like ``SoilEnv2``; a boolean becomes ``nameTRUE``; an ordered factor becomes polynomials, ``name.L``,
        ``name.Q``, ... To keep an ordered factor in one piece, pass its level numbers.
    similarity : {"spearman", "pearson", "hoeffding", "bothpos", "ccbothpos"}
        A correlation; 30 times Hoeffding's D, which sees any dependence; the share of rows in which both are
        positive; or that share less what chance would give. As in R, the last gives no tree.
    type : {"data.matrix", "similarity.matrix"}
        With the second, ``x`` holds the similarities, and ``similarity`` and ``trans`` do nothing.
    method : str
        The linkage, as in :func:`clustobs.hclust`.
    trans : {"square", "abs", "none"}
        What is done to a correlation. The other similarities ignore it.
    sim : str, optional
        Short for ``similarity``, as R allows: ``sim="hoeffding"``.

    Returns
    -------
    HmiscVarClus

    Examples
    --------
    >>> from clustvar import data
    >>> from clustvar.hmisc import varclus
    >>> tree = varclus(data("USArrests"))
    >>> tree.sim.round(2)
              Murder  Assault  UrbanPop  Rape
    Murder      1.00     0.67      0.01  0.46
    Assault     0.67     1.00      0.08  0.51
    UrbanPop    0.01     0.08      1.00  0.19
    Rape        0.46     0.51      0.19  1.00
    >>> tree.cut(similarity=0.4).tolist()
    [1, 1, 2, 1]
    """
    type = check_choice(type, "type", ("data.matrix", "similarity.matrix"))
    if similarity is SPEARMAN:
        similarity = check_choice("spearman" if sim is None else sim, "sim", SIMILARITIES)
    elif sim is None:
        similarity = check_choice(similarity, "similarity", SIMILARITIES)
    else:
        raise Refusal("sim is short for similarity: pass one of them.")
    trans = check_choice(trans, "trans", list(TRANSFORMS))
    method = hclust([0.0], method).method  # A wrong name is refused before the costly part.
    measure = SimilarityMeasure(similarity, trans)
    if type == "similarity.matrix":
        matrix, names = _given_similarities(x)
        values = rows = n = None
        sources = names
    else:
        frame = as_frame(x, "x", ordered_enums=True)
        check_shape(frame.shape, "x", 1 if similarity.endswith("bothpos") else FEWEST_ROWS, 1)
        values, names, sources = with_dummies(frame)
        check_shape(values.shape, "x", 1, 2)
        warn_if_matrix(frame, "x", "pass type='similarity.matrix'")
        ranks_each_pair = similarity == "hoeffding" or (similarity == "spearman" and bool(np.isnan(values).any()))
        check_size(len(values), len(names), ranks_each_pair)
        counts = shared_rows(values)
        _check_pairs(values, names, counts, measure)
        matrix = measure.between(values)
        rows = rows_of(x, frame)
        n = pd.DataFrame(counts, index=names, columns=names)
    has_tree = values is None or similarity != "ccbothpos"
    tree = hclust(Dist(distances(matrix), names, "1 - similarity"), method) if has_tree else None
    labelled = pd.DataFrame(matrix, index=names, columns=names)
    return HmiscVarClus(this_call(), labelled, n, tree, similarity, trans, method, values, rows, sources)
