"""The result of Hmisc's `varclus`, and its view."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Advice
from clustcore.base.arrays import Bools, Floats, Ints, first_largest, members_of
from clustcore.base.checks import check_count, check_flag, check_number, either_k
from clustcore.decisions.heat_map import HeatMapped
from clustcore.decisions.variables import Grouped
from clustcore.draw import canvas
from clustcore.draw.finishing import drawing
from clustcore.numerics.cohesion import gain_in_cohesion
from clustcore.numerics.linalg import as_correlations, factor_symmetric, leading_eigenpairs
from clustcore.numerics.mixed_coding import Mixed
from clustcore.results.cutting import cutree
from clustcore.results.missing import Handling
from clustcore.results.result import Result, numbered
from clustcore.results.tree import layout_of
from clustcore.results.view import Vectors, View, describes, signs_of
from clustcore.tables.matching import Axis
from clustobs import HClust
from clustvar.hmisc._abbreviation import abbreviate, draw_key
from clustvar.hmisc._similarities import CORRELATIONS, SimilarityMeasure, correlation_matrix
from clustvar.hmisc._similarity_tree import SimilarityResampler, SimilarityTree

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(repr=False, eq=False)
class HmiscVarClus(Grouped, HeatMapped, Result):
    """The result of :func:`clustvar.hmisc.varclus`.

    ``to_frame``, ``representatives``, ``heatmap``, ``choose_k`` and ``report`` describe each cluster by the first
    principal component of its correlations. Those are Pearson's for ``similarity="pearson"``, and otherwise Spearman's.
    A given matrix of similarities is itself read as the correlations. The heights of ``choose_k`` are what each merge
    takes from the variance of the components.

    Attributes
    ----------
    call : str
        The call that made it.
    sim : DataFrame
        The similarities.
    n : DataFrame or None
        The rows that each pair shares; None if the similarities were given.
    hclust : HClust or None
        The tree, whose heights are one minus the similarity; None for ``"ccbothpos"``.
    similarity, trans, method : str
        The arguments.
    """

    call: str
    sim: pd.DataFrame
    n: pd.DataFrame | None
    hclust: HClust | None
    similarity: str
    trans: str
    method: str
    _values: Floats | None
    _rows: Axis | None
    _sources: pd.Index  # The user's column behind each variable.

    _title = "Clustering of variables by similarity"
    _r_names = "call sim n hclust similarity trans method na_action"
    _digits = 2

    @property
    def _measure(self) -> SimilarityMeasure:
        return SimilarityMeasure(self.similarity, self.trans)

    @property
    def _scale(self) -> str:
        return "Similarity" if self._values is None else self._measure.label

    @cached_property
    def _tree(self) -> SimilarityTree:
        tree = self.hclust
        if tree is None:
            raise ValueError("similarity='ccbothpos' gives no tree, as in R. Read .sim, or use similarity='bothpos'.")
        return SimilarityTree(tree.merge, tree.height, tree.labels, self._scale, method=self.method, call=self.call)

    @cached_property
    def _correlations(self) -> Floats:
        if self._values is None:
            return as_correlations(self.sim.to_numpy())
        return correlation_matrix(self._values, ranked=self.similarity != "pearson")

    @cached_property
    def _vectors(self) -> Vectors:
        rows, shift = factor_symmetric(self._correlations)
        return Vectors(rows, np.arange(len(rows)), shift)

    def _own_cautions(self) -> list[Advice]:
        # The usual doubts are about correlations, which the other similarities do not claim to follow.
        return super()._own_cautions() if self._values is not None and self.similarity in CORRELATIONS else []

    def _facts(self) -> list[str]:
        facts = [] if self.hclust is None else [f"cluster method: {self.method}"]
        facts.append(f"number of variables: {len(self.sim)}")
        if self.n is not None and not np.ptp(self.n.to_numpy()):
            facts.append(f"observations used: {self.n.iloc[0, 0]}")
        return facts

    def _tables(self) -> dict[str, Any]:
        scale = self._scale.replace("ρ", "rho")  # A plot can show Greek, but a file in cp1252 cannot.
        heading = "Similarity matrix" if self._values is None else f"Similarity matrix ({scale})"
        tables = {heading: self.sim.round(2)}
        if self.n is not None and np.ptp(self.n.to_numpy()):
            tables["Observations used for each pair"] = self.n
        return tables

    def representatives(
        self, k: int | None = None, by: Any = None, target: Any = None, *, K: int | None = None
    ) -> pd.Series:
        """Pick one variable from each cluster, which may be a dummy; see :func:`clustvar.representatives`.

        A dummy without a score of its own in ``by`` takes that of its factor.
        """
        if isinstance(by, pd.Series | Mapping):
            given = by if isinstance(by, pd.Series) else pd.Series(dict(by))
            inherited = [
                given[given.index.isin([source])].rename(index={source: name})
                for name, source in zip(self.sim.index, self._sources)
                if name not in given.index and source in given.index
            ]
            by = pd.concat([given, *inherited])
        return super().representatives(k, by, target, K=K)

    def k_at(self, similarity: float) -> int:
        """The number of clusters left by the merges at this similarity or above, to pass on as ``k``.

        The similarity is on the scale of ``sim`` and of the plot: by default, a squared correlation.
        """
        return int(cutree(self._tree, h=1 - check_number(similarity, "similarity", high=1)).max())

    @either_k
    def cut(self, k: int | None = None, *, similarity: float | None = None) -> pd.Series:
        """Each variable's cluster, from 1, when the tree is cut into ``k`` clusters or at a ``similarity``.

        With complete linkage, every pair within a cluster is at least that similar.
        """
        if (k is None) == (similarity is None):
            raise ValueError("Pass either k, a number of clusters, or similarity.")
        return cutree(self._tree, check_count(k, "k") if similarity is None else self.k_at(similarity))

    @either_k
    def summary(self, k: int | None = None) -> pd.DataFrame:
        """The table of variables at ``k``; without it, the similarity and size of the merge that leaves each K."""
        if k is not None:
            return self.to_frame(k)
        merges = self._tree.summary()
        return pd.DataFrame({"similarity": 1 - merges["height"], "size": merges["size"]})

    @drawing
    @either_k
    def plot(
        self,
        *,
        k: int | None = None,
        similarity: float | None = None,
        abbrev: bool = False,
        legend: bool = False,
        maxlen: int = 20,
        **options: Any,
    ) -> "Axes":
        """Draw the dendrogram against an axis of similarity.

        Parameters
        ----------
        k : int, optional
            Colour this many clusters.
        similarity : float, optional
            Or draw a line at this similarity, and colour the clusters that it cuts off.
        abbrev : bool
            Shorten the labels as R's ``abbreviate`` does: to four characters, or as many as keep them distinct.
        legend : bool
            Abbreviate, and list what the short labels stand for. It is R's ``legend.``; the list stands beside the
            tree, so there is no ``loc``.
        maxlen : int
            The most characters of a name that the legend shows.
        **options
            Those of :meth:`clustobs.Tree.plot`, such as ``labels``, ``horiz``, ``ylab`` and ``ax``.

        Returns
        -------
        Axes
        """
        if similarity is not None:
            k = int(self.cut(k, similarity=similarity).max())
        abbrev = check_flag(abbrev, "abbrev")
        legend = check_flag(legend, "legend")
        maxlen = check_count(maxlen, "maxlen")
        labels = options.get("labels")
        meanings = {}
        if (abbrev or legend) and labels is not False and options.get("type") != "index":
            names = list(map(str, self.sim.index if labels is None or labels is True else labels))
            options["labels"] = abbreviate(names)
            meanings = {short: name[:maxlen] for short, name in zip(options["labels"], names) if short != name}
        ax = self._tree.plot(k=k, line=similarity, **options)
        if legend and meanings:
            draw_key(ax, meanings, canvas.font(options.get("cex", 1.0)), owns_figure=options.get("ax") is None)
        return ax


@describes(HmiscVarClus)
class SimilarityView(View):
    tree: SimilarityTree
    handling = Handling.PAIRWISE

    def __init__(self, result: HmiscVarClus) -> None:
        self.result = result
        self.tree = result._tree
        self.names = self.tree.labels
        self.most = len(self.names)
        self.rows = result._rows
        self.sources = result._sources
        if result.n is not None:
            self.n = float(np.median(result.n.to_numpy()[np.triu_indices(self.most, 1)]))
        elif result._values is not None:
            self.n = len(result._values)
        self._solved: dict[bytes, tuple[float, Floats]] = {}  # Most clusters are the same from one k to the next.

    def count(self, k: Any) -> int:
        return check_count(k, "k", high=self.most)

    def labels(self, k: int) -> Ints:
        return layout_of(self.tree).memberships(k)

    def correlations(self) -> Floats:
        return self.result._correlations

    def _component(self, members: Ints) -> tuple[float, Floats]:
        """The first eigenvalue of a cluster's correlations, and its eigenvector, whose largest entry is positive."""
        key = members.tobytes()
        if key not in self._solved:
            # Correlations from different rows can have negative eigenvalues, which the solver does not take.
            shift = self.vectors().shift
            block = self.correlations()[np.ix_(members, members)] + shift * np.eye(len(members))
            (value,), (first,) = leading_eigenpairs(block[None])
            self._solved[key] = (value - shift, first * np.sign(first[first_largest(np.abs(first))]))
        return self._solved[key]

    def _components(self, k: int) -> tuple[Floats, Floats]:
        """The variances (k,) of the components, and the weights (p, k) of the standardised variables in them."""
        variances = np.empty(k)
        weights = np.zeros((self.most, k))
        for cluster, members in enumerate(members_of(self.labels(k), k)):
            variances[cluster], weights[members, cluster] = self._component(members)
        return variances, weights

    def r2(self, k: int) -> Floats:
        variances, weights = self._components(k)
        # Correlations from different rows need not fit together, and can give more than 1.
        return np.minimum((self.correlations() @ weights) ** 2 / variances, 1.0)

    def signs(self, k: int) -> Ints:
        # In a principal component, a variable's weight has the sign of its correlation.
        return signs_of(self._components(k)[1].sum(axis=1))

    def opposed(self, k: int) -> Bools | bool:
        result = self.result
        keeps_signs = result._values is not None and result.similarity in CORRELATIONS and result.trans == "none"
        return keeps_signs and self.correlations() @ self._components(k)[1] < 0

    def losses(self) -> Floats:
        """What each merge takes from the variance of the components. The heights crowd near 1, and show no jumps."""
        layout = layout_of(self.tree)
        variances = np.ones(len(layout.size))
        for node in range(self.most, len(variances)):
            members = layout.order[layout.start[node] :][: layout.size[node]]
            variances[node] = self._component(np.sort(members))[0]
        return (variances[layout.children].sum(axis=1) - variances[self.most :])[::-1]

    def cohesion(self, k: int) -> float:
        return gain_in_cohesion(self._components(k)[0].sum(), self._components(1)[0][0], self.most)

    def scores(self, k: int) -> pd.DataFrame | None:
        values = self.result._values
        if values is None or self.rows is None:
            return None
        if self.result.similarity != "pearson":
            values = pd.DataFrame(values).rank().to_numpy()
        scores = _as_mixed(values).coded() @ self._components(k)[1]
        return pd.DataFrame(scores, index=self.rows.labels, columns=numbered("cluster", k))

    def data(self) -> Mixed | None:
        return None if self.result._values is None else _as_mixed(self.result._values)

    def vectors(self) -> Vectors:
        return self.result._vectors

    def resampler(self) -> SimilarityResampler | None:
        result = self.result
        if result._values is None:
            return None
        return SimilarityResampler(result._values, self.names, result._measure, result.method)


def _as_mixed(values: Floats) -> Mixed:
    """Numeric ``values`` (n, p), as a table without factors."""
    return Mixed(values, np.empty((0, len(values)), dtype=np.intp), np.empty(0, dtype=np.intp))
