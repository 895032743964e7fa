"""Supervised CLV: a linear model boosted from the components of clusters."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Bools, Floats, descending
from clustcore.base.checks import check_choice, check_count, check_flag, check_memory, check_number, listed, quoted
from clustcore.columns.cells import encode
from clustcore.numerics.threads import one_thread
from clustcore.results.calls import keeping_cautions
from clustcore.results.result import Result, numbered
from clustcore.tables.frames import as_frame, holds_numbers, numbers
from clustcore.tables.matching import Axis, column_for, positions, rows_of
from clustvarlv._clv import STRATEGIES, grow
from clustvarlv._study import RECODE, Study, is_directional, prepare
from clustvarlv._supervised import classes
from clustvarlv._supervised.boosting import Learner, Step
from clustvarlv._supervised.levels import consolidate_all

NO_HOLES = "Impute it first, for instance with imput_clv."


@dataclass(repr=False, eq=False)
class LmCLVModel(Result):
    """One model of :func:`lm_CLV`. Its groups are keyed from 1, the most important first.

    The measures of fit have one value for the mean alone, then one per iteration. Those ending in
    ``_val`` need ``validation``; error rates and AUC need a two-class response; the others are None.

    Attributes
    ----------
    shrinkp : float
        The shrinkage.
    Group, Load, Comp, Alpha : dict
        Each group's variables, their loadings, its component, and the component's coefficient.
    Cst, Beta
        The intercept, and each group's coefficients for the centred (and scaled) variables.
    GroupImp : ndarray
        The variance of the response that each group explains.
    RMSE_cal, RMSE_val : ndarray
        Root mean squared errors on the calibration and validation rows.
    error_rate_cal, error_rate_val : ndarray
        The share of rows put in the wrong class.
    ERRrate_cal, ERRrate_val : ndarray
        R's figure for the same, which is one minus it wherever every row is put in the second class.
    rocAUC_cal, rocAUC_val : ndarray
        Areas under the ROC curve; None if the validation rows have one class only.
    resdetail : ndarray
        The variance explained at each iteration (rows) by each group, in order of first use (columns).
    sX, X, yfact
        Whether X was scaled, its calibration rows, and the response if it has two classes.
    """

    shrinkp: float
    Group: dict[int, list[Any]]
    Load: dict[int, pd.Series]
    Comp: dict[int, pd.Series]
    Alpha: dict[int, float]
    Cst: float
    Beta: dict[int, pd.Series]
    GroupImp: Floats
    resdetail: Floats
    sX: bool
    X: pd.DataFrame
    yfact: pd.Series | None
    RMSE_cal: Floats
    RMSE_val: Floats | None = None
    error_rate_cal: Floats | None = None
    error_rate_val: Floats | None = None
    ERRrate_cal: Floats | None = None
    ERRrate_val: Floats | None = None
    rocAUC_cal: Floats | None = None
    rocAUC_val: Floats | None = None

    _title = "Linear model on latent components"

    def _numbered(self) -> list[str]:
        sets = ("cal",) if self.RMSE_val is None else ("cal", "val")
        measures = [f"{name}_{rows}" for rows in sets for name in ("RMSE", "ERRrate", "rocAUC")]
        terms = ["shrinkp", "Group", "Load", "Comp", "Alpha", "Cst", "Beta", "GroupImp"]
        return [*terms, *measures, "resdetail", "sX", "X", "yfact"]

    def _facts(self) -> list[str]:
        return [f"shrinkp: {self.shrinkp}", f"number of iterations: {len(self.resdetail)}"]

    def _tables(self) -> dict[str, Any]:
        return {"groups": self.summary()}

    def summary(self) -> pd.DataFrame:
        """One row per group: its importance, coefficient and variables."""
        variables = {g: quoted(names, most=8) for g, names in self.Group.items()}
        return pd.DataFrame({"GroupImp": dict(zip(self.Group, self.GroupImp)), "Alpha": self.Alpha, "Group": variables})


@dataclass(repr=False, eq=False)
class LmCLVPrediction(Result):
    """Predictions of :func:`lm_CLV`. Column ``A0`` uses the mean alone, and ``Aj`` the j most important groups.

    Attributes
    ----------
    predictions : DataFrame
        The predicted response; two classes are coded 0 and 1.
    probabilities, responses : DataFrame or None
        For two classes, the chance of the second, and the likelier one as 0 or 1.
    """

    predictions: pd.DataFrame
    probabilities: pd.DataFrame | None
    responses: pd.DataFrame | None


def _path(values: Floats, constant: float, coefficients: Floats) -> Floats:
    """Predictions with none, one, two, ... of the rows of ``coefficients``."""
    return constant + np.cumsum(np.column_stack([np.zeros(len(values)), values @ coefficients.T]), axis=1)


@dataclass(repr=False, eq=False)
class LmCLV(Result):
    """The result of :func:`lm_CLV`. ``res[i]`` is the :class:`LmCLVModel` for the i-th ``shrinkp``, from 1."""

    _models: list[LmCLVModel]
    _study: Study
    _response: Floats
    _prior: float | None  # The share of the second class, if there are classes.

    _title = "Linear models on latent components"

    def __len__(self) -> int:
        return len(self._models)

    def __iter__(self) -> Iterator[LmCLVModel]:
        return iter(self._models)

    def __getitem__(self, key: Any) -> LmCLVModel:
        return self._models[check_count(key, "The model's number", high=len(self)) - 1]

    def _tables(self) -> dict[str, Any]:
        return {"models": self.summary()}

    def summary(self) -> pd.DataFrame:
        """One row per model: its size, and its measures of fit at the last iteration."""
        measures = [f"{name}_{rows}" for name in ("RMSE", "error_rate", "rocAUC") for rows in ("cal", "val")]
        rows = [
            {"shrinkp": model.shrinkp, "iterations": len(model.resdetail), "groups": len(model.Group)}
            | {name: model[name][-1] for name in measures if model[name] is not None}
            for model in self
        ]
        return pd.DataFrame(rows, index=range(1, len(rows) + 1))

    def predict(self, newdata: Any, shrinkp: float | None = None) -> LmCLVPrediction:
        """Predict the response of new rows.

        Parameters
        ----------
        newdata : table
            Rows with the fitted columns, in any order.
        shrinkp : float
            Which model to use; not needed if there is only one.

        Returns
        -------
        LmCLVPrediction
        """
        matching = [
            model for model in self if shrinkp is None or np.isclose(model.shrinkp, check_number(shrinkp, "shrinkp"))
        ]
        if not matching or (shrinkp is None and len(matching) > 1):
            raise ValueError(
                f"shrinkp must be one of the fitted values, {quoted((m.shrinkp for m in self), 20)}, not {shrinkp}."
            )
        rows, model = self._study.new_rows(newdata, "newdata", missing=NO_HOLES), matching[0]
        coefficients = np.array(list(model.Beta.values()))
        predictions = pd.DataFrame(
            _path(rows.to_numpy(), model.Cst, coefficients),
            index=rows.index,
            columns=numbered("A", len(coefficients) + 1, 0),
        )
        if self._prior is None:
            return LmCLVPrediction(predictions, None, None)
        fitted = _path(self._study.tables.X.values, model.Cst, coefficients)
        chances = predictions.copy()
        chances.iloc[:] = classes.probabilities(predictions.to_numpy(), fitted, self._response, self._prior)
        return LmCLVPrediction(predictions, chances, (chances > 0.5).astype(int))


def _response(y: Any, axis: Axis) -> tuple[Floats, pd.Series | None]:
    """The response as numbers, and as a factor if it has two classes."""
    series, rows = column_for(y, "y", axis), axis.labels
    if series.hasnans:
        raise ValueError(f"y has a missing value in row {quoted(rows[series.isna().to_numpy()])}. Drop these rows.")
    if holds_numbers(series):
        return numbers(series.to_frame(), "y")[:, 0], None
    codes, levels = encode(series, keep_order=True)
    if len(levels) != 2:
        raise ValueError(f"y must be numeric or have two classes, but it has {len(levels)}: {quoted(levels)}.")
    return codes.astype(float), pd.Series(pd.Categorical.from_codes(codes, levels), index=rows, name=series.name)


def _test_rows(validation: bool, id_test: Any, rows: pd.Index) -> Bools:
    test = np.zeros(len(rows), dtype=bool)
    if not check_flag(validation, "validation"):
        if id_test is not None:
            raise ValueError("id_test is only used with validation=True: pass both, or neither.")
        return test
    if id_test is None or not listed(id_test, "id_test"):
        raise ValueError("validation=True needs id_test, the numbers (from 1) of the rows to keep for it.")
    test[positions(id_test, "id_test", rows)] = True
    return test


def _groups(steps: list[Step], study: Study) -> dict[str, Any]:
    """The steps, gathered by group and ranked by importance."""
    keys = list(dict.fromkeys(tuple(step.group) for step in steps))
    used = np.array([[tuple(step.group) == key for key in keys] for step in steps])
    detail = used * np.array([step.gain for step in steps])[:, None]
    alphas, order = np.array([step.alpha for step in steps]) @ used, descending(detail.sum(axis=0))
    fields: dict[str, Any] = {name: {} for name in ("Group", "Load", "Comp", "Alpha", "Beta")}
    for g, place in enumerate(order, start=1):
        step = steps[used[:, place].argmax()]
        fields["Group"][g], fields["Alpha"][g] = list(study.names[step.group]), float(alphas[place])
        fields["Load"][g] = pd.Series(step.loadings, index=study.names[step.group])
        fields["Comp"][g] = pd.Series(study.tables.X.values[:, step.group] @ step.loadings, index=study.rows)
        fields["Beta"][g] = (alphas[place] * fields["Load"][g]).reindex(study.names, fill_value=0.0)
    return fields | {"GroupImp": detail.sum(axis=0)[order], "resdetail": detail}


def _measures(steps: list[Step], sets: dict[str, tuple[Floats, Floats]], prior: float | None) -> dict[str, Any]:
    """The fit after each step, on the calibration rows and perhaps the validation rows."""
    values, response = sets["cal"]
    coefficients = np.zeros((len(steps), values.shape[1]))
    for row, step in zip(coefficients, steps):
        row[step.group] = step.alpha * step.loadings
    fitted, measures = _path(values, response.mean(), coefficients), dict[str, Any]()
    for name, (rows, truth) in sets.items():
        predictions = _path(rows, response.mean(), coefficients)
        measures[f"RMSE_{name}"] = np.sqrt(((predictions - truth[:, None]) ** 2).mean(axis=0))
        if prior is not None:
            chances = classes.probabilities(predictions, fitted, response, prior)
            measures[f"error_rate_{name}"], measures[f"ERRrate_{name}"] = classes.error_rates(chances, truth)
            measures[f"rocAUC_{name}"] = classes.areas_under_roc(chances, truth)
    return measures


@keeping_cautions
def lm_CLV(
    X: Any,
    y: Any,
    method: str | int = "directional",
    sX: bool = True,
    shrinkp: Any = 0.5,
    strategy: str = "none",
    rho: float = 0.3,
    validation: bool = False,
    id_test: Any = None,
    maxiter: int = 100,
    threshold: float = 1e-5,
) -> LmCLV:
    """Fit a linear model by boosting, with the components of clusters of variables as its terms.

    X is clustered once. Each iteration finds the component closest to the residual at every level
    of the tree, takes a one-dimensional group among those, and adds a share ``shrinkp`` of its fit.

    Parameters
    ----------
    X : table of shape (n, p)
        Numeric predictors, without missing values.
    y : sequence of n values
        A numeric response, or one with two classes (categorical, string or boolean).
    method, sX
        As in :func:`CLV`.
    shrinkp : float or sequence of float
        Above 0 and at most 1; one model is fitted for each value.
    strategy, rho
        As in :func:`CLV_kmeans`: how to remove weakly related variables from each group.
    validation : bool
        Fit without the rows ``id_test``, and measure the errors on them too.
    id_test : sequence
        Row numbers from 1, or row names.
    maxiter : int
        The most iterations.
    threshold : float
        Stop when an iteration explains less than this share of the response's variance.

    Returns
    -------
    LmCLV

    Examples
    --------
    >>> from clustvarlv import data, lm_CLV
    >>> decathlon = data("decathlon")
    >>> lm_CLV(decathlon.iloc[:, :10], decathlon["Competition"], maxiter=8)[1].Group[1]
    ['100m', '110m.hurdle']
    """
    shrinkages = [check_number(value, "shrinkp", 0, 1) for value in listed(shrinkp, "shrinkp")]
    if not shrinkages or not all(shrinkages):
        raise ValueError(f"shrinkp must hold at least one value, each above 0, not {shrinkp!r}.")
    strategy, rho = check_choice(strategy, "strategy", STRATEGIES), check_number(rho, "rho", 0, 1)
    maxiter, threshold = check_count(maxiter, "maxiter"), check_number(threshold, "threshold", low=0)
    frame = as_frame(X, "X", prefix="V.")
    frame = pd.DataFrame(numbers(frame, "X", RECODE, NO_HOLES), index=frame.index, columns=frame.columns)
    check_memory(
        10 * frame.shape[1] ** 2, "Keeping every partition of X", "Reduce its variables with CLV_kmeans first."
    )
    (response, factor), test = _response(y, rows_of(X, frame)), _test_rows(validation, id_test, frame.index)
    calibration, known = frame.loc[~test], response[~test]
    study = prepare(calibration, None, None, is_directional(method), sX, False, False)
    if not np.ptp(known) or (factor is not None and np.bincount(known.astype(int)).min() < 2):
        raise ValueError("y must vary over the calibration rows, with at least two rows in each class.")
    prior = None if factor is None else float(response.mean())
    sets = {"cal": (study.tables.X.values, known)}
    if test.any():
        sets["val"] = (study.tables.X.apply(frame.to_numpy()[test]), response[test])
    shared = {"Cst": float(known.mean()), "sX": bool(sX), "X": calibration, "yfact": factor}
    with one_thread():
        levels = consolidate_all(study.tables.method, grow(study, frame.shape[1]), max_iter=20)
        learner = Learner(study.tables, levels, strategy, rho)
        paths = [learner.boost(known, shrinkage, maxiter, threshold) for shrinkage in shrinkages]
    models = [
        LmCLVModel(shrinkage, **shared, **_groups(steps, study), **_measures(steps, sets, prior))
        for shrinkage, steps in zip(shrinkages, paths)
    ]
    return LmCLV(models, study, known, prior)
