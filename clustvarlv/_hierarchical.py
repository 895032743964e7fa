"""What the results of CLV, LCLV and CLV3W share: a tree, a table of steps, and partitions by number."""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, Ints
from clustcore.base.checks import check_choice, check_count, either_k
from clustcore.decisions.variables import Grouped
from clustcore.draw import canvas, charts, palette
from clustcore.draw.finishing import drawing
from clustcore.results.doors import no_field
from clustcore.results.result import Record, Result
from clustcore.results.tree import ConsolidatedTree, Tree

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def steps_table(
    merge: Ints, costs: Floats, initial: float, whole: float, steps: Mapping[int, tuple[float, int]], loss: bool = False
) -> pd.DataFrame:
    """R's ``tabres``. ``steps`` gives the criterion and iterations by K, and ``whole`` what counts as 100%.

    With ``loss``, criteria are shown as what is left of ``whole``.
    """
    p = len(merge) + 1
    tree = initial - np.cumsum(costs)
    consolidated, iterations, done = np.zeros(p - 1), np.zeros(p - 1, dtype=int), np.zeros(p - 1, dtype=bool)
    for k, (total, count) in steps.items():
        if k < p:
            consolidated[-k], iterations[-k], done[-k] = total if k > 1 else tree[-1], count, True
    cost, criterion = ("delta", "loss") if loss else ("agg", "clust")
    columns = {
        "merg1": merge[:, 0],
        "merg2": merge[:, 1],
        "new.clust": np.arange(1, p),
        f"{cost}.crit.hac": costs,
        f"{criterion}.crit.hac": whole - tree if loss else tree,
        "%S0expl.hac": 100 * tree / whole,
        f"{criterion}.crit.cc": (whole - consolidated) * done if loss else consolidated,
        "%S0expl.cc": 100 * consolidated / whole,
        "iter": iterations,
    }
    return pd.DataFrame(columns, index=pd.RangeIndex(1, p))


def clusters_frame(start: Ints, labels: Ints, k: int, names: pd.Index) -> pd.DataFrame:
    """R's ``clusters``: memberships from 1 before and after relocation, with 0 for what is set aside."""
    return pd.DataFrame((np.array([start, labels]) + 1) % (k + 1), index=["initgroupes", "lastgroupes"], columns=names)


@dataclass(repr=False, eq=False)
class Hierarchical(Grouped, Result, ABC):
    """A tree with consolidated partitions, read as ``res[K]`` or ``res.partitionK``."""

    tabres: pd.DataFrame
    param: Record
    call: str
    _tree: Tree
    _solutions: Mapping[int, Any]
    _initial: float  # The criterion with every variable alone.

    _limit = "nmax"

    @abstractmethod
    def _label(self, k: int) -> Any:
        """The partition into k clusters, as a result."""

    @cached_property
    def _labelled(self) -> dict[int, Any]:
        return {}

    def _partition(self, K: Any) -> Any:
        raise_it = (
            f"Run the clustering again and raise {self._limit}." if len(self._solutions) < self._tree.n_leaves else ""
        )
        k = check_count(K, "K", high=len(self._solutions), remedy=raise_it)
        if k not in self._labelled:
            self._labelled[k] = self._label(k)
        return self._labelled[k]

    def keys(self) -> list[str]:
        """The names of the fields, like R's ``names``."""
        return [f"partition{k}" for k in self._solutions] + super().keys()

    def __getitem__(self, key: Any) -> Any:
        return super().__getitem__(key) if isinstance(key, str) else self._partition(key)

    def __getattr__(self, name: str) -> Any:
        found = re.fullmatch(r"partition(\d+)", name)
        if found and int(found[1]) in self._solutions:
            return self._partition(int(found[1]))
        hint = f" Run the clustering again and raise {self._limit}." if found else ""
        raise AttributeError(no_field(self, name) + hint)

    def _tables(self) -> dict[str, Any]:
        shares = self.tabres["%S0expl.cc"].iloc[::-1].iloc[: min(len(self._solutions), 10)]
        ks = pd.RangeIndex(1, len(shares) + 1, name="K")
        return {"Criterion kept by K consolidated clusters (%)": shares.set_axis(ks).round(1)}

    def to_linkage(self) -> Floats:
        """The tree as a SciPy linkage matrix; see :func:`to_linkage`."""
        return self._tree.to_linkage()

    def to_newick(self) -> str:
        """The tree as Newick text; see :func:`to_newick`."""
        return self._tree.to_newick()

    @either_k
    def summary(self, K: int | None = None) -> Any:
        """Describe the partition into ``K`` clusters."""
        return self._partition(K).summary()

    def _deltas(self) -> pd.Series:
        """What the consolidated criterion loses from K clusters to K - 1."""
        totals = [self._solutions[k].total for k in self._solutions]
        steps = [f"{k} → {k - 1}" for k in range(2, len(totals) + 1)]
        return pd.Series(np.maximum(np.diff(totals), 0.0), index=steps).iloc[::-1]

    def _draw_all(self) -> None:
        self.plot("dendrogram")
        if len(self._solutions) > 1:
            self.plot("delta")

    @drawing
    def plot(
        self,
        type: str = "dendrogram",
        cex: float = 0.8,
        *,
        ax: "Axes | None" = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        **options: Any,
    ) -> "Axes":
        """Draw the dendrogram, or the loss in the consolidated criterion at each of the last merges.

        Parameters
        ----------
        type : {"dendrogram", "delta", "fan", "phylogram"}
        cex : float
            The size of text; R's default, 0.8, is the usual size.
        ax, main, xlab, ylab
            The axes to draw on, the title and the axis labels.
        **options
            For the dendrogram, the ``k``, ``labels``, ``hang`` and ``horiz`` of :meth:`Tree.plot`. With ``k``,
            the branches show the cut of the tree, and the names the clusters after consolidation.

        Returns
        -------
        Axes
        """
        size = canvas.font(cex) / 0.8
        if (type := check_choice(type, "type", ("dendrogram", "delta", "fan", "phylogram"))) != "delta":
            main = f"{self._tree.method} Dendrogram" if main is None else main
            partitions = {k: solution.labels for k, solution in self._solutions.items()}
            tree = ConsolidatedTree(self._tree.merge, self._tree.height, self._tree.labels, partitions)
            return tree.plot(type, ax=ax, main=main, xlab=xlab, ylab=ylab, cex=cex / 0.8, **options)
        if options:
            raise TypeError(f"{', '.join(options)} can be given for the dendrogram only.")
        if len(self._solutions) < 2:
            raise ValueError(f"There is one partition only: run the clustering again and raise {self._limit}.")
        deltas = self._deltas()
        ax = charts.bars(canvas.axes(ax), deltas, palette.colour(0), size)
        titles = ("Variation of criterion (after consolidation)", "Nb clusters", deltas.name or "delta")
        return canvas.entitle(ax, (main, xlab, ylab), titles)
