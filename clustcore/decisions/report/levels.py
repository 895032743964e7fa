"""What the report shows at one number of clusters."""

from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Bools
from clustcore.base.checks import quoted
from clustcore.base.shortening import shortened
from clustcore.decisions.basis import words_of
from clustcore.decisions.choose_k import ChosenK
from clustcore.decisions.report.resampled import Resampled, support_of
from clustcore.decisions.report.terms import ITEM_HEADINGS
from clustcore.decisions.variables import cluster_table, given_names, variable_table
from clustcore.results.tree import layout_of
from clustcore.results.view import View


def _numbers(values: Any) -> list[float | None]:
    """JSON has neither infinity nor NaN."""
    rounded = np.round(np.asarray(values, dtype=float), 8)
    numbers = rounded.astype(object)
    numbers[~np.isfinite(rounded)] = None
    return numbers.tolist()


def _on_mixing(second: float, excess: float) -> str:
    verdict = "Some cluster still mixes two things" if excess > 1 else "No cluster clearly mixes two things"
    size = f"the strongest pattern that a score misses is worth {second:.2f} variables (the second eigenvalue)"
    chance = ", which chance could give in a cluster of that size" if excess <= 1 < round(second, 2) else ""
    return f"{verdict}: {size}{chance}."


def _sentence(view: View, k: int, table: pd.DataFrame, chosen: ChosenK | None) -> str:
    words = words_of(view)
    if k == 0:
        return f"No {words.cluster} was found: every variable is {words.outside}."
    share = 100 * view.explained(k, table["r2_own"].to_numpy()).sum() / view.variances().sum()
    scores = "1 score explains" if k == 1 else f"{k} scores, one per {words.cluster}, explain"
    text = f"{scores} {share:.0f}% of the variance of the {len(table):,} variables"
    if chosen is None:
        return f"{text}."
    text += f", a gain in cohesion of {view.cohesion(k):.0f}%."
    if k in chosen.evidence.index and "excess" in chosen.evidence:
        text += " " + _on_mixing(*chosen.evidence.loc[k, ["second_eigenvalue", "excess"]])
    return f"{text} The suggested number is {chosen.k}, as {chosen.reason}."


def on_pairs(pairs: pd.DataFrame | None) -> list[str]:
    """From the ``pairs`` of a result, if it has any."""
    if pairs is None:
        return []
    return [f"{quoted([pair.first])} and {quoted([pair.second])} ({pair.residual:.2f})" for pair in pairs.itertuples()]


def _items(view: View, k: int) -> dict[str, Any] | None:
    """The places of the variables that the item table has, and its columns as a heading and figures."""
    table = view.item_table(k)
    if table is None or table.empty:
        return None
    shown = [name for name in table if name in ITEM_HEADINGS or table[name].dtype.kind == "f"]
    columns = [[ITEM_HEADINGS.get(name, str(name)), _numbers(table[name])] for name in shown]
    return {"places": view.names.get_indexer(table.index).tolist(), "columns": columns}


def _clusters(
    view: View, k: int, table: pd.DataFrame, short: list[str], support: Resampled | None
) -> list[dict[str, Any]]:
    places = dict(zip(view.names.tolist(), range(len(table))))
    numbers = table["cluster"].to_numpy()
    clusters = []
    for number, row in cluster_table(view, k, table, short).to_dict("index").items():
        figures = {"explained": row["explained (%)"]}
        if "reliability" in row:
            figures["reliability"] = row["reliability"]
        if support is not None:
            figures |= support_of(support, view.names[numbers == number] if number else view.names[:0])
        representative = places[row["representative"]] if number else None
        cluster = {"number": number, "size": row["size"], "representative": representative}
        clusters.append(cluster | dict(zip(figures, _numbers(list(figures.values())))))
    return clusters


def level_at(
    view: View, k: int, short: list[str], is_weak: Bools, chosen: ChosenK | None, support: Resampled | None
) -> dict[str, Any]:
    """The sentences, the clusters and the columns of the table of variables. ``short`` are the names, shortened."""
    table = variable_table(view, k)
    level: dict[str, Any] = {
        "k": k,
        "cohesion": None if chosen is None else round(view.cohesion(k), 3),
        "sentence": _sentence(view, k, table, chosen),
        "weak": np.flatnonzero(is_weak & (table["cluster"].to_numpy() > 0)).tolist(),
        "sign": view.signs(k).tolist(),
        "clusters": _clusters(view, k, table, short, support),
        "items": _items(view, k),
    }
    names = given_names(view, k)
    if names is not None:
        level["names"] = {"whole": names, "short": shortened(names, 24)}
    level |= {name: table[name].tolist() for name in ("cluster", "next_cluster", "rows") if name in table}
    figures = ("r2_own", "r2_next", "ratio", "certainty", "r2_representative")
    level |= {name: _numbers(table[name]) for name in figures if name in table}
    if support is not None:
        level["stays"] = _numbers(support.variables(k)["stays"])
    if view.consolidates and view.tree is not None:
        level["cut"] = (layout_of(view.tree).memberships(k)[view.leaves()] + 1).tolist()
    return level
