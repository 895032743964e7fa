"""Everything that the report shows, as plain data for the page's script."""

import base64
import warnings
from dataclasses import asdict
from typing import Any

import numpy as np

from clustcore.base.arrays import Floats
from clustcore.base.checks import check_count
from clustcore.base.shortening import captions, one_line, shortened, worth_showing
from clustcore.decisions.basis import basis, words_of
from clustcore.decisions.choose_k import ChosenK, suggestion
from clustcore.decisions.doubts import weak_members_at
from clustcore.decisions.report.cautions import cautions_by_k, cautions_of
from clustcore.decisions.report.levels import level_at, on_pairs
from clustcore.decisions.report.reading import reading_section
from clustcore.decisions.report.resampled import Resampled, check_same_tree
from clustcore.decisions.report.terms import measure, terms
from clustcore.decisions.seriation import cluster_order
from clustcore.draw.palette import palette
from clustcore.results.tree import layout_of
from clustcore.results.view import View, view_of

MOST_VARIABLES = 5000  # Their correlations make a file of 17 MB.
EVERY_K = 60  # Up to so many leaves, the slider has every K.
USUAL_KMAX = 30


def _suggestion(view: View) -> ChosenK | None:
    """None where there is nothing to choose from. The reason says what a warning would."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        try:
            losses = view.losses()
            return None if losses is None else suggestion(view, losses)
        except ValueError:
            return None


def _has(view: View, k: int | None) -> int | None:
    try:
        return view.count(k)
    except ValueError:
        return None


def _correlations(view: View) -> Floats | None:
    try:
        return view.correlations()
    except TypeError:
        return None


def _encoded(matrix: Floats) -> str:
    """The correlations below the diagonal, row by row, in hundredths of one byte each."""
    hundredths = matrix[np.tri(len(matrix), k=-1, dtype=bool)]
    hundredths *= 100
    np.clip(hundredths, -100, 100, out=hundredths)
    np.rint(hundredths, out=hundredths)
    return base64.b64encode(hundredths.astype(np.int8).tobytes()).decode()


def _slider(view: View, chosen: ChosenK | None, k: Any, kmax: int | None) -> tuple[list[int], int]:
    """The numbers of clusters to offer, and the one to start at."""
    first = _has(view, None) if k is None else view.count(k)
    if first is None:
        first = chosen.k if chosen else view.most
    if k is not None and kmax is not None and first > kmax:
        raise ValueError(f"k is {first}, beyond the slider's end at kmax={kmax}. Raise kmax, or leave it out.")
    if kmax is None:
        kmax = view.most if view.levels or view.most <= EVERY_K else max(USUAL_KMAX, first + 5)
    offered = view.levels or range(1, view.most + 1)
    ks = [count for count in offered if count <= kmax and _has(view, count) is not None]
    if k is not None or not ks:
        ks = sorted({*ks, first})
    return ks, min(first, ks[-1])


def _wording(view: View) -> dict[str, list[str]] | None:
    """The variables' labels in full, and cut to stand with their names beside a wide or a narrow picture."""
    labels = worth_showing(view.names, view.wording())
    if labels is None:
        return None
    names = list(view.names)
    return {
        "whole": list(map(one_line, labels)),
        "wide": captions(names, labels),
        "narrow": captions(names, labels, 34),
    }


def _result_at(result: Any, view: View, k: int) -> Any:
    """A method with levels of its own has other cautions and pairs at each, which are those of ``result[k]``."""
    is_other_level = view.levels is not None and view.keeps_lone and k != view.count(None)
    return result[k] if is_other_level else result


def contents(result: Any, k: Any, kmax: Any, support: Resampled | None) -> dict[str, Any]:
    view = view_of(result)
    if len(view.names) > MOST_VARIABLES:
        raise ValueError(
            f"result has {len(view.names):,} variables, and a report takes at most {MOST_VARIABLES:,}. "
            "Report on one cluster at a time, or save result.to_frame(k)."
        )
    kmax = None if kmax is None else check_count(kmax, "kmax")
    if support is not None:
        check_same_tree(view, support)
    chosen = _suggestion(view)
    ks, first = _slider(view, chosen, k, kmax)
    facts = basis(view)
    results = {count: _result_at(result, view, count) for count in ks}
    judged = {count for count in (first, _has(view, None)) if count is not None}
    cautions = cautions_by_k(view, results, judged)
    everywhere = {
        text: names for text, names in cautions[first].items() if all(text in others for others in cautions.values())
    }
    if support is not None:
        facts.append(f"Support is counted on {support.B:,} resamples of the rows.")
        everywhere |= cautions_of(support)
    short = shortened(view.names, 36)
    weak = weak_members_at(view, ks)
    levels = [level_at(view, count, short, weak[count], chosen, support) for count in ks]
    correlations = _correlations(view)
    for level in levels:
        level["pairs"] = on_pairs(getattr(results[level["k"]], "pairs", None))
        if view.tree is None and correlations is not None:
            level["rank"] = np.argsort(cluster_order(view, level["k"], correlations)).tolist()
        level["cautions"] = [[text, names] for text, names in cautions[level["k"]].items() if text not in everywhere]
    tree = None
    if view.tree is not None:
        layout = layout_of(view.tree)
        tree = {"children": layout.children.tolist(), "heights": layout.heights.tolist()}
        tree |= {"places": layout.start[: layout.n].tolist(), "leaves": view.leaves().tolist()}
    return {
        "basis": facts,
        "cautions": {text: names for text, names in everywhere.items() if text not in facts},
        "reading": reading_section(view.reading()),
        "terms": terms(view, levels),
        "words": asdict(words_of(view)),
        "measure": measure(view),
        "few_levels": view.levels is not None and view.keeps_lone,
        "names": [str(name) for name in view.names],
        "short": short,
        "wording": _wording(view),
        "colours": palette(max(ks[-1], 1))[: ks[-1]],
        "signed": view.signed,
        "correlations": None if correlations is None else _encoded(correlations),
        "tree": tree,
        "levels": levels,
        "first": first,
        "suggested": chosen.k if chosen and chosen.k in ks else None,
    }
