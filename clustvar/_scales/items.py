"""The groups of any clustering as scales: their items' own values, mirrored where reversed, and the table of items."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Refusal
from clustcore.base.arrays import Bools, Floats, Ints, members_of
from clustcore.base.checks import quoted
from clustcore.numerics.threads import one_thread
from clustcore.results.result import numbered
from clustcore.results.view import View, view_of
from clustcore.tables.raw import RawTable
from clustvar._scales.alpha import Consistency
from clustvar._scales.answers import AnswerMatrix, AnswerRows, Answers, consistency

# Ratings from 1 to 5 and from 0 to 10 can share a mean, but not with a percentage. A rare "yes" has a small standard
# deviation beside a common one, so the ranges must differ as much.
WIDEST_RATIO = 5.0
FARTHEST_MEANS = 8.0  # In the largest standard deviation. The panel's mean ratings in `wine` come to 4.4.


@dataclass
class ItemSource:
    """The ``answers`` to the p variables of a view, and which of them are ``counted`` or unordered ``factors``.

    ``values`` (n, p) and ``rows`` also have the rows of weight 0. A matrix has neither. They are the items' own even
    if the groups were ``adjusted`` for other columns.
    """

    answers: Answers
    counted: Bools
    factors: Bools
    values: Floats | None = None
    rows: pd.Index | None = None
    adjusted: bool = False


def _source_of_groups(view: Any, k: int) -> ItemSource:
    """From the view of `cluster`."""
    table = view.table
    counted = view.analysis.partition(k).weights != 0
    if table.values is not None:
        answers = AnswerRows(table.used, table.weights)
        adjusted = view.analysis.adjustment is not None
        return ItemSource(answers, counted, ~table.signed, table.values, table.rows.labels, adjusted)
    if view.analysis.covariances is None:
        raise Refusal("This result holds neither the rows nor their matrix. Call cluster on them, with groups=.")
    return ItemSource(AnswerMatrix(view.analysis.covariances, view.n), counted, ~table.signed)


def _source_of_port(view: View) -> ItemSource:
    p = len(view.names)
    everyone = np.ones(p, dtype=bool)
    data = view.data()
    sources = getattr(view, "sources", None)  # Hmisc's tree has similarities for a matrix, and dummies for a factor.
    centred = getattr(getattr(view, "tables", None), "X", None)  # CLV keeps its table centred, and perhaps scaled.
    if view.values_per_row > 1 or (data is None and sources is not None) or (centred and centred.by_row):
        raise Refusal(
            "reliability needs each item's own values or their covariances, which three-way data, similarities and "
            "centred rows do not give. Pass cluster the table of items, with these groups as groups=."
        )
    if data is None or view.rows is None:
        deviations = np.sqrt(view.variances())
        matrix = AnswerMatrix(view.correlations() * np.outer(deviations, deviations), view.n)
        return ItemSource(matrix, everyone, ~everyone)
    values = data.numbers if centred is None else data.numbers * centred.divisor + centred.moments.mean
    if len(data.codes):
        values = np.hstack([values, np.where(data.codes < 0, np.nan, data.codes).T])
    factors = np.arange(p) >= data.p1 if sources is None else sources.map(str) != view.names.map(str)
    answers = AnswerRows(values, data.weights, view.n / data.effective_n if view.weighted else 1.0)
    return ItemSource(answers, everyone, factors, values, view.rows.labels)


@dataclass
class ItemScale:
    """One group, whose q ``members`` are places among the view's variables.

    Attributes
    ----------
    answers : AnswerRows or AnswerMatrix
        With the items that are ``reversed`` turned, each value x into ``mirror`` − x.
    reason : str
        Why the items have no meaningful mean; empty if they have one.
    is_numeric : bool
        Whether all are numbers that vary. They then have correlations, whatever their units.
    """

    name: str
    members: Ints
    reversed: Bools
    mirror: float
    answers: Answers
    reason: str
    is_numeric: bool

    @cached_property
    def consistency(self) -> Consistency:
        unknown = np.full(len(self.members), np.nan)
        return Consistency(unknown, unknown) if self.reason else consistency(self.answers)


def _on_units(answers: Answers, names: pd.Index) -> str:
    """Why items that vary cannot share a mean, if their units or origins are far apart."""
    sizes = answers.deviations
    is_apart = sizes.max() > WIDEST_RATIO * sizes.min()
    if isinstance(answers, AnswerRows):
        spans = answers.high - answers.low
        is_apart = is_apart and spans.max() > WIDEST_RATIO * spans.min()
        if not is_apart and np.ptp(answers.means) > FARTHEST_MEANS * sizes.max():
            is_apart = True
            sizes = answers.means
    if not is_apart:
        return ""
    ends = f"{quoted([names[sizes.argmin()]])} and {quoted([names[sizes.argmax()]])}"
    return f"{ends} are on very different scales: use the group's score, or standardise the columns first"


def _scale(name: str, source: ItemSource, members: Ints, is_reversed: Bools, names: pd.Index) -> ItemScale:
    answers = source.answers.take(members)
    factors = source.factors[members]
    constant = ~(answers.deviations > 0)
    if factors.any():
        reason = f"the levels of {quoted(names[factors], 2)} have no order: use the group's score"
    elif constant.any():
        reason = f"there is no variance in {quoted(names[constant], 2)}"
    else:
        reason = _on_units(answers, names) if len(members) else "it has no item"
    mirror = np.nan
    if is_reversed.any() and isinstance(answers, AnswerMatrix):
        signs = np.where(is_reversed, -1, 1)
        answers = replace(answers, matrix=answers.matrix * np.outer(signs, signs))
    elif is_reversed.any() and isinstance(answers, AnswerRows):
        # Without a common range, the other items could swamp the digits of a mirrored one.
        mirror = 0.0 if reason else answers.low.min() + answers.high.max()
        answers = replace(answers, values=np.where(is_reversed, mirror - answers.values, answers.values))
    is_numeric = bool(len(members)) and not (factors | constant).any()
    return ItemScale(name, members, is_reversed, mirror, answers, reason, is_numeric)


def scales_of(view: View, k: int) -> tuple[ItemSource, list[ItemScale]]:
    """The k groups, each with its items in the order of the table."""
    is_ours = isinstance(getattr(view, "table", None), RawTable)
    source = _source_of_groups(view, k) if is_ours else _source_of_port(view)
    signs = view.signs(k)
    scales = []
    groups = members_of(np.where(source.counted, view.labels(k), k), k)
    for name, members in zip(view.group_names(k) or numbered("cluster", k), groups):
        own_signs = signs[members]
        # The sign of a port's component is arbitrary, so its scale rises with most items, or else with the first.
        if not is_ours and (own_signs.sum() or own_signs[:1].sum()) < 0:
            own_signs = -own_signs
        scales.append(_scale(name, source, members, own_signs < 0, view.names[members]))
    return source, scales


def _statistics(scale: ItemScale) -> dict[str, Any]:
    answers = scale.answers
    unknown = np.full(len(scale.members), np.nan)
    return {
        "scale": np.full(len(unknown), scale.name, dtype=object),
        "reversed": scale.reversed,
        "rows": answers.known.sum(axis=0) if isinstance(answers, AnswerRows) else unknown,
        "mean": answers.means if isinstance(answers, AnswerRows) and not scale.reason else unknown,
        "sd": unknown if scale.reason else answers.deviations,
        "r_rest": scale.consistency.r_rest,
        "alpha_if_dropped": scale.consistency.alpha_if_dropped,
    }


def items_frame(view: View, scales: list[ItemScale]) -> pd.DataFrame:
    """One row per item of one or more scales, with its ``wording`` if any item has one."""
    members = np.concatenate([scale.members for scale in scales])
    parts = [_statistics(scale) for scale in scales]
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    frame = pd.DataFrame(columns, index=view.names[members])
    wording = view.wording()
    if wording is not None and any(wording[j] for j in members):
        frame["wording"] = [wording[j] for j in members]
    return frame


def item_table(result: Any, k: int) -> pd.DataFrame | None:
    """The rows of ``reliability(result, k).items`` for the groups that are scales, without any fit; None if none is."""
    view = view_of(result)
    with one_thread():
        try:
            _, scales = scales_of(view, k)
        except Refusal:
            return None
        scales = [scale for scale in scales if not scale.reason]
        return items_frame(view, scales) if any(len(scale.members) > 1 for scale in scales) else None
