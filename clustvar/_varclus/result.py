"""All the levels of `varclus`."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.checks import check_choice, check_count, either_k, one_count
from clustcore.draw import canvas
from clustcore.draw.finishing import drawing
from clustcore.results.result import Result
from clustcore.results.tree import Tree
from clustvar._varclus.analysed import Analysed
from clustvar._varclus.divide import Level, Rules, stopped_by_rounding
from clustvar._varclus.level import VarClusLevel
from clustvar._varclus.tree import no_level, tree_of_levels


class VarClusResult(VarClusLevel):
    """The result of :func:`varclus`. ``v[k]`` is the :class:`VarClusLevel` of k clusters; ``v`` stands for the last."""

    def __init__(self, source: Analysed, levels: list[Level], rules: Rules, call: str) -> None:
        super().__init__(source, levels[-1])
        self._levels = {level.k: VarClusLevel(source, level) for level in levels}
        self._rules, self.call = rules, call

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            return super().__getitem__(key)
        if (k := check_count(key, "The number of clusters", low=-np.inf)) not in self._levels:
            raise KeyError(no_level(k, self.levels))
        return self._levels[k]

    def _at(self, k: Any) -> VarClusLevel:
        if (k := self.k if k is None else check_count(k, "k")) not in self._levels:
            raise ValueError(no_level(k, self.levels))
        return self._levels[k]

    @property
    def levels(self) -> range:
        """The numbers of clusters that have a level."""
        return range(min(self._levels), self.k + 1)

    @cached_property
    def history(self) -> pd.DataFrame:
        """By number of clusters: the ``total`` explained and its ``proportion``, and the worst of any cluster or
        variable: ``min_proportion``, ``max_second``, ``min_r2`` and ``max_ratio``."""
        rows = {}
        for k, level in self._levels.items():
            figures, fits = level._level, level.to_frame()
            rows[k] = {
                "total": level.total,
                "proportion": level.proportion,
                "min_proportion": (figures.explained / figures.variation).min(),
                "max_second": np.nanmax(figures.second) if k < len(fits) else 0.0,
                "min_r2": fits["r2_own"].min(),
                "max_ratio": fits["ratio"].max() if k > 1 else np.nan,
            }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("K")

    @cached_property
    def tree(self) -> Tree | None:
        """With ``hierarchy=True``, the tree of the levels. A height is the share of variation left unexplained."""
        levels = [level._level for level in self._levels.values()]
        return tree_of_levels(self._source, levels, self.call) if self._rules.hierarchy else None

    @either_k
    def summary(self, k: int | None = None) -> Result:
        """The tables of every level, as SAS lists them, or those of the level of ``k`` clusters."""
        return Listing(self) if k is None else self._at(k)

    @drawing
    def plot(self, type: str | None = None, *, k: int | None = None, K: int | None = None, **options: Any) -> Any:
        """Draw the dendrogram, the heat map, or the proportion explained at each level.

        Parameters
        ----------
        type : {"tree", "fan", "phylogram", "heatmap", "history"}, optional
            The first three need ``hierarchy=True``. By default the tree if there is one, and else the heat map.
        k, K : int, optional
            The level whose clusters are marked; by default the last.
        **options
            ``ax``, ``main``, ``xlab``, ``ylab`` and ``cex``; for a tree, also those of ``Tree.plot``.

        Returns
        -------
        Axes or Figure
        """
        kinds = ("tree", "dendrogram", "fan", "phylogram", "heatmap", "history")
        type = check_choice(type or ("heatmap" if self.tree is None else "tree"), "type", kinds)
        k = self._at(one_count(k, K)).k
        if type == "heatmap":
            return self.heatmap(k, **options)
        if type == "history":
            return self._plot_history(**options)
        if self.tree is None:
            raise ValueError("These levels need not nest, so they have no dendrogram. Run varclus with hierarchy=True.")
        if type != "fan":
            options.setdefault("ylab", "proportion of variation unexplained")
        return self.tree.plot(type, k=k, **options)

    def _plot_history(
        self, ax: Any = None, main: str | None = None, xlab: str | None = None, ylab: str | None = None, cex: float = 1
    ) -> Any:
        shares = pd.Series({k: level.proportion for k, level in self._levels.items()})
        titles = ("Variation explained", "number of clusters", "proportion")
        return canvas.draw_curve(shares, ax, (main, xlab, ylab), titles, cex)

    def _facts(self) -> list[str]:
        rules, met = self._rules, []
        if rules.maxeigen is not None:
            met.append(f"has a second eigenvalue above {rules.maxeigen:.6g}")
        if rules.proportion is not None:
            met.append(f"explains a proportion below {rules.proportion:.6g}")
        reason = f"{self.k} is the most allowed" if self.k == rules.maxclusters else f"no cluster {' or '.join(met)}"
        if self.k < rules.maxclusters and stopped_by_rounding(self._source.space, self._level, rules):
            reason = "precision was lost: the variances differ too much to tell whether a cluster should be split"
        return [*super()._facts(), f"stopped because {reason}"]

    def _tables(self) -> Mapping[str, Any]:
        return {**super()._tables(), "History": self.history}


class Listing(Result):
    """The tables of every level of :func:`varclus`: ``tables[k]`` by heading, and the ``history``."""

    _title = VarClusLevel._title
    _explained: list[list[str]] = []  # Old pickles have none.

    def __init__(self, result: VarClusResult) -> None:
        self.tables = {k: result[k]._tables() for k in result.levels}
        self.history, self.call, self._about = result.history, result.call, result._facts()
        self._explained = result._notes()

    def _facts(self) -> list[str]:
        return self._about

    def _notes(self) -> list[list[str]]:
        return self._explained

    def _tables(self) -> Mapping[str, Any]:
        parts = {f"{heading}, K = {k}": table for k, level in self.tables.items() for heading, table in level.items()}
        return {**parts, "History": self.history}
