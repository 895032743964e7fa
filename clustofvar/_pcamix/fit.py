"""Principal components of a mixture of quantitative and qualitative variables."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, ratio
from clustcore.base.checks import check_count, check_flag
from clustcore.results.calls import noting_call, this_call
from clustcore.results.result import Named, Record, numbered
from clustcore.tables.coding import prepare, unpacked
from clustcore.tables.matching import Axis, check_weights, has_column_names
from clustofvar._pcamix.components import Components
from clustofvar._recod import Recod


@dataclass(repr=False, eq=False)
class PCAmixResult(Components):
    """The result of :func:`PCAmix`.

    Attributes
    ----------
    eig : DataFrame
        ``Eigenvalue``, ``Proportion`` and ``Cumulative`` of every dimension.
    ind, quanti, levels : Record or None
        ``coord``, ``contrib``, ``contrib_pct`` and ``cos2`` of the rows, numeric variables and levels.
    quali : Record or None
        ``contrib`` and ``contrib_pct`` of the qualitative variables.
    sqload : DataFrame
        Squared correlations and correlation ratios with the components.
    coef : dict of Series
        Each component as a constant plus a combination of variables and indicators: ``coef["dim1"]`` or
        ``coef[1]``.
    rec : Recod
        The coded data.
    call : str
        The call that made the result.
    rename_level : bool
        The argument of that call.
    quanti_sup, levels_sup, sqload_sup, rec_sup
        None until :func:`supvar` adds supplementary variables.
    """

    _variable_weights: Any = None

    _title = "Principal components of mixed data (PCAmix)"
    _r_names = (
        "call eig ind quanti levels quali sqload coef Z M quanti_sup levels_sup sqload_sup rec_sup scores_stand scores "
        "V A categ_coord quanti_cor quali_eta2 rec ndim W rename_level"
    )
    _described = {
        "eig": "eigenvalues",
        "ind": "results for the individuals",
        "quanti": "results for the quantitative variables",
        "levels": "results for the levels of the qualitative variables",
        "quali": "results for the qualitative variables",
        "sqload": "squared loadings",
        "coef": "coefficients that define the components",
    }

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, coef=Named(state["coef"]))
        if self._variable_weights is None:
            # The first pickles lack two arguments, which show in the results: contrib is weight times sqload.
            contrib = np.vstack([part.contrib for part in (self.quanti, self.quali) if part is not None]).sum(axis=1)
            self._variable_weights = np.where(contrib > 0, ratio(contrib, self.sqload.to_numpy().sum(axis=1)), 1.0)
            coding, p1 = self._coding, self.rec.p1
            self.rename_level = list(coding.columns[p1:]) != [level for found in coding.levels for level in found]

    def _per_column(self) -> tuple[Floats, Floats]:
        """The weight of each coded column, and its scale in ``W``: 1, or the root of a level's frequency."""
        mixed = self._coding.mixed
        return self._variable_weights[mixed.owner], np.concatenate([np.ones(mixed.p1), mixed.spread[mixed.p1 :]])

    @property
    def Z(self) -> pd.DataFrame:
        """The coded table: ``rec.Z``."""
        return self.rec.Z

    @property
    def W(self) -> pd.DataFrame:
        """The standardised numeric columns, and the centred indicators: ``rec.W``."""
        return self.rec.W

    @property
    def M(self) -> pd.Series:
        """The metric on the columns of ``W``: the variable's weight, divided for a level by its frequency."""
        weights, scales = self._per_column()
        return pd.Series(weights / scales**2, index=self._coding.columns)

    @property
    def V(self) -> pd.DataFrame:
        """The principal axes, orthonormal for ``M``. The scores are ``(W * M) @ V``."""
        weights, scales = self._per_column()
        return self._by_column(self._weights * (scales / weights)[:, None])

    @property
    def A(self) -> pd.DataFrame:
        """The loadings that :func:`PCArot` rotates: covariances of the columns of ``Z`` with ``scores_stand``."""
        deviations = np.sqrt(self.eig["Eigenvalue"].to_numpy()[: self.ndim])
        return self._by_column(self._weights / self._per_column()[0][:, None] * deviations)


@noting_call
def PCAmix(
    X_quanti: Any = None,
    X_quali: Any = None,
    ndim: int = 5,
    rename_level: bool = False,
    weight_col_quanti: Any = None,
    weight_col_quali: Any = None,
    graph: bool = True,
    *,
    weights: Any = None,
) -> PCAmixResult:
    """Compute the principal components of quantitative and qualitative variables.

    Standardised PCA and multiple correspondence analysis are its special cases. It is the function
    of the R package PCAmixdata.

    Parameters
    ----------
    X_quanti, X_quali : table, optional
        Numeric and qualitative columns, coded as in :func:`recod`.
    ndim : int
        The most components to keep.
    rename_level : bool
        Name levels ``variable=level``.
    weight_col_quanti, weight_col_quali : sequence of float, optional
        A positive weight for each variable of a block.
    graph : bool
        Draw every map that applies.
    weights : sequence of n floats, or the name of a column, optional
        Weights of the rows, as in :func:`hclustvar`.

    Returns
    -------
    PCAmixResult

    Examples
    --------
    >>> from clustofvar import PCAmix, data
    >>> pca = PCAmix(data("decathlon").iloc[:, :10], graph=False)
    >>> pca.eig.head(3).round(2)
           Eigenvalue  Proportion  Cumulative
    dim 1        3.27       32.72       32.72
    dim 2        1.74       17.37       50.09
    dim 3        1.40       14.05       64.14
    """
    ndim, graph = check_count(ndim, "ndim"), check_flag(graph, "graph")
    rename_level = check_flag(rename_level, "rename_level")
    coding = prepare(X_quanti, X_quali, rename_level, weights=weights, for_matrix="use princomp(covmat=)")
    X_quanti, X_quali = unpacked(X_quanti, X_quali)
    rec, mixed, p1 = Recod(coding), coding.mixed, coding.mixed.p1
    by_column = np.concatenate(
        [
            check_weights(
                weight_col_quanti,
                "weight_col_quanti",
                Axis(coding.names[:p1], has_column_names(X_quanti)),
                positive=True,
            ),
            check_weights(
                weight_col_quali, "weight_col_quali", Axis(coding.names[p1:], has_column_names(X_quali)), positive=True
            ),
        ]
    )
    root = np.sqrt(by_column[mixed.owner])[:, None]
    directions, singular, _ = np.linalg.svd(mixed.vectors * root, full_matrices=False)
    rank = int((singular > 1e-7 * singular[0]).sum())
    directions, values = directions[:, :rank], singular[:rank] ** 2
    directions = directions * np.where(directions.sum(axis=0) < -1e-12, -1, 1)
    kept = slice(min(ndim, rank))
    dims = numbered("dim ", rank)

    def results(coord: Floats, contrib: Floats, index: pd.Index, located: bool = True) -> Record | None:
        parts = {"coord": coord, "contrib": contrib, "contrib_pct": 100 * contrib / values}
        parts["cos2"] = ratio(coord**2, (coord**2).sum(axis=1, keepdims=True))
        names = list(parts) if located else ["contrib", "contrib_pct"]
        frames = {name: pd.DataFrame(parts[name][:, kept], index=index, columns=dims[kept]) for name in names}
        return Record(**frames) if len(index) else None

    scores = rec.Z.to_numpy() @ (directions * root)
    loadings, contributions = directions / root * np.sqrt(values), directions**2 * values
    by_variable = mixed.by_variable(contributions)
    shares = 100 * values / values.sum()
    rows = results(scores, mixed.rooted(scores) ** 2 / mixed.n, coding.rows.labels)
    assert rows is not None
    result = PCAmixResult(
        eig=pd.DataFrame({"Eigenvalue": values, "Proportion": shares, "Cumulative": shares.cumsum()}, index=dims),
        ind=rows,
        quanti=results(loadings[:p1], contributions[:p1], coding.columns[:p1]),
        levels=results(loadings[p1:] / mixed.spread[p1:, None], contributions[p1:], coding.columns[p1:]),
        quali=results(by_variable[p1:], by_variable[p1:], coding.names[p1:], located=False),
        sqload=pd.DataFrame(by_variable[:, kept] / by_column[:, None], index=coding.names, columns=dims[kept]),
        coef=Named(zip(numbered("dim", rank), map(coding.coefficients, (directions * root).T[kept]))),
        rec=rec,
        call=this_call(),
        _weights=(directions * root)[:, kept],
        rename_level=bool(rename_level),
        _variable_weights=by_column,
    )
    if graph:
        result._draw_all()
    return result
