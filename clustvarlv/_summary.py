"""The description of a partition by its variables' correlations with the components."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from clustcore.association.correlation import pair_moments
from clustcore.base.arrays import Floats, Ints, descending, members_of, ratio
from clustcore.base.checks import quoted, warn
from clustcore.numerics.rounding import CANCELLED
from clustcore.results.result import Printed, Result, numbered
from clustvarlv._study import Study


@dataclass(repr=False, eq=False)
class CLVSummary(Result):
    """The summary of a partition by CLV.

    Attributes
    ----------
    number : Series
        The size of each cluster, after the count of discarded variables if there are any.
    prop_within : Series or None
        For directional groups, the share of each cluster's variance that its component explains.
    prop_tot : float or None
        For directional groups, the share of all variance that the components explain.
    alpha : Series
        Cronbach's alpha of each cluster as analysed; in directional groups, variables that oppose the
        component are reversed. It is undefined (NaN) for fewer than two variables, or if their sum is constant.
    groups : dict of DataFrame
        For each cluster from 1, its variables' correlations with their own component and the nearest other.
    set_aside, zero_loading : Series or None
        The numbers, from 1, of the variables in the noise cluster or with no weight.
    cormatrix : DataFrame
        The correlations between the components.
    """

    number: pd.Series
    prop_within: pd.Series | None
    prop_tot: float | None
    alpha: pd.Series
    groups: dict[int, pd.DataFrame]
    set_aside: pd.Series | None
    zero_loading: pd.Series | None
    cormatrix: pd.DataFrame

    _title = "Summary of a partition of variables"

    def _numbered(self) -> list[str]:
        shares = [] if self.prop_tot is None else ["prop_within", "prop_tot"]
        return ["number", *shares, "groups", "set_aside" if self.zero_loading is None else "zero_loading", "cormatrix"]

    def _facts(self) -> list[str]:
        return (
            ["alpha is undefined for a group of fewer than two variables, or with a constant sum"]
            if self.alpha.hasnans
            else []
        )

    def _tables(self) -> dict[str, Any]:
        groups = {g: table.round(2) for g, table in self.groups.items()}
        shown = {
            **super()._tables(),
            "groups": groups,
            "alpha": self.alpha.round(2),
            "cormatrix": self.cormatrix.round(2),
        }
        return shown if self.prop_tot is None else shown | {"prop_tot": round(self.prop_tot, 4)}


def _alpha(items: Floats) -> float:
    """Cronbach's alpha of centred rows."""
    count = len(items)
    if count < 2:
        return np.nan
    covariances = pair_moments(items.T).covariances if np.isnan(items).any() else None
    total = (items.sum(axis=0) ** 2).sum() if covariances is None else covariances.sum()
    separate = (items**2).sum() if covariances is None else np.trace(covariances)
    return float(count / (count - 1) * (1 - separate / total)) if total > CANCELLED**2 * count * separate else np.nan


def summarise(study: Study, labels: Ints, components: Floats, correlations: Floats, sparse: bool) -> CLVSummary:
    """Describe clusters labelled from 0; the label K marks the discarded variables."""
    k, directional, values = components.shape[1], study.tables.directional, study.tables.X.values
    *clusters, discarded = members_of(labels, k + 1)
    if empty := [g + 1 for g, variables in enumerate(clusters) if not len(variables)]:
        warn(f"Clusters {quoted(empty)} ended without variables, and their components are zero. Try fewer clusters.")
    sizes_of = np.array([len(variables) for variables in clusters])
    components = components * (sizes_of > 0)
    if not sparse and (flat := np.flatnonzero(~np.nan_to_num(components).any(axis=0) & (sizes_of > 0)) + 1).size:
        warn(f"The variables of clusters {quoted(flat)} cancel each other, so their components are zero.")
    groups, alphas = Printed(), []
    for g, variables in enumerate(clusters):
        inside, outside = (
            correlations[variables, g],
            np.delete(correlations[variables], [g, *(e - 1 for e in empty)], axis=1),
        )
        columns = {"cor in group": inside}
        if outside.shape[1]:
            columns["|cor|next group" if directional else "cor next group"] = (
                np.abs(outside) if directional else outside
            ).max(axis=1)
        order = descending(np.abs(inside) if directional else inside)
        groups[g + 1] = pd.DataFrame(columns, index=study.names[variables]).iloc[order]
        alphas.append(_alpha(values.T[variables] * np.where(directional & (inside < 0), -1, 1)[:, None]))

    sizes: dict[Any, int] = {"zero loading" if sparse else "noise cluster": len(discarded)} if len(discarded) else {}
    moments = pair_moments(components)
    between = moments.correlations
    explained = np.diag(moments.covariances)
    variances = study.tables.method.sd**2
    within = ratio(explained, np.array([variances[variables].sum() for variables in clusters]))
    left_out = pd.Series(discarded + 1, index=study.names[discarded]) if len(discarded) else None
    return CLVSummary(
        number=pd.Series(sizes | {g + 1: len(variables) for g, variables in enumerate(clusters)}),
        prop_within=pd.Series(within, index=numbered("Group.", k)) if directional else None,
        prop_tot=float(explained.sum() / variances.sum()) if directional else None,
        alpha=pd.Series(alphas, index=numbered("Group.", k)),
        groups=groups,
        set_aside=None if sparse else left_out,
        zero_loading=left_out if sparse else None,
        cormatrix=pd.DataFrame(between, index=numbered("Comp", k), columns=numbered("Comp", k)),
    )
