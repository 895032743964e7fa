"""Everything that the report shows, as plain data for the page's script."""

import base64
import warnings
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.checks import check_count
from clustcore.base.shortening import shortened
from clustcore.decisions.choose_k import ChosenK, choose_k
from clustcore.decisions.variables import cluster_table, variable_table
from clustcore.draw.palette import palette
from clustcore.results.tree import layout_of
from clustcore.results.view import View, view_of

MOST_VARIABLES = 5000  # Their correlations make a file of 17 MB.
EVERY_K = 60  # Up to so many leaves, the slider has every K.
USUAL_KMAX = 30


def _suggestion(result: Any, view: View) -> ChosenK | None:
    """None where there is nothing to choose from. The reason says what a warning would."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        try:
            return choose_k(result) if view.losses() is not None else None
        except ValueError:
            return None


def _has(view: View, k: int | None) -> int | None:
    try:
        return view.count(k)
    except ValueError:
        return None


def _sentence(k: int, table: pd.DataFrame, view: View, chosen: ChosenK | None) -> str:
    share = 100 * view.explained(k, table["r2_own"].to_numpy()).sum() / view.variances().sum()
    text = f"{k} synthetic variable{'s explain' if k > 1 else ' explains'} {share:.0f}% of the variance"
    text += f" of the {len(table):,} variables"
    if chosen is None:
        return f"{text}."
    text += f", a gain in cohesion of {view.cohesion(k):.0f}%."
    if k in chosen.evidence.index and "excess" in chosen.evidence:
        second, excess = chosen.evidence.loc[k, ["second_eigenvalue", "excess"]]
        verdict = "Some cluster still mixes two things" if excess > 1 else "No cluster clearly mixes two things"
        text += f" {verdict}: the largest second eigenvalue is {second:.2f}"
        text += ", which chance could give in a cluster of that size." if excess <= 1 < round(second, 2) else "."
    return f"{text} The suggested number is {chosen.k}, as {chosen.reason}."


def _numbers(values: Any) -> list[float | None]:
    """JSON has no infinity."""
    return [value if np.isfinite(value) else None for value in np.round(np.asarray(values, dtype=float), 8).tolist()]


def _level(view: View, k: int, chosen: ChosenK | None) -> dict[str, Any]:
    table = variable_table(view, k)
    clusters = cluster_table(view, k, table)
    level = {name: table[name].tolist() for name in ("cluster", "next_cluster")}
    level |= {name: _numbers(table[name]) for name in ("r2_own", "r2_next", "ratio")}
    places = {name: place for place, name in enumerate(view.names)}
    level["clusters"] = [
        {"number": g, "size": size, "explained": explained, "representative": places.get(name) if g else None}
        for g, size, explained, name in zip(
            clusters.index, clusters["size"], _numbers(clusters["explained (%)"]), clusters["representative"]
        )
    ]
    if view.consolidates and view.tree is not None:
        level["cut"] = (layout_of(view.tree).memberships(k)[view.leaves()] + 1).tolist()
    cohesion = None if chosen is None else round(view.cohesion(k), 3)
    return level | {"k": k, "cohesion": cohesion, "sentence": _sentence(k, table, view, chosen)}


def _correlations(view: View) -> str | None:
    """Those below the diagonal, row by row, in hundredths of one byte each."""
    try:
        matrix = view.correlations()
    except TypeError:
        return None
    hundredths = np.rint(100 * np.clip(matrix[np.tri(len(matrix), k=-1, dtype=bool)], -1, 1))
    return base64.b64encode(hundredths.astype(np.int8).tobytes()).decode()


def contents(result: Any, k: Any, kmax: Any) -> dict[str, Any]:
    view = view_of(result)
    if len(view.names) > MOST_VARIABLES:
        raise ValueError(
            f"result has {len(view.names):,} variables, and a report takes at most {MOST_VARIABLES:,}. "
            "Report on one cluster at a time, or save result.to_frame(k)."
        )
    kmax = None if kmax is None else check_count(kmax, "kmax")
    chosen = _suggestion(result, view)
    first = view.count(k) if k is not None else _has(view, None) or (chosen.k if chosen else view.most)
    if k is not None and kmax is not None and first > kmax:
        raise ValueError(f"k is {first}, beyond the slider's end at kmax={kmax}. Raise kmax, or leave it out.")
    if kmax is None:
        kmax = view.most if view.most <= EVERY_K else max(USUAL_KMAX, first + 5)
    ks = [count for count in view.levels or range(1, view.most + 1) if count <= kmax and _has(view, count)]
    if k is not None or not ks:
        ks = sorted({*ks, first})
    tree = None
    if view.tree is not None:
        layout = layout_of(view.tree)
        tree = {"children": layout.children.tolist(), "heights": layout.heights.tolist()}
        tree |= {"places": layout.start[: layout.n].tolist(), "leaves": view.leaves().tolist()}
    return {
        "names": [str(name) for name in view.names],
        "short": shortened(view.names, 36),
        "colours": palette(ks[-1])[: ks[-1]],
        "signed": view.signed,
        "correlations": _correlations(view),
        "tree": tree,
        "levels": [_level(view, count, chosen) for count in ks],
        "first": min(first, ks[-1]),
        "suggested": chosen.k if chosen and chosen.k in ks else None,
    }
