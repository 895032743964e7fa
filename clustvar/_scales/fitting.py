"""Omega and the fit of the confirmatory model: which rows they use, and why either may be missing."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, Ints
from clustcore.base.checks import quoted
from clustcore.decisions.basis import counted
from clustvar._scales import confirmatory
from clustvar._scales.answers import AnswerRows, Answers
from clustvar._scales.confirmatory import ConfirmatoryFit

INDICES = ["chisq", "df", "p_value", "cfi", "rmsea", "srmr", "rows"]
ROUNDING = 1e-8  # An estimate this far out of bounds is on the bound.


@dataclass
class Attempt:
    """A ``fit``, or the ``reason`` for none, on so many ``rows``, which are as precise as ``n`` unweighted ones.

    If the correlations are ``pairwise``, no one number of rows is behind them.
    """

    rows: float = np.nan
    n: float = np.nan
    n_complete: int = 0
    pairwise: bool = False
    correlations: Floats = field(default_factory=lambda: np.empty((0, 0)))
    deviations: Floats = field(default_factory=lambda: np.empty(0))
    fit: ConfirmatoryFit | None = None
    reason: str = ""


def _on_its_rows(answers: Answers) -> tuple[Answers, Attempt]:
    """The complete rows, as in lavaan, unless they are a minority and hardly outnumber the items."""
    if not isinstance(answers, AnswerRows):
        return answers, Attempt(answers.n if np.isfinite(answers.n) else np.nan, answers.n)
    is_complete = answers.known.all(axis=1)
    n_complete = int(is_complete.sum())
    n_answering = int(answers.known.any(axis=1).sum())
    if n_complete < min(2 * answers.values.shape[1] + 10, n_answering / 2):
        return answers, Attempt(n_answering, np.nan, n_complete, pairwise=True)
    complete = answers.keeping(is_complete)
    return complete, Attempt(n_complete, complete.n, n_complete)


def _attempt(answers: Answers, sizes: Ints, names: pd.Index) -> Attempt:
    """For items in the order of their factors, which have these (k,) ``sizes``."""
    if confirmatory.degrees_of_freedom(sizes) < 0:
        return Attempt(reason="two items do not identify a factor")
    if confirmatory.n_parameters(sizes) > confirmatory.MOST_PARAMETERS:
        return Attempt(reason=f"the model has over {confirmatory.MOST_PARAMETERS:,} parameters")
    answers, attempt = _on_its_rows(answers)
    attempt.deviations = answers.deviations
    if attempt.rows <= len(names):
        attempt.reason = f"{counted(int(attempt.rows), 'row')} cannot support a model of {len(names):,} items"
        return attempt
    constant = ~(attempt.deviations > 0)
    if constant.any():
        attempt.reason = f"in the complete rows there is no variance in {quoted(names[constant], 2)}"
        return attempt
    attempt.correlations = answers.covariances(attempt.deviations)
    unseen = np.argwhere(np.isnan(attempt.correlations))
    if len(unseen):
        attempt.reason = f"too few rows have both of {quoted(names[unseen[0]])}"
        return attempt
    dependent = confirmatory.dependent_items(attempt.correlations)
    if len(dependent):
        fault = "contradict each other" if attempt.pairwise else "are singular, or contradict each other"
        attempt.reason = f"the correlations of {quoted(names[dependent], 3)} {fault}"
        return attempt
    attempt.fit = confirmatory.confirmatory_fit(attempt.correlations, np.repeat(np.arange(len(sizes)), sizes))
    if attempt.fit is None:
        attempt.reason = "the estimates do not converge, as happens when a scale's items have little in common"
    return attempt


def _on_heywood(fit: ConfirmatoryFit, names: pd.Index) -> str:
    negative = fit.uniquenesses < -ROUNDING
    return f"{quoted(names[negative], 3)} got a negative residual variance (a Heywood case)" if negative.any() else ""


def omega_of(answers: Answers, names: pd.Index) -> tuple[float, float, str]:
    """The omega of one scale of two items or more, the rows that it used, and a remark if it is missing or unusual."""
    attempt = _attempt(answers, np.array([len(names)]), names)
    fit = attempt.fit
    if fit is None:
        return np.nan, np.nan, f"no omega: {attempt.reason}"
    fault = _on_heywood(fit, names) if fit.is_unique else "too few of the items are related to identify a factor"
    if fault:
        return np.nan, np.nan, f"no omega: {fault}"
    remark = f"omega is from pairwise covariances, with only {counted(attempt.n_complete, 'complete row')}"
    return fit.omega(attempt.deviations / attempt.deviations.max()), attempt.rows, remark * attempt.pairwise


def fit_of(answers: Answers, sizes: Ints, names: pd.Index, scales: list[str]) -> tuple[pd.Series, list[str], list[str]]:
    """The `INDICES` of the model of some scales; sentences on what is missing; and those on what could mislead."""
    indices = pd.Series(np.nan, index=INDICES, name="fit")
    attempt = _attempt(answers, sizes, names) if scales else Attempt(reason="no group has only numbers")
    fit = attempt.fit
    if fit is None:
        return indices, [f"There is no fit: {attempt.reason}."], []
    df = confirmatory.degrees_of_freedom(sizes)
    values = {"df": df, "srmr": fit.srmr, "rows": attempt.rows}
    notes = []
    doubts = []
    if attempt.pairwise:
        notes.append(
            f"With only {counted(attempt.n_complete, 'complete row')}, the fit is to pairwise covariances, which give "
            "no chisq, cfi or rmsea. For those, give the model to lavaan with missing='fiml'."
        )
    elif np.isfinite(attempt.n):
        values |= confirmatory.chi_squared_indices(fit.discrepancy, df, attempt.correlations, attempt.n)
    else:
        notes.append("The matrix came without its number of rows, which chisq, cfi, rmsea and alpha's interval need.")
    if isinstance(answers, AnswerRows) and not attempt.pairwise:
        n_answering = answers.known.any(axis=1).sum()
        if attempt.rows < n_answering / 2:
            doubts.append(
                f"The fit rests on the {attempt.n_complete:,} complete rows of {n_answering:,}. To use them all, give "
                "the model to lavaan with missing='fiml'."
            )
    if not df:
        notes.append("With no degrees of freedom, the model cannot fail to fit.")
    heywood = _on_heywood(fit, names)
    if heywood:
        doubts.append(f"The model's solution is improper: {heywood}.")
    values_of_factors, directions = np.linalg.eigh(fit.factor_correlations)
    if values_of_factors[0] < -ROUNDING:
        involved = np.sort(np.argsort(-np.abs(directions[:, 0]))[:2])
        doubts.append(
            f"The model's solution is improper: its factors have impossible correlations, above all "
            f"{quoted([scales[j] for j in involved])}. These may be one scale."
        )
    return pd.Series(values, name="fit", dtype=float).reindex(INDICES), notes, doubts
