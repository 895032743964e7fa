"""How many clusters of variables: the evidence for each K, and a rule."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Advice, ArgumentName, Caution, Word
from clustcore.base.arrays import Floats, Ints, members_of, ratio
from clustcore.base.checks import check_count, warn
from clustcore.decisions.doubts import doubts_about, set_doubts
from clustcore.decisions.explaining import MEANINGS
from clustcore.draw import canvas, palette
from clustcore.draw.finishing import drawing
from clustcore.numerics.linalg import first_axes, first_axes_and_seconds, first_values, unit
from clustcore.numerics.threads import one_thread
from clustcore.results.calls import keeping_cautions
from clustcore.results.doors import wrong_result
from clustcore.results.result import Result
from clustcore.results.tree import Tree, layout_of
from clustcore.results.view import Vectors, View, has_view, view_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MARGIN = 1.25  # How far a second dimension must stand above noise, and above one variable's worth.
CLEAR_JUMP = 1.35  # How much dearer a merge must be than the one before it.
BEYOND_SIZE = 1.1  # How far a jump must exceed the one that the sizes of local clusters explain.
USUAL_KMAX = 20
EVIDENCE = {
    "cohesion": "gain in cohesion (%)",
    "jump": "cost of the next merge over the last",
    "second_eigenvalue": "largest second eigenvalue\n(well above 1, a cluster mixes two things)",
    "stability": "mean adjusted Rand index\n(1 if resampled rows give the same clusters)",
}
COLUMN_MEANINGS = {
    "cohesion": MEANINGS["gain in cohesion"],
    "height": "what was lost in the merge that left K clusters",
    "jump": "the cost of the next merge over that of the last; a large one says to stop at K",
    "second_eigenvalue": MEANINGS["second eigenvalue"],
    "excess": "the second eigenvalue over what chance allows; above 1, some cluster clearly mixes two things",
    "stability": "how well the clusters of resampled rows agree with these: 1 if fully, 0 if as by chance",
}


@dataclass(repr=False, eq=False)
class ChosenK(Result):
    """The result of :func:`choose_k`. It can be passed wherever a number of clusters is asked for.

    Attributes
    ----------
    k : int
        The suggested number of clusters.
    reason : str
        Why.
    evidence : DataFrame
        For each K: ``cohesion``, the criterion from 0 (one cluster) to 100 (one per variable); ``height``,
        the cost of the merge that leaves K clusters; ``jump``, the cost of the next merge over that one (1
        if there is none); ``second_eigenvalue``, the largest in any cluster, and ``excess``, the largest over
        what noise allows; and, if asked for, ``stability``.
    cautions : list of str
        What could mislead at ``k``: missing values, members unrelated to their cluster, or nothing related at all.
    """

    k: int
    reason: str
    evidence: pd.DataFrame

    _title = "Number of clusters of variables"
    _digits = 3
    _doubts = ()  # Set by `choose_k`. Old pickles have none.

    def _own_cautions(self) -> list[Advice]:
        return list(self._doubts)

    def _facts(self) -> list[str]:
        return [f"Suggested number of clusters: {self.k}, as {self.reason}."]

    def _tables(self) -> dict[str, Any]:
        marks = np.where(self.evidence.index == self.k, "<- suggested", "")
        return {"Evidence for each number of clusters, K": self.evidence.round(self._digits).assign(**{" ": marks})}

    def _notes(self) -> list[list[str]]:
        return [[f"{name}: {COLUMN_MEANINGS[name]}." for name in self.evidence if name in COLUMN_MEANINGS]]

    def __index__(self) -> int:
        return self.k

    def __int__(self) -> int:
        return self.k

    def summary(self) -> pd.DataFrame:
        """The evidence."""
        return self.evidence

    @drawing
    def plot(
        self,
        *,
        ax: Any = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Figure":
        """Draw each kind of evidence against K, with a line at the suggestion."""
        shown = [name for name in EVIDENCE if name in self.evidence]
        if ax is not None and np.size(ax) == 1:  # One subplot is too narrow for a row of panels.
            grid = canvas.panels(ax, len(shown), 4.2, 1.9, columns=1)
        else:
            grid = canvas.panels(ax, len(shown), 4.2, 3.1, columns=2 if len(shown) == 4 else 3)
        for panel, name in zip(grid, shown):
            values = self.evidence[name]
            if name in ("jump", "stability") and len(values) > 1:
                values = values.iloc[1:]  # Meaningless at K = 1.
            if name == "stability" and len(values) > 1 and self.evidence["height"].iloc[-1] == 0:
                values = values.iloc[:-1]  # With one cluster per variable, nothing can change.
            canvas.draw_curve(values, panel, (None, xlab, ylab), (EVIDENCE[name], "number of clusters", None), cex)
            panel.axvline(self.k, color=palette.colour(1), linestyle="--", zorder=0)
            if name == "second_eigenvalue":
                panel.axhline(1, color=palette.FAINT, linewidth=0.8, zorder=0)
        return canvas.entitle_panels(grid, f"Suggested number of clusters: {self.k}" if main is None else main)


def _one_vector_each(view: View, coded: Vectors, variables: Ints) -> Floats:
    """A vector (size, n) for each of a cluster's ``variables`` (size,)."""
    if len(coded.owner) == len(view.names):
        return coded.rows[variables]
    # A factor has several dimensions of its own: keep the one that follows the component.
    columns = np.flatnonzero(np.isin(coded.owner, variables))
    block = coded.rows[columns]
    _, (axis,) = first_axes(block[None])
    weighted = block * (block @ axis)[:, None]
    starts = np.searchsorted(coded.owner[columns], variables)
    return unit(np.add.reduceat(weighted, starts))


def _second_dimension(view: View, coded: Vectors, variables: Ints) -> tuple[float, float]:
    """The first eigenvalue of what the component of ``variables`` (size,) leaves, and its ratio to that of noise."""
    size = len(variables)
    if size < 2:
        return 0.0, 0.0
    block = _one_vector_each(view, coded, variables)
    if view.directional:
        (first,), _, (second,) = first_axes_and_seconds(block[None])
    else:
        axis = unit(block.sum(axis=0))
        loadings = block @ axis
        residuals = block - np.outer(loadings, axis)
        first = (loadings**2).sum()
        second = first_values(residuals[None])[0]
    first = first - coded.shift
    second = second - coded.shift
    # The edge of the Marchenko-Pastur law, for independent residuals of the observed variance.
    residual_variance = (size - first) / (size - 1)
    noise = residual_variance * (1 + np.sqrt(size / view.n)) ** 2
    return float(second), float(second / (MARGIN * max(noise, 1.0)))


def _dimensions(view: View, coded: Vectors, kmax: int | None) -> Floats:
    """Largest second eigenvalue and excess (K, 2) for K = 1, 2, ...; without ``kmax``, as far as the rule looks."""
    previous: dict[bytes, tuple[float, float]] = {}  # Most clusters are the same from one K to the next.
    rows: list[tuple[float, float]] = []
    last = kmax or view.most
    while len(rows) < last:
        k = len(rows) + 1
        current = {}
        for variables in members_of(view.labels(k), k):
            key = variables.tobytes()
            current[key] = previous[key] if key in previous else _second_dimension(view, coded, variables)
        second, excess = np.max(list(current.values()), axis=0)
        rows.append((second, excess))
        if kmax is None and excess <= 1:
            last = min(last, max(USUAL_KMAX, _furthest(k)))
        previous = current
    return np.array(rows)


def _furthest(least: int) -> int:
    """The largest K to which a jump can move the rule from ``least``."""
    return 2 * least + 5


def _jumps(losses: Floats) -> Floats:
    """For K = 1, 2, ..., the cost of the next merge over that of the last; 1 where either is lacking.

    ``losses`` (merges,) are the costs, last first. The result is (merges + 1,).
    """
    heights = np.append(losses, 0.0)
    # A floor, so that a merge of copies at no cost does not make the next one an infinite jump.
    floored = np.maximum(heights, 1e-3 * np.abs(heights).mean())
    jumps = ratio(floored[:-2], floored[1:-1], otherwise=1.0)
    return np.concatenate([[1.0], jumps, [1.0]])


def _unrelated_losses(tree: Tree, variances: Floats) -> Floats:
    """The costs (merges,) of a local tree, last first, if its leaves had ``variances`` (leaves,) and no correlation."""
    children = layout_of(tree).children
    totals = np.concatenate([variances, np.zeros(len(children))])
    for node, pair in enumerate(children, start=len(variances)):
        totals[node] = totals[pair].sum()
    spreads = np.sqrt(totals)
    losses = spreads[children].sum(axis=1) - spreads[len(variances) :]
    return losses[::-1]


def _is_noise(coded: Vectors, n: float) -> bool:
    """Whether independent variables on n rows could have the first eigenvalue of these."""
    p = len(coded.rows)
    root = np.sqrt(n) + np.sqrt(p)
    # The edge of the Marchenko-Pastur law, and one Tracy-Widom scale above it, which noise seldom passes.
    limit = (root**2 + root * (n**-0.5 + p**-0.5) ** (1 / 3)) / n
    with one_thread():
        return bool(first_values(coded.rows[None])[0] <= limit)


def _telling_jumps(view: View, coded: Vectors | None, jumps: Floats) -> Floats:
    """The ``jumps`` (K,), with 1 for those that need no structure: even in noise, larger local merges cost more."""
    if view.directional or coded is None or view.tree is None:
        return jumps
    if _is_noise(coded, view.n):
        return np.ones(len(jumps))
    by_size = _jumps(_unrelated_losses(view.tree, view.variances()))
    return np.where(jumps > BEYOND_SIZE * by_size, jumps, 1.0)


def _evidence(view: View, coded: Vectors | None, losses: Floats, kmax: int | None) -> pd.DataFrame:
    """`ChosenK.evidence` without the stability. ``losses`` (merges,) are the costs, last first."""
    dimensions = {}
    if coded is not None:
        with one_thread():
            second, excess = _dimensions(view, coded, kmax).T
        dimensions = {"second_eigenvalue": second, "excess": excess}
        kmax = len(excess)
    last = kmax or view.most
    ks = pd.RangeIndex(1, last + 1, name="K")
    columns = {
        "cohesion": [view.cohesion(k) for k in ks],
        "height": np.append(losses, 0.0)[:last],
        "jump": _jumps(losses)[:last],
    }
    return pd.DataFrame(columns | dimensions, index=ks)


def _how_to_see_more(view: View, asked: float) -> list[Word]:
    """What would let the rule look at more clusters. ``asked`` is kmax, or infinity if there is none."""
    raise_kmax: list[Word] = ["raise ", ArgumentName("kmax")]
    if asked < view.most:
        return raise_kmax
    if asked > view.most:
        return [view.for_more]
    return [*raise_kmax, " and ", view.for_more]


def _decide(evidence: pd.DataFrame, jumps: pd.Series, remedy: list[Word]) -> tuple[int, str]:
    """The number of clusters, and the reason for it. ``jumps`` are those that count, by K."""
    if "excess" not in evidence:
        return int(jumps.idxmax()), "the cost of merging jumps most after it"
    if (evidence["excess"] > 1).all():
        warn(Caution.of(f"Up to K = {len(evidence)}, some cluster still has a second dimension: ", *remedy, "."))
        return len(evidence), "it is the largest K examined, and some cluster still has a second dimension"
    one_dimensional = evidence["excess"] <= 1
    least = int(one_dimensional.idxmax())
    meets_kaiser = (evidence["second_eigenvalue"] <= 1) & (evidence.index >= least)
    furthest = min([_furthest(least), *evidence.index[meets_kaiser]])
    jumps = jumps.loc[least:furthest]
    if jumps.max() > CLEAR_JUMP and jumps.idxmax() != least:
        return int(jumps.idxmax()), "no cluster has a clear second dimension, and the cost of merging jumps after it"
    return least, "it is the smallest K at which no cluster has a clear second dimension"


def suggestion(
    view: View, losses: Floats, kmax: int | None = None, B: int = 0, seed: int | None = None, n_jobs: int | None = None
) -> ChosenK:
    """What `choose_k` returns, without its cautions. ``losses`` (merges,) are those of the view."""
    asked = np.inf if kmax is None else check_count(kmax, "kmax")
    kmax = None if kmax is None else int(min(asked, view.most))
    coded = view.vectors()
    evidence = _evidence(view, coded, losses, kmax)
    if B:
        evidence["stability"] = 1.0  # One cluster, and one per variable, never change.
        last_unstable = min(len(evidence), len(losses))
        if last_unstable > 1:
            evidence.loc[2:last_unstable, "stability"] = view.stability(last_unstable, B, seed, n_jobs)
    jumps = _telling_jumps(view, coded, _jumps(losses))
    jumps_by_k = pd.Series(jumps[: len(evidence)], index=evidence.index)
    k, reason = _decide(evidence, jumps_by_k, _how_to_see_more(view, asked))
    return ChosenK(k, reason, evidence)


@keeping_cautions
def choose_k(
    tree: Any, kmax: int | None = None, *, B: int = 0, seed: int | None = None, n_jobs: int | None = None
) -> ChosenK:
    """Suggest a number of clusters of variables, with the evidence.

    The rule takes the smallest K at which no cluster has a second eigenvalue more than 1.25 times both
    1 and what noise would give. It moves to a larger K (at most 2K + 5, and no further than where all
    second eigenvalues are at most 1) if the next merge there costs over 1.35 times the last. In local
    groups, a jump does not count if the clusters' sizes explain it, or if the whole table could be noise. With external
    data or three ways, eigenvalues do not apply, and it takes the largest such jump.

    Parameters
    ----------
    tree : result of hclustvar, hclustvar2, CLV, LCLV or CLV3W
    kmax : int, optional
        The largest K to examine; by default 20, or more if the rule needs it. It cannot exceed the partitions that
        were made: see ``nmax`` of CLV, ``gmax`` of CLV3W and ``maxclusters`` of varclus.
    B : int
        If above 0, add the stability over this many bootstrap samples to the evidence. The rule ignores it.
    seed, n_jobs : int, optional
        For the bootstrap.

    Returns
    -------
    ChosenK

    Notes
    -----
    For a cluster of m standardised variables on n rows, let λ be the variance that its component explains, and μ the
    first eigenvalue of what is left. Independent noise would reach about ν = (m − λ) / (m − 1) × (1 + √(m / n))², and
    the cluster passes if μ ≤ 1.25 × max(ν, 1). The jump at K is the cost of the merge that leaves K − 1 clusters,
    divided by that of the merge before it.

    In local CLV, merges cost more as clusters grow, even if the variables are unrelated. So a jump counts only if it
    is over 1.1 times the one that uncorrelated variables would give in the same tree. None counts if the first
    eigenvalue of the whole table is one that noise could give: up to one Tracy-Widom scale above (1 + √(p / n))², for
    p variables.

    A qualitative variable counts as one column: the coding of its levels that is closest to the component. For a
    correlation matrix, n is the number that you give ``hclustvar2``, or the one that ``correlations`` stored with the
    matrix; without either, n is taken as infinite.

    Examples
    --------
    >>> from clustofvar import choose_k, data, hclustvar
    >>> choose_k(hclustvar(data("decathlon").iloc[:, :10])).k
    3
    """
    B = check_count(B, "B", low=0)
    view = view_of(tree) if has_view(tree) else None
    losses = None if view is None else view.losses()
    if view is None or losses is None:
        raise wrong_result(tree, "tree", "hclustvar, CLV or their like", "choose_k")
    chosen = suggestion(view, losses, kmax, B, seed, n_jobs)
    set_doubts(chosen, doubts_about(tree, chosen.k))
    return chosen
