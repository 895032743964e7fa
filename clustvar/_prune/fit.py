"""`prune`: from the checked variables to the labelled result."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Argument, Cause, Caution, Wording
from clustcore.base.arrays import Bools, Floats, Ints
from clustcore.base.checks import check_flag, check_number, quoted, warn
from clustcore.columns.doubts import warn_of_codes
from clustcore.numerics.mixed_coding import Mixed
from clustcore.results.calls import keeping_cautions, noting_call, this_call
from clustcore.tables.frames import as_frame
from clustcore.tables.matching import has_column_names, take_column
from clustvar._prune.choice import Choice, choose
from clustvar._prune.deflation import MARGIN, deflate, predictions
from clustvar._prune.inflation import checked_rows
from clustvar._prune.inputs import Prunable, is_matrix, of_matrix, of_rows
from clustvar._prune.inverse import MOST_UPDATED
from clustvar._prune.observations import observations
from clustvar._prune.result import SPARED_COLUMNS, Pruning
from clustvar._prune.sparing import Sparing
from clustvar._prune.wishes import Wishes, checked_wishes


@noting_call
def prune(
    X: Any,
    threshold: float,
    *,
    target: Any = None,
    matrix: bool = False,
    weights: Any = None,
    vif: float | None = None,
    keep: Any = None,
    by: Any = None,
    spare: bool = True,
) -> Pruning:
    """Drop the variables that others stand for.

    Every dropped variable is associated by ``threshold`` or more with a kept one. No two kept ones are, unless
    a few rows or a factor's many levels explain their association: such a pair is *spared*, with a warning, and
    listed in the result. Copies and recodings are never spared, nor is anything in a matrix, which has no rows to
    judge by. The order of the columns does not matter. The variable that stands for the most others is kept first
    and those others are dropped; the rest are then pruned in the same way.

    The association is the absolute correlation, or with a qualitative variable the root of
    :func:`clustofvar.mixedVarSim`. Each pair is measured on the rows where both are known, as by ``X.corr()``;
    with fewer than three such rows it counts as 0. Constant columns are set apart, with a warning. Any text is a
    category: :func:`prepare` reads ratings in words, tick boxes and amounts as numbers.

    Parameters
    ----------
    X : table of shape (n, p), or matrix of shape (p, p)
        Numeric and qualitative columns, perhaps with missing values.
    threshold : float
        Above 0 and at most 1, on the scale of r, not of its square. 1 removes only copies, in any units.
    target : sequence of n values or str, optional
        A numeric or qualitative outcome. The variables most associated with it are kept first. A name is that of a
        column of ``X``, which is then not among the variables; a matrix allows only this form.
    matrix : bool
        Whether ``X`` is a correlation or covariance matrix. A symmetric frame with the same labels on both
        axes is always taken as one.
    weights : sequence of n numbers or str, optional
        Weights of the rows, or the name of the column of ``X`` that holds them, which is then not among the
        variables. Their scale does not matter, and zero leaves a row out.
    vif : float, optional
        After the pairs, go on dropping until no kept variable has a :func:`vif` above this, on the rows that are
        complete in the kept ones. A dropped variable may then have no single kept one that stands for it: the
        ``table`` says which ones it is ``predicted_from``, and with what ``r2``. It needs rows, not a matrix.
    keep : list of names, optional
        Variables that are never dropped, even if they are constant or associated with each other.
    by : Series, dict or sequence of p numbers, optional
        Your own score for each variable, in place of a ``target``. The highest is kept first, so negate a cost.
    spare : bool
        With False, the measured associations alone decide, also those with the target: nothing is spared, and
        there is no warning that the table is too short for the threshold.

    Returns
    -------
    Pruning
        The names ``kept``, ``dropped`` and ``constant``, the ``table`` of who stands for whom, and the pairs
        that were ``spared``.

    Notes
    -----
    An association within 10⁻¹² of the threshold reaches it. More than 200,000 columns are refused: prune them in
    blocks, and then prune what the blocks keep.

    **A few rows must not explain it.** The rows that do most for the association are set aside, up to half the square
    root of the number of rows: 5 of 100, or 15 of 900. In a short table it is at least one row, and otherwise at most
    a twentieth of them, or a tenth for an association of 0.95 or more. Rows that are alone in their level of a factor
    are set aside too. Between two factors, so are levels of that few rows: the rarest first, up to half of each
    factor's rows.

    The pair is spared if its association then collapses, and less than 0.9 is left. To collapse is to lose half its
    size on Fisher's scale (atanh), and more than two standard errors: from 0.8 to below 0.5, or from 0.99 to below
    0.87. This catches a shared outlier, missing-value code, rare level or rare flag, and a row of huge weight.

    **Many levels, or a few shared rows, need a test.** These pairs are spared unless a test of independence gives a
    p-value of at most 0.01 divided by the number of pairs in the table:

    - A factor with seven levels or more, or two with four or more each. In a short table fewer levels count as many,
      if chance alone would give them an association of about 0.5.
    - Columns whose holes leave them under 30 shared rows, and under half of the rows that the fuller one has. With
      under six shared rows they are spared without a test.

    However small its p-value, a pair with many levels is also spared if its R², adjusted for the levels, is under
    half of its squared association.

    **A short table is pruned as you ask.** In 12 rows, one pair of unrelated columns in 90 reaches 0.7. A warning
    names the variables that were dropped for an association whose p-value is above 0.05 divided by the number of
    other variables.

    Copies need no evidence. They are numbers with a correlation of 1 or −1, or a factor whose levels match the other
    column's values one to one. They must have the same gaps, or one must be the other with at least 10 and at least
    half of its values left. An identifier is no copy of a measurement: the numbers must occur twice each, on average.

    ``spared`` lists the strongest 100,000 such pairs, and ``n_spared`` counts them all. Its ``reason`` is ``"few
    rows"`` or ``"chance"``, ``without_few_rows`` is the association left after a collapse, and ``p_value`` is not
    adjusted for the number of pairs. The verdict on a pair is the same at every threshold that it reaches.

    **Which is kept.** An association with the target that collapses without a few rows counts for what is left. It
    counts as 0 if it fails the test while chance alone would give about 0.5 or more, as for a factor with many
    levels. If it passes, but its adjusted R² is under half of its square, it counts for the root of the adjusted R².
    ``representatives`` measures the association with a target in the same way, but without these checks, as does
    ``spare=False``.

    If several variables are equally good, the one with fewer missing values is kept. If that does not decide,
    ``prune`` prefers the one whose associations at or above the threshold have the larger sum, then a numeric one,
    and then the name that sorts first. Columns without names, or numbered ones, are told apart by their values.
    Position decides only where nothing else can: between identical unnamed columns, or between variables of an
    unnamed matrix that have the same pattern of correlations.

    **With vif.** Of the variables above the limit, the one with the lowest score or association with the target is
    dropped, and otherwise the most inflated. In an exact dependency that is the one with the most missing values, and
    then the largest term, such as the total. If only a protected variable is above the limit, its weightiest
    predictor goes. The limit applies to the generalised factor, which is strict on variables with many levels.
    Nothing is spared, and at most 2,000 degrees of freedom may remain after the pairs. ``predicted_from`` lists the
    weightiest kept variables, as many as give 99% of the R² of them all. If the ``reason`` is ``"vif"``,
    ``represented_by`` is merely the closest.

    **Weights.** Weight is not evidence, so the checks count unequally weighted rows by Kish's effective number. For
    the same reason, a record of measurements that occurs up to 10 times is one heavier row. The exception is a table
    of counts, with whole weights and one row for at least half of the combinations of values: there each count is
    that many observations, so their scale does matter.

    Examples
    --------
    >>> from clustofvar import data
    >>> from clustvar import prune
    >>> X = data("USArrests")
    >>> result = prune(X, 0.65)
    >>> X[result.kept].head(3)
             Assault  UrbanPop
    Alabama      236        58
    Alaska       263        48
    Arizona      294        80
    >>> result.table.round(2)
           represented_by  association
    Murder        Assault         0.80
    Rape          Assault         0.67
    """
    threshold = checked_threshold(threshold)
    spare = check_flag(spare, "spare")
    frame = as_frame(X, "X")
    if check_flag(matrix, "matrix") or is_matrix(X, frame):
        candidates = of_matrix(X, frame, target, weights)
    else:
        weights, frame = take_column(weights, "weights", frame)
        target, frame = take_column(target, "target", frame)
        candidates = of_rows(X, frame, target, weights, spare=spare)
    call = this_call()
    return pruned(candidates, threshold, checked_wishes(candidates, has_column_names(X), keep, by, vif), call)


def checked_threshold(threshold: Any) -> float:
    if not 0 < check_number(threshold, "threshold") <= 1:
        raise ValueError(f"threshold must be above 0 and at most 1, like an absolute correlation, not {threshold}.")
    return float(threshold)


def _spared_table(listed: np.ndarray, labels: np.ndarray) -> pd.DataFrame:
    reasons = np.where(listed["few_rows"], "few rows", "chance").astype(object)
    first = labels[listed["a"]]
    second = labels[listed["b"]]
    columns = [first, second, listed["association"], reasons, listed["without"], listed["chance"]]
    return pd.DataFrame(dict(zip(SPARED_COLUMNS, columns)))


def _deflated(data: Mixed, limit: float, merit: Floats, protected: Bools, labels: np.ndarray, kept: Bools) -> Bools:
    """Those of the ``kept`` variables (p,) that stay under a limit on inflation."""
    checked_rows(data, kept, labels, MOST_UPDATED)
    kept, factors = deflate(data, kept, limit, merit, protected)
    above = factors > limit * MARGIN
    if above.any():
        warn(f"The variables in keep predict each other, so these stay above vif={limit:g}: {quoted(labels[above])}.")
    complete = data.known()[kept].all(axis=0).sum()
    if complete < data.n:
        warn(f"X has missing values: vif holds on the {complete:,} of {data.n:,} rows where all kept ones are known.")
    return kept


def _predicted(data: Mixed, choice: Choice, labels: np.ndarray) -> tuple[Floats, np.ndarray]:
    """Each dropped variable's R² (p,), and the list of kept names (p,) that give it."""
    r2 = np.where(choice.paired, choice.association**2, np.nan)
    sources = np.full(data.p, None)
    for j in np.flatnonzero(~choice.kept):
        sources[j] = [labels[choice.closest[j]]] if choice.paired[j] else []
    for target, share, chosen in predictions(data, choice.kept, np.flatnonzero(~choice.kept & ~choice.paired)):
        r2[target] = share
        sources[target] = labels[chosen].tolist()
    return r2, sources


def _shared_rows(known: Bools, choice: Choice, labels: np.ndarray) -> Ints:
    """How many rows each variable shares with its closest (p,). Warns where a dropped one shares under half."""
    shared = np.count_nonzero(known & known[choice.closest], axis=1) * (choice.closest >= 0)
    thin = choice.paired & (2 * shared < np.count_nonzero(known, axis=1))
    if thin.any():
        warn(
            f"Some variables ({quoted(labels[thin])}) were dropped for others, missing on most of their rows: "
            f"{quoted(dict.fromkeys(labels[choice.closest[thin]]))}. Remove or fill in those, and prune again."
        )
    return shared


def _warn_of_evidence(sparing: Sparing, choice: Choice, labels: np.ndarray) -> None:
    """Warn of the pairs that were spared, and of the variables dropped for what may be chance."""
    if sparing.n_spared:
        strongest = labels[[sparing.listed["a"][0], sparing.listed["b"][0]]]
        count = "1 pair" if sparing.n_spared == 1 else f"{sparing.n_spared:,} pairs"
        text = (
            f"Spared {count} whose association reaches the threshold only through a few rows or many levels, so that "
            f"both variables may be kept. The strongest is {quoted(strongest)}. See .spared, or pass "
        )
        plain = Argument("spare", False)
        warn(Caution.of(text, plain, " to go by the threshold alone.", columns=tuple(strongest), remedy=(plain,)))
    dropped = np.flatnonzero(choice.paired)
    if not len(dropped):
        return
    doubtful = dropped[sparing.in_doubt(dropped, choice.closest[dropped], choice.association[dropped])]
    if len(doubtful):
        text = (
            "X is short for this threshold: with so few rows, chance alone could give the associations for which "
            f"these were dropped: {quoted(labels[doubtful])}. Raise the threshold, or check the choice on more rows."
        )
        warn(Caution.of(text, columns=tuple(labels[doubtful])))


@keeping_cautions
def pruned(candidates: Prunable, threshold: float, wishes: Wishes, call: str) -> Pruning:
    """Choose among checked variables, and label the choice."""
    data = candidates.data
    p = len(candidates.places)
    known = np.ones((p, 1), dtype=bool) if data is None else data.known()
    weights = None if data is None else data.weights
    observed = known.mean(axis=1) if weights is None else np.array([weights[rows].sum() / len(rows) for rows in known])
    merit = np.zeros(p) if candidates.merit is None else candidates.merit
    sparing = Sparing(observations(data, candidates.weights)) if candidates.spare and data is not None else None
    if wishes.scores is not None:  # Ranks, since scores that are tiny or close are not tied.
        merit = np.unique(wishes.scores[candidates.places], return_inverse=True)[1].astype(float)
    labels = candidates.names.to_numpy(dtype=object)[candidates.places]
    if data is not None:
        warn_of_codes(data.numbers, labels[: data.p1].tolist())
    protected = wishes.protected[candidates.places]
    thinned = None
    if wishes.vif is not None and data is not None and p:
        thinned = partial(_deflated, data, wishes.vif, merit, protected, labels)
    choice = choose(candidates.between, threshold, merit, observed, sparing, protected, thinned)

    def column(values: Floats, for_constants: Any, dtype: Any = None) -> pd.Series:
        full = np.full(len(candidates.names), for_constants, dtype=dtype)
        full[candidates.places] = values
        return pd.Series(full, index=candidates.names, dtype=dtype)

    columns = {
        "status": column(np.where(choice.kept, "kept", "dropped"), "constant", object).mask(wishes.protected, "kept"),
        "closest": column(np.where(choice.closest < 0, np.array(None), labels[choice.closest]), None, object),
        "association": column(choice.association, np.nan),
        "stands_for": column(np.bincount(choice.closest[choice.paired], minlength=p), 0),
    }
    if candidates.merit is not None:
        columns["target"] = column(merit, np.nan)
    if wishes.scores is not None:
        columns["by"] = pd.Series(wishes.scores, candidates.names)
    if wishes.vif is not None and data is not None:
        r2, sources = _predicted(data, choice, labels)
        reasons = np.where(choice.kept, np.array(None), np.where(choice.paired, "pair", "vif"))
        columns["reason"] = column(reasons, None, object)
        columns["r2"] = column(r2, np.nan)
        columns["predicted_from"] = column(sources, None, object)
    if not known.all():
        columns["rows"] = column(_shared_rows(known, choice, labels), 0)
    result = Pruning(call, threshold, None if data is None else data.n, pd.DataFrame(columns))
    result._vif = wishes.vif
    result._protected = tuple(candidates.names[wishes.protected])
    if sparing is not None and sparing.n_spared:
        result.n_spared = sparing.n_spared
        result._spared = _spared_table(sparing.listed, labels)
    if sparing is not None:
        _warn_of_evidence(sparing, choice, labels)
    if result.constant:
        problem = f"X has constant or empty columns, which are left out: {quoted(result.constant)}."
        ticks = Wording(" If they are tick boxes, whose blanks mean no, pass clustvar.prepare(X).data.", "")
        warn(Caution.of(problem, *[ticks] * (data is not None), columns=tuple(result.constant), cause=Cause.CONSTANT))
    return result
