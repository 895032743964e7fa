"""`cluster` as a scikit-learn transformer."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
import pandas as pd

from clustcore.base.advice import Caution
from clustcore.base.arrays import Floats
from clustcore.base.checks import check_count, quoted, warn
from clustcore.columns.reading import DROPPED
from clustcore.front.estimator import VariableReducer
from clustcore.results.result import numbered
from clustvar._cluster.cautions import harmful
from clustvar._cluster.fit import ADJUSTED, cluster
from clustvar._cluster.result import FoundGroups
from clustvar._cluster.search import most_groups
from clustvar._scales.key import checked_key


class Cluster(VariableReducer):
    """Reduce a raw table to one column per group of related columns, followed by the columns that stand alone.

    Identifiers, free text, dates and the like are left out, with a warning. The columns that stand alone, and the
    representatives, pass through unchanged, with their text and their missing values. A score is never missing: it is
    0, the mean, where all the group's members are. If nothing is related, every usable column passes through.
    The dummies of a factor pass through together, or not at all. Cautions that can harm a model become warnings.

    Parameters
    ----------
    n_clusters : int, optional
        The number of groups of two columns or more. By default it is found, as in :func:`clustvar.cluster`.
        More than the columns can make is lowered, with a warning.
    drop : name or list of names, optional
        Columns to leave out. Those of an array go by their place, from 0.
    output : {"components", "representatives"}
        Each group's score, or one of its original columns.
    representative : {"loading", "ratio", "target"}
        How that column is chosen; see :func:`clustvar.representatives`.
    kinds : dict, optional
        Overrides the reading of some columns, as in :func:`clustvar.cluster`.
    min_size : int
        The fewest columns that make a group.
    groups : dict, optional
        Your own groups, as in :func:`clustvar.cluster`. Each output then has its group's name, and rises with the first
        column listed, so it means the same in every fold.
    adjust : name or list of names, optional
        Columns of ``X`` whose effect is removed from the scores. They are no outputs. Lone columns stay as they are.

    Attributes
    ----------
    result_ : FoundGroups
        The groups, with ``left_out`` and ``cautions``. A pickle keeps none of the training rows, so its ``result_``
        has no ``scores``. New rows are ranked by up to 100 quantiles of each column.
    labels_ : ndarray
        The group of each column, from 0 as in scikit-learn; -1 if it stands alone or is left out.
    representatives_ : ndarray
        The name of each group's representative, then those of the columns that stand alone.
    n_clusters_ : int
        The number of groups, which may be 0.

    Examples
    --------
    >>> from clustvar import data
    >>> from clustvar.sklearn import Cluster
    >>> model = Cluster(drop=["Rank", "Points"]).fit(data("decathlon"))
    >>> model.get_feature_names_out().tolist()
    ['cluster1', 'cluster2', 'Pole.vault', 'Javeline', '1500m', 'Competition']
    """

    _takes_any_cells = True
    # An old pickle has none of these.
    kinds: Any = None
    min_size = 2
    groups: Any = None
    adjust: Any = None
    _light: FoundGroups | None = None

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        drop: Any = None,
        output: str = "components",
        representative: str = "loading",
        kinds: Any = None,
        min_size: int = 2,
        groups: Any = None,
        adjust: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.drop = drop
        self.output = output
        self.representative = representative
        self.kinds = kinds
        self.min_size = min_size
        self.groups = groups
        self.adjust = adjust

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Group the columns of ``X``. ``y`` is used only with ``representative="target"``.

        The scale of ``sample_weight`` does not matter: it weighs the rows, and does not repeat them.
        ``y`` and ``sample_weight`` may name columns of ``X``, which are then no features.
        """
        return self._fit(X, y, sample_weight)

    def _feature(self, label: Any, names: pd.Index) -> Any:
        """The one of the features' ``names`` that a user's label stands for. A frame's own labels need not be text."""
        labels = pd.RangeIndex(len(names)) if self._columns is None else self._columns
        return names[labels.get_loc(label)] if label in labels else label

    def _features(self, chosen: Any, names: pd.Index) -> list[str]:
        """Those of the features' ``names`` that one label or several stand for."""
        if chosen is None:
            return []
        labels = pd.RangeIndex(len(names)) if self._columns is None else self._columns
        is_one = isinstance(chosen, str) or not np.iterable(chosen)
        is_one = is_one or (isinstance(chosen, tuple) and chosen in labels)
        chosen = self._features_among([chosen] if is_one else chosen)
        return [self._feature(label, names) for label in chosen]

    def _usable(self, table: pd.DataFrame, weights: Floats | None) -> pd.DataFrame:
        return table  # `cluster` does its own screening.

    def _partition(self, table: pd.DataFrame, weights: Floats | None) -> FoundGroups:
        dropped = self._features(self.drop, table.columns)
        k = None if self.n_clusters is None else check_count(self.n_clusters, "n_clusters", low=0)
        kinds = self.kinds
        if isinstance(kinds, Mapping | pd.Series):
            kinds = {self._feature(label, table.columns): kinds[label] for label in self._features_among(kinds.keys())}
        groups = None
        if self.groups is not None:
            if k is not None:
                raise ValueError("groups already gives the number of groups. Leave n_clusters out.")
            groups = {
                name: self._features(own, table.columns)
                for name, own in checked_key(self.groups, self._columns).items()
            }
        adjust = self._features(self.adjust, table.columns) or None
        found = cluster(
            table, weights=weights, drop=dropped, kinds=kinds, min_size=self.min_size, groups=groups, adjust=adjust
        )
        if k is not None:
            # A fold can lose columns by chance; that must not stop a search.
            usable = len(found.cluster)
            most = min(usable // self.min_size, most_groups(usable))
            if k > most:
                warn(f"n_clusters is {k}, but {usable:,} usable columns make at most {most}, which is used instead.")
            found = found[min(k, most)]
        for advice in harmful(found._analysis, found.k):
            warn(Caution(advice))
        unasked = found.left_out[~found.left_out.isin([DROPPED.reason, ADJUSTED])]
        if len(unasked):
            reasons = [f"{quoted([name])} ({reason})" for name, reason in unasked.head(10).items()]
            more = f" and {len(unasked) - 10:,} more, in result_.left_out" if len(unasked) > 10 else ""
            warn(f"X has columns that are left out: {', '.join(reasons)}{more}. Name them in drop= if that is right.")
        self._light = found._without_rows()
        return found

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        return state | {"result_": self._light} if "result_" in state and self._light is not None else state

    def _passed(self) -> list[str]:
        is_alone = dict(zip(self._input_names(), self.labels_ < 0))
        return [name for name in dict.fromkeys(self.representatives_) if self._selects or is_alone[name]]

    def _names_of_components(self, table: pd.DataFrame) -> list[str]:
        if self.groups is not None:
            lone = self.result_.cluster.index[self.result_.cluster == 0]
            return [f"{name}_score" if name in lone else name for name in self.result_.key]
        # A column that stands alone may itself be a score from an earlier step.
        prefix = "cluster"
        while table.columns.isin(numbered(prefix, self.result_.k)).any():
            prefix += "_"
        return numbered(prefix, self.result_.k)

    def _components(self, table: pd.DataFrame) -> pd.DataFrame:
        if not self.result_.k:
            return pd.DataFrame(index=table.index)
        return (self._light or self.result_).predict(table).fillna(0.0).set_axis(self._component_names, axis=1)
