"""Variables that are placed on the components without taking part in them."""

from dataclasses import replace
from typing import Any, TypeVar

import pandas as pd

from clustcore.base.arrays import Floats
from clustcore.base.checks import check_flag, check_type
from clustcore.results.result import Record, numbered
from clustcore.tables.coding import prepare
from clustcore.tables.frames import as_frame
from clustcore.tables.matching import common_axis, rows_of
from clustofvar._pcamix.components import Components
from clustofvar._recod import Recod

Fitted = TypeVar("Fitted", bound=Components)


def supvar(obj: Fitted, X_quanti_sup: Any = None, X_quali_sup: Any = None, rename_level: bool = False) -> Fitted:
    """Place supplementary variables on the components, which stay as they are.

    Parameters
    ----------
    obj : PCAmixResult or PCArotResult
        The components. Any supplementary variables that it has are replaced in the result.
    X_quanti_sup, X_quali_sup : table, optional
        Numeric and qualitative columns for the same rows, coded as in :func:`recod`.
    rename_level : bool
        Name levels ``variable=level``.

    Returns
    -------
    PCAmixResult or PCArotResult
        A copy of ``obj`` whose maps show the new variables. ``quanti_sup`` and ``levels_sup`` have their ``coord``
        and ``cos2``, ``sqload_sup`` their squared loadings, and ``rec_sup`` their coding.

    Examples
    --------
    >>> from clustofvar import PCAmix, data, supvar
    >>> decathlon = data("decathlon")
    >>> pca = PCAmix(decathlon.iloc[:, :10], ndim=2, graph=False)
    >>> supvar(pca, decathlon[["Points"]]).sqload_sup.round(2)
            dim1  dim2
    Points  0.91   0.0
    """
    check_type(obj, "obj", Components, "PCAmix or PCArot")
    blocks = {"X_quanti_sup": X_quanti_sup, "X_quali_sup": X_quali_sup}
    frames = {name: as_frame(block, name) for name, block in blocks.items() if block is not None}
    if not any(frame.size for frame in frames.values()):
        raise ValueError("There are no supplementary variables: pass X_quanti_sup, X_quali_sup or both.")
    rows, weights = obj._coding.rows, obj._coding.mixed.weights
    if rows.whole is not None and len(rows) not in map(len, frames.values()):  # With the rows that had no weight.
        rows, positive, weights = rows.whole, weights, rows.kept.astype(float)
        weights[weights > 0] = 1.0 if positive is None else positive
    for name, frame in frames.items():
        if frame.size:
            common_axis(rows, rows_of(blocks[name], frame), "the rows of obj", f"The rows of {name}")
    rename_level = check_flag(rename_level, "rename_level")
    coding = prepare(X_quanti_sup, X_quali_sup, rename_level, called=("X_quanti_sup", "X_quali_sup"), weights=weights)
    rec, mixed, p1 = Recod(replace(coding, rows=obj._coding.rows)), coding.mixed, coding.mixed.p1
    loadings = mixed.rooted(rec.Z.to_numpy()).T @ mixed.rooted(obj.scores_stand.to_numpy()) / mixed.n
    dims = numbered("dim", obj.ndim)

    def located(coord: Floats, cos2: Floats, index: pd.Index) -> Record | None:
        parts = {name: pd.DataFrame(values, index, dims) for name, values in (("coord", coord), ("cos2", cos2))}
        return Record(**parts) if len(index) else None

    numeric, levels = loadings[:p1], loadings[p1:]
    return replace(
        obj,
        quanti_sup=located(numeric, numeric**2, coding.columns[:p1]),
        # The coded column of a level of frequency f has variance 1 - f.
        levels_sup=located(
            levels / mixed.spread[p1:, None], levels**2 / (1 - mixed.frequency[:, None]), coding.columns[p1:]
        ),
        sqload_sup=pd.DataFrame(mixed.by_variable(loadings**2), coding.names, dims),
        rec_sup=rec,
    )
