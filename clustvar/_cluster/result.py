"""The result of `cluster`, and its view."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Advice
from clustcore.base.arrays import Floats, Ints, own
from clustcore.base.checks import check_count, either_k
from clustcore.columns.reading import columns_frame
from clustcore.decisions.basis import counted, on_rows
from clustcore.decisions.explaining import meanings
from clustcore.decisions.heat_map import HeatMapped
from clustcore.decisions.member_lines import wrapped_text
from clustcore.decisions.variables import Grouped
from clustcore.draw import canvas
from clustcore.draw.finishing import drawing
from clustcore.numerics.mixed_coding import Mixed
from clustcore.results.missing import Handling, MissingValues, worst_first
from clustcore.results.result import Result, numbered
from clustcore.results.view import View, describes, signs_of, view_of
from clustcore.tables.raw import derivations, on_reading
from clustvar._cluster import cautions, stored, wording
from clustvar._cluster.analysis import Analysis
from clustvar._cluster.figure import draw_groups
from clustvar._cluster.search import most_groups
from clustvar._cluster.variables import ALONE
from clustvar._scales.items import item_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def checked_count(k: Any, analysis: Analysis) -> int:
    """A number of groups that the columns can make."""
    k = check_count(k, "k", low=0)
    if k in analysis.partitions:
        return k
    p = len(analysis.table.names)
    size = analysis.min_size
    if p < size:
        raise ValueError(
            f"k is {k}, but a group has {size} columns or more, and only {p} can be used. Pass more columns."
        )
    remedy = f"A group has {size} columns or more, and {p:,} are used. Without a number, one is suggested."
    return check_count(k, "k", high=min(p // size, most_groups(p)), remedy=remedy)


@dataclass(repr=False, eq=False)
class FoundGroups(Result, Grouped, HeatMapped):
    """The result of :func:`cluster`. ``found[k]`` is the same table in k groups.

    Attributes
    ----------
    k : int
        The number of groups of two columns or more; 0 if nothing is related.
    cluster : Series
        Each column's group, from 1 for the largest; 0 if it stands alone. Columns that were left out are not in it.
    levels : list of int
        Up to three numbers of groups that describe the table well, from broad to fine, with ``k`` among them.
    left_out : Series
        Why a column was not used, by its name.
    n : float
        The number of rows; with weights, the number of unweighted rows that would be as precise.
    scores : DataFrame or None
        One column per group, with mean 0 and variance 1 in complete rows. It rises with most of the group's members,
        and is missing only where all of them are. None if a matrix was given.
    cautions : list of str
        What could mislead.
    call : str
    columns : DataFrame
        For each column of the input: its ``kind``, ``label``, ``levels`` in order, the cells that count as ``missing``,
        and the ``reason`` for that reading. ``kinds=`` overrides it.
    pairs : DataFrame
        The members that share more than their group, such as two items of like wording, with the correlation of their
        ``residual`` parts.
    key : dict
        Each group's columns, by its name. Edit it to rename, move, merge or turn, and pass it as ``groups=``.
    """

    k: int
    cluster: pd.Series
    levels: list[int]
    left_out: pd.Series
    n: float
    call: str
    _analysis: Analysis = field(kw_only=True)

    _title = "Groups of variables"
    _described = {
        "to_frame()": "each column's group, sign and certainty",
        "scores": "one column per group",
        "representatives()": "the columns to keep: one per group, and those that stand alone",
    }

    @classmethod
    def _of(cls, analysis: Analysis, k: int, call: str) -> "FoundGroups":
        levels = list(analysis.levels)
        if k not in levels:
            others = [count for count in levels if count]
            if len(others) == 3:
                others.remove(min(others, key=lambda count: (count == analysis.k, abs(count - k))))
            levels = sorted([*others, k])
        columns = analysis.table
        cluster = pd.Series(analysis.partition(k).labels + 1, index=columns.names, name="cluster")
        dropped = pd.Index(list(columns.left_out), tupleize_cols=False)
        left_out = pd.Series(list(columns.left_out.values()), index=dropped, name="reason", dtype=object)
        return cls(k, cluster, levels, left_out, analysis.n, call, _analysis=analysis)

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_analysis": stored.plain(self._analysis)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        old = state["_analysis"]
        vars(self).update(
            state, _analysis=stored.restored(old) if isinstance(old, dict) else stored.of_format_3(vars(old))
        )

    def _without_rows(self) -> "FoundGroups":
        """The same answer, which still predicts, but holds none of the table's rows."""
        light = self._of(stored.without_rows(self._analysis), self.k, self.call)
        vars(light).update(_raised=self._raised, _found_cautions=self._found_cautions)
        return light

    def keys(self) -> list[str]:
        """The names of the fields, in the order of their numbers."""
        return ["k", "cluster", "levels", "left_out", "n", "call", "scores", "columns", "pairs", "key"]

    @property
    def key(self) -> dict[str, list[Any]]:
        """Each group's columns, with one that its score rises with first."""
        partition = self._analysis.partition(self.k)
        key = {}
        for group, (name, members) in enumerate(zip(self._score_names(), partition.members)):
            rises = partition.correlations[members, group] > 0
            first = members[np.lexsort((-members, partition.weights[members] != 0, rises))[-1]]
            key[name] = self._analysis.table.names[[first, *members[members != first]]].tolist()
        return key

    def _score_names(self) -> list[str]:
        return self._analysis.partition(self.k).names or numbered("cluster", self.k)

    @property
    def pairs(self) -> pd.DataFrame:
        """The members that share more than their group."""
        partition = self._analysis.partition(self.k)
        names = self._analysis.table.names
        rows = [(names[i], names[j], partition.labels[i] + 1, abs(residual)) for i, j, residual in partition.pairs]
        pairs = pd.DataFrame(rows, columns=["first", "second", "cluster", "residual"])
        return pairs.sort_values("residual", ascending=False, ignore_index=True)

    @property
    def columns(self) -> pd.DataFrame:
        """How each column of the input was read."""
        table = self._analysis.table
        frame = columns_frame(table.given.labels, table.readings)
        for j, why in derivations(table).items():
            frame.iloc[table.places[j], frame.columns.get_loc("reason")] = why
        return frame

    def representatives(
        self, k: int | None = None, by: Any = None, target: Any = None, *, K: int | None = None
    ) -> pd.Series:
        """Pick one column from each group, then the lone ones; see :func:`representatives`. Dummies come together."""
        chosen = super().representatives(k, by, target, K=K)
        table = self._analysis.table
        together = {
            name: list(table.names[np.sort(each)]) for each, _, _ in table.dummies for name in table.names[each]
        }
        names = [together.get(name, [name]) if number else [name] for number, name in chosen.items()]
        index = chosen.index.repeat([len(each) for each in names])
        return pd.Series([name for each in names for name in each], index=index, name=chosen.name, dtype=object)

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            return super().__getitem__(key)
        other = self._of(self._analysis, checked_count(key, self._analysis), self.call)
        other._raised = self._raised
        return other

    def _at(self, k: int | None) -> "FoundGroups":
        return self if k is None else self[k]

    @cached_property
    def _found_cautions(self) -> list[Advice]:
        return cautions.cautions_on(self._analysis, self.k)

    def _own_cautions(self) -> list[Advice]:
        return self._found_cautions

    def _facts(self) -> list[str]:
        analysis = self._analysis
        headline = wording.headline(self.k, self.cluster, int(np.count_nonzero(~analysis.table.signed)), self.n)
        variables = self.to_frame()
        lines = wording.lines(variables, self.by_cluster(), self.left_out, view_of(self).wording())
        labels = analysis.partition(self.k).labels
        structure = [wording.on_level(labels, analysis.partition(k).labels) for k in self.levels if k != self.k]
        structure += [*wording.on_doubt(variables), *wording.on_pairs(self.pairs)]
        structure += [*wording.on_mirrored(labels, analysis.mirrored), *on_reading(analysis.table)]
        return [headline, *lines, *(line for each in structure for line in wrapped_text(each))]

    def _notes(self) -> list[list[str]]:
        words = [wording.ON_SCORES, *meanings(["reliability"])] if self.k else []
        return [on_rows(view_of(self)), words]

    def _scores_of(self, values: Floats, columns: Ints, index: pd.Index, design: Floats | None) -> pd.DataFrame:
        """From the (m, columns) values of the sorted ``columns``, among which are all the members."""
        partition = self._analysis.partition(self.k)
        scores = np.empty((len(values), self.k))
        for group, members in enumerate(partition.members):
            scored = self._analysis.scored(values[:, np.searchsorted(columns, members)], members, design)
            scores[:, group] = partition.score(group, members, scored)
        return pd.DataFrame(scores, index=index, columns=self._score_names())

    @cached_property
    def scores(self) -> pd.DataFrame | None:
        """The score of each row in each group."""
        table = self._analysis.table
        if table.values is None or table.rows is None:
            return None
        design = None if self._analysis.adjustment is None else self._analysis.adjustment.design
        return self._scores_of(table.values, np.arange(len(table.names)), table.rows.labels, design)

    @either_k
    def predict(self, newdata: Any, k: int | None = None) -> pd.DataFrame:
        """Score new rows, as ``scores`` does the table's own.

        Parameters
        ----------
        newdata : table
            It needs the members of the groups, by name, or else all the columns in their order. Values may be missing.
            A value beyond the range of the fit counts as the end of that range, and a new level as missing.
        k, K : int, optional
            Another number of groups.

        Returns
        -------
        DataFrame
        """
        table = self._analysis.table
        if table.values is None and not self._analysis.scales:
            raise ValueError("predict needs the rows of the fit, but only a matrix was given. Pass cluster the table.")
        found = self._at(k)
        members = np.flatnonzero(self._analysis.partition(found.k).labels >= 0)
        values, index = table.new_values(newdata, members)
        adjustment = self._analysis.adjustment
        design = None if adjustment is None else adjustment.new_rows(table.new_frame(newdata))
        return found._scores_of(values, members, index, design)

    @either_k
    def summary(self, k: int | None = None) -> pd.DataFrame:
        """One row per group: the same as ``by_cluster``."""
        return self.by_cluster(k)

    @drawing
    @either_k
    def plot(
        self,
        k: int | None = None,
        *,
        ax: "Axes | None" = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Axes":
        """Draw each member's correlation with its group's score. A reversed member points left.

        Parameters
        ----------
        k, K : int, optional
            Another number of groups.
        ax, main, xlab, ylab, cex
            The axes to draw on, the title, the axis labels and the relative size of text.

        Returns
        -------
        Axes
        """
        found = self._at(k)
        ax = draw_groups(found.to_frame(), ax, canvas.font(cex), view_of(found).wording())
        title = f"{counted(found.k, 'group')} of variables" if found.k else "No group: every column stands alone"
        return canvas.entitle(ax, (main, xlab, ylab), (title, "Correlation with the group's score", None))


@describes(FoundGroups)
class GroupsView(View):
    for_tree = "Its groups are not cuts of a tree: found[k].cluster gives the partition into k."
    keeps_lone = True
    handling = Handling.PAIRWISE

    def __init__(self, found: FoundGroups) -> None:
        self.found = found
        self.analysis = found._analysis
        self.table = self.analysis.table
        self.names = self.table.names
        self.n = found.n
        self.most = found.levels[-1]
        self.levels = found.levels
        self.signed = bool(self.table.signed.all())
        if self.table.rows is not None:
            self.rows = self.table.rows.keeping(self.table.used_rows)
            self.weighted = self.table.weights is not None and bool(np.ptp(self.table.weights))

    def count(self, k: Any) -> int:
        return self.found.k if k is None else checked_count(k, self.analysis)

    def labels(self, k: int) -> Ints:
        labels = self.analysis.partition(k).labels
        return np.where(labels == ALONE, k, labels)

    def r2(self, k: int) -> Floats:
        return self.analysis.partition(k).correlations ** 2

    def signs(self, k: int) -> Ints:
        labels = self.labels(k)
        return signs_of(own(self.analysis.partition(k).correlations, labels), self.table.signed & (labels < k))

    def left_out(self) -> pd.Series:
        return self.found.left_out

    def item_table(self, k: int) -> pd.DataFrame | None:
        return item_table(self.found, k)

    def group_names(self, k: int) -> list[str] | None:
        return self.analysis.partition(k).names

    def wording(self) -> list[str] | None:
        labels = [self.table.readings[place].label for place in self.table.places]
        return labels if any(labels) else None

    def reading(self) -> pd.DataFrame:
        return self.found.columns if self.origin.columns is None else self.origin.columns

    def missing(self) -> MissingValues | None:
        if self.table.values is None:
            return None
        values = self.table.used
        counts = pd.Series(np.isnan(values).sum(axis=0), index=self.names)
        return MissingValues(self.handling, worst_first(counts), len(values), len(values))

    def level_codes(self, j: int) -> Ints | None:
        if self.table.values is None or self.table.signed[j]:
            return None
        return np.nan_to_num(self.table.values[self.table.used_rows, j], nan=-1).astype(np.intp)

    def preference(self, k: int, r2_own: Floats) -> Floats:
        return self.analysis.partition(k).preference

    def scores(self, k: int) -> pd.DataFrame | None:
        return (self.found if k == self.found.k else self.found[k]).scores

    def data(self) -> Mixed | None:
        if self.table.values is None:
            return None
        scores = self.analysis.scored(self.table.used, np.arange(len(self.names)))
        no_factors = np.empty((0, len(scores)), dtype=np.intp)
        return Mixed(scores, no_factors, np.empty(0, dtype=np.intp), self.table.weights)

    def correlations(self) -> Floats:
        correlations = self.analysis.correlations()
        return correlations if self.signed else np.abs(correlations)

    def more_on_variables(self, k: int) -> dict[str, Any]:
        partition = self.analysis.partition(k)
        known = self.analysis.known
        if self.origin.rows is not None and self.origin.rows.missing is not None and self.table.values is None:
            known = self.origin.rows.used - self.origin.rows.missing.counts.reindex(self.names, fill_value=0).to_numpy()
        explained = np.ones(len(self.names))
        vectors = self.analysis.variables.vectors
        for members in partition.members:
            best = members[partition.preference[members].argmax()]
            explained[members] = np.where(
                members == best, 1.0, np.minimum((vectors[members] @ vectors[best]) ** 2, 1.0)
            )
        return {"sign": self.signs(k), "rows": known, "certainty": partition.certainty, "r2_representative": explained}

    def more_on_cluster(self, k: int, number: int) -> dict[str, Any]:
        return {"reliability": self.analysis.reliability(k)[number - 1] if number else np.nan}
