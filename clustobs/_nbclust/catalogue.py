"""The thirty indices: their names, what they need, and how each proposes a number of clusters."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from clustcore.base.arrays import Floats
from clustcore.base.checks import listed, quoted


def step(values: Floats) -> Floats:
    """The size of the change from K - 1 to K."""
    return np.abs(np.diff(values, prepend=np.nan))


def bend(values: Floats) -> Floats:
    """The second difference around K."""
    return np.diff(values, 2, prepend=np.nan, append=np.nan)


@dataclass(frozen=True)
class Index:
    """One index.

    ``source`` is what computes it. ``rule`` is "max" or "min" of the values, or of their ``differences``; "test" for
    the first K that passes; "frey" for the K before the first value below 1; or "plot", which leaves it to the eye.
    """

    column: str
    title: str
    source: str
    rule: str
    differences: Callable[[Floats], Floats] | None = None
    least: int = 2  # The first K that has a value.
    looks_ahead: bool = False  # Whether it needs the partition in K + 1.


INDICES = {
    index.column.lower(): index
    for index in (
        Index("KL", "Krzanowski-Lai index", "scatter", "max", looks_ahead=True),
        Index("CH", "Pseudo-F (Calinski-Harabasz)", "scatter", "max"),
        Index("Hartigan", "Hartigan's index", "scatter", "max", step, looks_ahead=True),
        Index("CCC", "Cubic clustering criterion", "scatter", "max", least=1),
        Index("Scott", "Scott-Symons index", "scatter", "max", step, 1),
        Index("Marriot", "Marriott's index", "scatter", "max", bend, 1),
        Index("TrCovW", "Trace of the covariance of W", "scatter", "max", step, 1),
        Index("TraceW", "Within-cluster sum of squares", "scatter", "max", bend, 1),
        Index("Friedman", "Friedman's index", "scatter", "max", step, 1),
        Index("Rubin", "Rubin's index", "scatter", "min", bend, 1),
        Index("Cindex", "C-index", "pairs", "min"),
        Index("DB", "Davies-Bouldin index", "scatter", "min"),
        Index("Silhouette", "Mean silhouette width", "pairs", "max"),
        Index("Duda", "Duda-Hart ratio", "splits", "test", least=1, looks_ahead=True),
        Index("Pseudot2", "Pseudo-t²", "splits", "test", least=1, looks_ahead=True),
        Index("Beale", "Beale's F", "splits", "test", least=1, looks_ahead=True),
        Index("Ratkowsky", "Ratkowsky-Lance index", "scatter", "max"),
        Index("Ball", "Ball-Hall index", "scatter", "max", step, 1),
        Index("Ptbiserial", "Point-biserial correlation", "pairs", "max"),
        Index("Gap", "Gap statistic", "gap", "test", least=1, looks_ahead=True),
        Index("Frey", "Frey-Van Groenewoud index", "pairs", "frey", looks_ahead=True),
        Index("McClain", "McClain-Rao index", "pairs", "min"),
        Index("Gamma", "Baker-Hubert gamma", "pairs", "max"),
        Index("Gplus", "G(+) index", "pairs", "min"),
        Index("Tau", "Tau index", "pairs", "max"),
        Index("Dunn", "Dunn's index", "pairs", "max"),
        Index("Hubert", "Hubert's statistic", "pairs", "plot", step),
        Index("SDindex", "SD index", "scatter", "min"),
        Index("Dindex", "D index", "scatter", "plot", bend),
        Index("SDbw", "S_Dbw index", "scatter", "min"),
    )
}
RANKED = ("gamma", "gplus", "tau")
WITH_MATRIX = ("scott", "marriot", "trcovw", "friedman")
WITHOUT_DATA = [name for name, index in INDICES.items() if index.source == "pairs" and name != "hubert"]
GROUPS = {"all": [name for name in INDICES if name not in ("gap", *RANKED)], "alllong": list(INDICES)}
CRITICAL = {"duda": "CritValue_Duda", "pseudot2": "CritValue_PseudoT2", "beale": "Fvalue_Beale", "gap": "CritValue_Gap"}
RESPELLED = {"Pseudot2": "PseudoT2", "Ptbiserial": "PtBiserial"}  # In R's Best.nc.


def check_indices(index: Any) -> tuple[list[str], bool]:
    """The indices that ``index`` names, in full or by their start, and whether it is the name of just one."""
    allowed, names = [*GROUPS, *INDICES], []
    for word in listed(index, "index") or [index]:
        text = word.lower() if isinstance(word, str) else ""
        matches = [text] if text in allowed else [name for name in allowed if name.startswith(text)]
        if len(matches) != 1:
            raise ValueError(f"index must be one or several of {quoted(allowed, len(allowed))}, not {word!r}.")
        names += GROUPS.get(matches[0], matches)
    return list(dict.fromkeys(names)), isinstance(index, str) and len(names) == 1


def proposal(index: Index, first: int, values: Floats, enough: np.ndarray) -> tuple[float, float]:
    """The best K and the figure that chose it, from values that start at K = ``first``. NaN if there is none."""
    if index.rule == "plot":
        return 0.0, 0.0  # R's mark for an index that does not vote.
    if index.rule == "frey":
        places = np.flatnonzero(values < 1) - 1
    elif index.rule == "test":
        places = np.flatnonzero(enough)
    else:
        values = index.differences(values) if index.differences else values
        places = np.flatnonzero(values == (np.fmax if index.rule == "max" else np.fmin).reduce(values))
    if not len(places):
        return np.nan, np.nan
    return float(first + places[0]), values[places[0]] if places[0] >= 0 else np.nan
