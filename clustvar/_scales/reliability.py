"""`reliability`: the table of scales that a paper needs."""

import math
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Advice, Refusal
from clustcore.base.arrays import Floats, ratio
from clustcore.base.checks import check_count, check_number, either_k, quoted
from clustcore.decisions.basis import counted, listed
from clustcore.numerics.threads import one_thread
from clustcore.results.calls import noting_call, this_call
from clustcore.results.result import Result
from clustcore.results.view import View, view_of
from clustvar._scales.alpha import feldt_interval
from clustvar._scales.answers import AnswerRows
from clustvar._scales.fitting import fit_of, omega_of
from clustvar._scales.items import ItemScale, ItemSource, items_frame, scales_of
from clustvar._scales.model_text import model_text

SCALE_COLUMNS = ["items", "rows", "mean", "sd", "alpha", "alpha_low", "alpha_high", "omega", "omega_rows", "reason"]
MOST_REASONS = 10  # That are printed.
FLATTERED = (
    "These rows chose the groups, which flatters their fit and reliability. "
    "For a fair test, pass the groups to cluster as groups=, with other rows."
)


@dataclass(repr=False, eq=False)
class Reliability(Result):
    """The result of :func:`reliability`.

    Attributes
    ----------
    scales : DataFrame
        For each group: its number of ``items``; the ``rows`` that have a mean, with the ``mean`` and ``sd`` of those
        means; raw ``alpha`` and its 95% interval, ``alpha_low`` to ``alpha_high``; ``omega`` and the ``omega_rows``
        that it used; and the ``reason`` for any value that is missing.
    items : DataFrame
        For each item: its ``scale``, whether it is ``reversed``, the ``rows`` that answer it, its ``mean`` and ``sd``
        once mirrored, its correlation ``r_rest`` with the sum of the other items, the scale's ``alpha_if_dropped``, and
        the ``wording`` of its question if the table has any.
    means : DataFrame or None
        Each row's mean on each scale. None if a matrix was given.
    fit : Series
        ``chisq``, ``df``, ``p_value``, ``cfi``, ``rmsea`` and ``srmr`` of the confirmatory model, and its ``rows``.
    model : str
        That model, for lavaan's ``cfa`` or semopy's ``Model``.
    model_names : dict
        The name in ``model`` of each column whose own name those would refuse: ``X.rename(columns=model_names)``.
    notes : list of str
        How the numbers were made, and why any of ``fit`` is missing.
    call : str
    cautions : list of str
        What could mislead.
    """

    scales: pd.DataFrame
    items: pd.DataFrame
    means: pd.DataFrame | None
    fit: pd.Series
    model: str
    model_names: dict[Any, str]
    notes: list[str]
    call: str
    _doubts: list[str] = field(kw_only=True)

    _title = "Reliability of scales"
    _digits = 3
    _described = {
        "scales": "one row per scale; .fit has the fit",
        "items": "each item's mean, sd, r_rest and alpha_if_dropped",
        "means": "each row's mean on each scale",
        "model": "the confirmatory model, for lavaan or semopy",
    }

    def _own_cautions(self) -> list[Advice]:
        return [Advice.of(doubt) for doubt in self._doubts]

    def _tables(self) -> dict[str, Any]:
        scales = self.scales.drop(columns="reason").dropna(axis=1, how="all")
        if "omega_rows" in scales and (scales["omega_rows"].dropna() == scales["rows"].max()).all():
            scales = scales.drop(columns="omega_rows")
        counts = [name for name in ("rows", "omega_rows") if name in scales]
        scales[counts] = scales[counts].map("{:.0f}".format)
        formats = {"chisq": "{:.1f}", "df": "{:.0f}", "rows": "{:.0f}"}
        fit = pd.Series({name: formats.get(name, "{:.3f}").format(value) for name, value in self.fit.dropna().items()})
        if self.fit["p_value"] < 0.001:
            fit["p_value"] = "<0.001"
        tables = {"Scales": scales.replace("nan", "NaN")}
        return tables | ({"Fit of the confirmatory model": fit} if len(fit) else {})

    def _notes(self) -> list[list[str]]:
        reasons = [f"{name}: {reason}." for name, reason in self.scales["reason"].items() if reason]
        if len(reasons) > MOST_REASONS:
            reasons[MOST_REASONS:] = [f"{len(reasons) - MOST_REASONS:,} more reasons are in .scales['reason']."]
        return [reasons, self.notes]


def _checked_minimum(min_answered: Any) -> float:
    if isinstance(min_answered, Integral):
        return check_count(min_answered, "min_answered", low=0)
    share = check_number(min_answered, "min_answered", low=0)
    if share > 1:
        raise Refusal(f"min_answered is {share}. Pass a share of the items, such as 0.5, or a whole number, such as 3.")
    return float(share)


def _row_means(values: Floats, scale: ItemScale, min_answered: float) -> Floats:
    """The (n,) means of (n, p) values on one scale."""
    if scale.reason:
        return np.full(len(values), np.nan)
    size = len(scale.members)
    needed = min(min_answered, size) if isinstance(min_answered, int) else math.ceil(min_answered * size - 1e-9)
    own = values[:, scale.members]
    own[:, scale.reversed] = scale.mirror - own[:, scale.reversed]
    answered = np.count_nonzero(~np.isnan(own), axis=1)
    return ratio(np.nansum(own, axis=1), answered * (answered >= needed), np.nan)


def _scale_row(scale: ItemScale, names: pd.Index, min_answered: float, source: ItemSource) -> dict[str, Any]:
    size = len(scale.members)
    row: dict[str, Any] = {"items": size, "reason": scale.reason}
    if scale.reason:
        return row
    answers = scale.answers
    if isinstance(answers, AnswerRows) and isinstance(source.answers, AnswerRows):
        means = AnswerRows(_row_means(source.answers.values, scale, min_answered)[:, None], answers.weights)
        means.repeats = answers.repeats
        row |= {"rows": int(means.known.sum()), "mean": means.means[0], "sd": means.deviations[0]}
        n = answers.keeping(answers.known.any(axis=1)).n
    else:
        n = answers.n
        sd = np.sqrt(max(scale.consistency.with_sum.sum(), 0.0)) * answers.deviations.max() / size
        row |= {"rows": n if np.isfinite(n) else np.nan, "sd": sd}
    if size == 1:
        return row | {"reason": "one item has no alpha or omega"}
    row["alpha"] = scale.consistency.alpha
    row["alpha_low"], row["alpha_high"] = feldt_interval(row["alpha"], n, size)
    row["omega"], row["omega_rows"], on_omega = omega_of(answers, names)
    on_alpha = ""
    if np.isnan(scale.consistency.with_sum).any():
        on_alpha = "no alpha: some pairs of items have no covariance"
    elif np.isnan(row["alpha"]):
        on_alpha = "no alpha: the items' covariances cancel, or contradict each other"
    return row | {"reason": "; ".join(filter(None, [on_alpha, on_omega]))}


def _on_items(view: View, k: int, source: ItemSource, scales: list[ItemScale]) -> list[str]:
    """Sentences on the items that were turned or left out."""
    turned = [
        f"{quoted([name])}" + (f" as {scale.mirror:.6g} - x" if np.isfinite(scale.mirror) else "")
        for scale in scales
        if not scale.reason
        for name in view.names[scale.members[scale.reversed]]
    ]
    notes = [f"Reversed: {listed(turned, 6)}."] if turned else []
    uncounted = ~source.counted & ~source.factors & (view.labels(k) < k)
    if uncounted.any():
        notes.append(f"Totals and recodes are not items: {quoted(view.names[uncounted])}.")
    return notes


def _on_rows(source: ItemSource, scales: list[ItemScale], min_answered: float) -> list[str]:
    """Sentences on the rows that each number used."""
    answers = source.answers
    if not isinstance(answers, AnswerRows):
        is_standardised = np.allclose(answers.deviations, 1.0)
        return ["From correlations, alpha and omega are those of standardised items."] if is_standardised else []
    notes = ["These numbers are of the items' own values, without the adjustment."] if source.adjusted else []
    if any(isinstance(scale.answers, AnswerRows) and not scale.answers.known.all() for scale in scales):
        least = (
            counted(min_answered, "answer") if isinstance(min_answered, int) else f"{min_answered:.0%} of the answers"
        )
        notes.append(
            "Alpha uses the rows that each pair of items shares, as psych does. Omega and the fit use the rows that "
            "have all their items, as lavaan does." + f" A row's mean needs {least}." * bool(min_answered)
        )
    if answers.n != len(answers.values):
        notes.append(f"The rows are weighted. The intervals and the fit count them as {answers.n:,.0f} in all.")
    return notes


@either_k
@noting_call
def reliability(found: Any, k: int | None = None, *, min_answered: float = 0.5) -> Reliability:
    """Give the table of scales for a paper: alpha, omega, item statistics, scale means and the confirmatory fit.

    Each group is a scale, on its items' own values. A reversed item x is mirrored, as lowest + highest − x, where those
    are the extremes of all the answers to its scale. The numbers are those of ``psych::alpha`` and ``lavaan::cfa``.

    Parameters
    ----------
    found : result
        The result of :func:`cluster`, or a partition or tree of ``hclustvar``, ``CLV``, ``varclus`` or their like.
        Its weights are used. A scale of ``cluster`` rises with its score, and any other with most of its items.
    k, K : int, optional
        The number of groups. A tree needs it.
    min_answered : float or int
        What a row must answer to have a mean: a share of the scale's items (``1.0`` is all), or, as an integer, a
        number of them (``1`` is any).

    Returns
    -------
    Reliability

    Notes
    -----
    Alpha and the item statistics use pairwise covariances. Feldt's interval counts the rows that answer any item.
    Omega is (Σλ)² / ((Σλ)² + Σθ), from one factor fitted to the scale's complete rows by maximum likelihood. The fit is
    that of one correlated factor per group, on the rows that are complete in all. If the complete rows are a minority,
    and fewer than ten plus twice the items, both use pairwise covariances, and the fit has only ``srmr``. With weights,
    the interval and the fit count Kish's effective number of rows. ``adjust=`` does not change the items' values.

    A group has missing values and a ``reason`` if it has an unordered factor, or if its items are on very different
    scales: both their ranges and their standard deviations differ over fivefold, or their means by over eight standard
    deviations. Units do not matter to the fit, so only a factor keeps a group out of it. Omega needs three items, and
    no negative residual variance. A model that fits badly can have several solutions, and lavaan may stop at another.

    Examples
    --------
    >>> from clustvar import cluster, data, reliability
    >>> aroma = ["Aroma.intensity", "Aroma.persistency", "Odor.Intensity"]
    >>> table = reliability(cluster(data("wine"), groups={"aroma": aroma, "taste": ["Balance", "Smooth", "Harmony"]}))
    >>> table.scales[["items", "mean", "alpha", "omega"]].round(2)
           items  mean  alpha  omega
    aroma      3  3.19   0.89   0.91
    taste      3  2.98   0.97   0.98
    >>> table.fit[["cfi", "srmr"]].round(2).tolist()
    [0.91, 0.1]
    """
    view = view_of(found, "found")
    k = view.count(k)
    min_answered = _checked_minimum(min_answered)
    if not k:
        raise Refusal("There is no group, so there is no scale. Name your own with cluster(X, groups=...).")
    with one_thread():
        source, scales = scales_of(view, k)
        labels = pd.Index([scale.name for scale in scales])
        rows = [_scale_row(scale, view.names[scale.members], min_answered, source) for scale in scales]
        items = items_frame(view, scales)
        modelled = [scale for scale in scales if scale.is_numeric]
        key = {scale.name: view.names[scale.members].tolist() for scale in modelled}
        members = np.array([j for scale in modelled for j in scale.members], dtype=np.intp)
        sizes = np.array([len(scale.members) for scale in modelled], dtype=np.intp)
        fit, on_fit, doubts = fit_of(source.answers.take(members), sizes, view.names[members], list(key))

    means = None
    if source.values is not None:
        columns = [_row_means(source.values, scale, min_answered) for scale in scales]
        means = pd.DataFrame(np.column_stack(columns), index=source.rows, columns=labels)
    model, model_names = model_text(key, [*view.names, *view.left_out().index])
    notes = [*_on_items(view, k, source, scales), *_on_rows(source, scales, min_answered), *on_fit]
    if 0 < len(modelled) < k:
        notes.append(f"The model leaves out {quoted(name for name in labels if name not in key)}.")
    if model_names:
        notes.append("The model renames some columns: give it X.rename(columns=result.model_names).")
    table = pd.DataFrame(rows, index=labels, columns=SCALE_COLUMNS)
    if view.group_names(k) is None and (fit.notna().any() or table["alpha"].notna().any()):
        doubts.append(FLATTERED)
    return Reliability(table, items, means, fit, model, model_names, notes, this_call(), _doubts=doubts)
