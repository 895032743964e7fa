"""What people do with a partition of variables: a table of them, and one from each cluster."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from clustcore.association.strength import associations_with
from clustcore.base.advice import Advice
from clustcore.base.arrays import Floats, Ints, descending, first_largest, members_of, own, ratio
from clustcore.base.checks import check_choice, check_comparisons, either_k, one_count, quoted
from clustcore.base.shortening import shortened
from clustcore.decisions.doubts import doubts_about
from clustcore.decisions.target import with_target
from clustcore.results.result import method_of, numbered
from clustcore.results.view import View, view_of
from clustcore.tables.frames import numbers
from clustcore.tables.matching import column_for


def _associations(view: View, target: Any) -> Floats:
    """Each variable's association with the target, over the rows where both are known."""
    data = view.data()
    if isinstance(target, str):
        if target not in view.names:
            raise ValueError(
                f"target names {target!r}, which is not among the clustered variables: "
                f"{quoted(view.names, whole=True)}. Pass its values instead."
            )
        place = view.names.get_loc(target)
        if data is None:
            return np.abs(view.correlations()[place])
        return associations_with(data, place)
    if data is None or view.rows is None:
        raise ValueError('by="target" needs a two-way table: use by="loading" or by="ratio".')
    series = column_for(target, "target", view.rows, "the rows of the data")
    joined, place = with_target(data, series)
    return np.delete(associations_with(joined, place), place)


def _rule(by: Any, target: Any) -> str:
    """How representatives are chosen: by one of the named rules, or by the user's own "score"."""
    if isinstance(by, pd.Series | Mapping):
        return "score"
    if by is not None and not np.isscalar(by):
        raise ValueError(
            f"by must be a rule's name or a Series of scores by variable name, not a {type(by).__name__}. "
            "Pass pd.Series(scores, index=X.columns)."
        )
    return check_choice(by or ("loading" if target is None else "target"), "by", ("loading", "ratio", "target"))


def _own_scores(view: View, k: int, by: pd.Series | Mapping[Any, Any]) -> Floats:
    """The ranks (p,) of the user's scores. Variables in no cluster compete with none, so they need no score."""
    given = by if isinstance(by, pd.Series) else pd.Series(dict(by))
    is_member = view.labels(k) < k
    members = view.names[is_member]
    given = given[given.index.isin(members)]
    if not given.index.is_unique:
        repeated = given.index[given.index.duplicated()].unique()
        raise ValueError(f"by has more than one score for {quoted(repeated)}. Keep one for each.")
    scores = given.reindex(members)
    if scores.isna().any():
        raise ValueError(
            f"by has no score for {quoted(members[scores.isna()])}. Give one to every member of a cluster, by name."
        )
    merit = np.zeros(len(view.names))
    if len(members):
        values = numbers(scores.to_frame("score"), "by", "give each variable a number")[:, 0]
        merit[is_member] = np.unique(values, return_inverse=True)[1]  # Ranks, since close scores are not tied.
    return merit


def given_names(view: View, k: int) -> list[str] | None:
    """The names of clusters 0 to k, with "" for 0; None if they say no more than the numbers."""
    names = view.group_names(k)
    return None if names is None or names == numbered("cluster", k) else ["", *names]


def _with_names(table: pd.DataFrame, numbers: Any, view: View, k: int) -> pd.DataFrame:
    names = given_names(view, k)
    return table if names is None else table.assign(name=[names[number] for number in numbers])


def members_in_order(view: View, labels: Ints, count: int) -> list[Ints]:
    """The variables that have each of ``count`` labels, in the order of the user's data."""
    order = np.argsort(view.places())
    return [order[inside] for inside in members_of(labels[order], count)]


class Grouped:
    """Methods of every result that partitions variables. A tree needs ``k`` (or ``K``); a partition does not.

    It comes before `Result` among a class's bases, so that its doubts are among the ``cautions``.
    """

    @cached_property
    def _doubts(self) -> tuple[Advice, ...]:
        return tuple(doubts_about(self))

    def _own_cautions(self) -> list[Advice]:
        return list(self._doubts)

    def to_frame(self, k: int | None = None, *, K: int | None = None) -> pd.DataFrame:
        """Tabulate how well each variable fits its cluster.

        Parameters
        ----------
        k, K : int
            The number of clusters, for a tree.

        Returns
        -------
        DataFrame
            One row per variable: its ``cluster``; its R² (or correlation ratio) with that cluster's
            component, ``r2_own``; the other component with the highest, ``next_cluster`` and ``r2_next``;
            and SAS's ``ratio``, ``(1 - r2_own) / (1 - r2_next)``, which is small for a clear member.
            Cluster 0 stands for none, with an R² of 0. In local groups, a component that is negatively
            correlated with a variable is never its next.

            The result of ``cluster`` adds each member's ``sign`` (-1 if it runs against its group's score, and 0 for
            an unordered factor), the ``rows`` in which it is known, the ``certainty`` of its place, from 0 to 1, and
            its R² with its group's representative, ``r2_representative``.
            ``r2_representative`` is its R² with its group's representative. Groups of your own end with their ``name``.
        """
        view = view_of(self)
        return variable_table(view, view.count(one_count(k, K)))

    @either_k
    def by_cluster(self, k: int | None = None) -> pd.DataFrame:
        """Describe each cluster in one row.

        Parameters
        ----------
        k, K : int
            The number of clusters, for a tree.

        Returns
        -------
        DataFrame
            Its ``size``; the share of its variance that its component explains, ``explained (%)``; its
            ``representative``, the variable closest to the component; and its first ``members``, closest first.
            Variables that are set aside come last, as cluster 0.

            The result of ``cluster`` adds the ``reliability``: Cronbach's standardised alpha, with reversed members
            turned. Its representatives are also chosen for having few missing values. Groups of your own end with
            their ``name``.
        """
        view = view_of(self)
        k = view.count(k)
        return cluster_table(view, k, variable_table(view, k))

    def _overview(self) -> dict[str, Any]:
        """What a partition prints."""
        try:
            return {"Clusters": self.by_cluster().round(1)}
        except ValueError:  # There are too many clusters to compare, and printing must not fail.
            return {}

    def representatives(
        self, k: int | None = None, by: Any = None, target: Any = None, *, K: int | None = None
    ) -> pd.Series:
        """Pick one variable from each cluster; see :func:`representatives`."""
        rule = _rule(by, target)
        if (rule == "target") != (target is not None):
            raise ValueError('by="target" and target go together: pass both, or neither.')
        view = view_of(self)
        k = view.count(one_count(k, K))
        table = variable_table(view, k)
        if rule == "score":
            merit = _own_scores(view, k, by)
        elif rule == "target":
            merit = _associations(view, target)
        elif rule == "loading":
            merit = view.preference(k, table["r2_own"].to_numpy())
        else:
            merit = 1 / (1 + table["ratio"].to_numpy())
        *clusters, lone = members_in_order(view, view.labels(k), k + 1)
        chosen = [inside[first_largest(merit[inside])] for inside in clusters if len(inside)]
        chosen += list(lone) if view.keeps_lone else []
        numbers = pd.Index(table["cluster"].to_numpy()[chosen], name="cluster")
        return pd.Series(list(view.names[chosen]), index=numbers, name="variable", dtype=object)


def variable_table(view: View, k: int) -> pd.DataFrame:
    """What ``to_frame`` returns."""
    check_comparisons(len(view.names), k, "k")
    labels, r2 = view.labels(k), view.r2(k)
    r2 = np.where(r2 > 1 - 1e-12, 1.0, r2)
    others = np.where((labels[:, None] == np.arange(k)) | view.opposed(k), -1.0, r2)
    inside = own(r2, labels)
    outside = others.max(axis=1, initial=-1.0)
    columns = {
        "cluster": (labels + 1) % (k + 1),
        "r2_own": inside,
        "next_cluster": (others.argmax(axis=1) + 1) * (outside >= 0) if k else 0,
        "r2_next": np.maximum(outside, 0.0),
        # A perfect fit to two components is an even one.
        "ratio": np.where(inside == outside, 1.0, ratio(1 - inside, 1 - np.maximum(outside, 0.0), np.inf)),
    }
    table = pd.DataFrame(columns | view.more_on_variables(k), index=view.names)
    return _with_names(table, table["cluster"], view, k)


def _first_names(names: Sequence[str], room: int = 58) -> str:
    shown = names[:12]
    count = max(1, int((np.cumsum([len(name) + 2 for name in shown]) <= room).sum()))
    return ", ".join(shown[:count]) + (f" (+{len(names) - count})" if len(names) > count else "")


def cluster_table(view: View, k: int, variables: pd.DataFrame, short_names: list[str] | None = None) -> pd.DataFrame:
    """What ``by_cluster`` returns, from the `variable_table`. A caller with many k shortens the names once."""
    numbers = variables["cluster"].to_numpy()
    r2 = variables["r2_own"].to_numpy()
    variances = view.variances()
    kept = view.explained(k, r2)
    preference = view.preference(k, r2)
    short = np.array(short_names or shortened(view.names, 32), dtype=object)
    aside, *clusters = members_in_order(view, numbers, numbers.max() + 1)
    rows = {}
    for g, inside in [*enumerate(clusters, start=1), (0, aside)]:
        if len(inside):
            rows[g] = {
                "size": len(inside),
                "explained (%)": 100 * float(ratio(kept[inside].sum(), variances[inside].sum())) if g else np.nan,
                "representative": view.names[inside[first_largest(preference[inside])]] if g else "",
                "members": _first_names(short[inside[descending(r2[inside])]].tolist()),
                **view.more_on_cluster(k, g),
            }
    table = pd.DataFrame(list(rows.values()), index=pd.Index(list(rows), name="cluster"))
    return _with_names(table, table.index, view, k)


def representatives(
    result: Any, k: int | None = None, by: Any = None, target: Any = None, *, K: int | None = None
) -> pd.Series:
    """Pick one variable to stand for each cluster. Ties go to the variable that comes first in the data.

    Parameters
    ----------
    result : a tree or partition of variables
        From ``cluster``, ``hclustvar``, ``cutreevar``, ``kmeansvar``, or any form of ``CLV``.
    k, K : int
        The number of clusters, for a tree.
    by : {"loading", "ratio", "target"} or Series
        The highest R² with the cluster's component (the default without ``target``), the lowest
        1-R² ratio, or the strongest association with ``target``. A Series or a dict gives your own score for each
        variable by name, such as an information value. The highest wins, so negate a cost.
    target : sequence of n values or str, optional
        Numeric or qualitative; the association is that of ``prune``: the root of ``mixedVarSim``, on the rows
        where both the variable and the target are known. A name is that of one of the clustered variables,
        which then stands for its own cluster: to choose predictors, cluster without it and pass its values.

    Returns
    -------
    Series
        The names of the variables, by cluster. The result of ``cluster`` adds those that stand alone, as cluster 0.

    Examples
    --------
    >>> from clustofvar import data, hclustvar, representatives
    >>> tree = hclustvar(data("decathlon").iloc[:, :10])
    >>> representatives(tree, 3).to_frame()
               variable
    cluster
    1         Long.jump
    2          Shot.put
    3        Pole.vault
    """
    return method_of(result, "representatives")(k, by, target, K=K)
