"""`compare`: how far two groupings of columns agree, and where they differ."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.advice import ArgumentName, Refusal
from clustcore.base.arrays import Bools, Ints
from clustcore.base.checks import either_k, quoted
from clustcore.decisions.basis import counted
from clustcore.draw import canvas
from clustcore.draw.finishing import drawing
from clustcore.numerics.resampling import Agreement
from clustcore.results.calls import noting_call, this_call
from clustcore.results.result import Result
from clustcore.results.view import has_view
from clustvar._scales.compare_figure import draw_crossing
from clustvar._scales.grouping import NamedGroups, named_groups, needs_count
from clustvar._support.matching import Pieces, lone_apart

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_PRINTED = 20  # Rows of each table.


def _worded(groups: Any) -> list[Any]:
    """Groups for display: 0 is for a column in none, and None for a group without a match."""
    return ["-" if group is None else "(alone)" if group == 0 and group is not False else group for group in groups]


@dataclass(repr=False, eq=False)
class Comparison(Result):
    """The result of :func:`compare`. All but ``only_a`` and ``only_b`` is about the columns that both sides have.

    Attributes
    ----------
    ari : float
        The adjusted Rand index: 1 for the same groups, and about 0 for unrelated ones.
    groups : DataFrame
        One row for each pair of matched groups: their names or numbers ``a`` and ``b``, their sizes ``size_a`` and
        ``size_b``, the number of columns that they have ``shared``, and that as a share of their union, ``jaccard``.
        A group without a match has a row too, with None for the other side.
    moved : list
        The columns that change group: those in no matched pair, unless they are alone on both sides.
    only_a, only_b : list
        The columns that only one side has.
    call : str
    """

    ari: float
    groups: pd.DataFrame
    moved: list[Any]
    only_a: list[Any]
    only_b: list[Any]
    call: str
    _places: pd.DataFrame

    _title = "Comparison of two groupings"
    _digits = 2
    _described = {
        "groups": "the matched groups",
        "moved": "the columns that change group",
        "to_frame()": "each column's group on both sides",
    }

    def _facts(self) -> list[str]:
        changes = f"{len(self.moved):,} {'changes' if len(self.moved) == 1 else 'change'}"
        facts = [
            f"Adjusted Rand index: {self.ari:.2f} (1 is the same grouping, and 0 is chance).",
            f"Of the {len(self._places):,} columns that both have, {changes if self.moved else 'none changes'} group.",
        ]
        for side, names in (("a", self.only_a), ("b", self.only_b)):
            if names:
                facts.append(f"Only {side} has {counted(len(names), 'column')}, not compared: {quoted(names)}.")
        return facts

    def _tables(self) -> dict[str, Any]:
        moves = self._places.loc[self._places["moved"], ["a", "b"]]
        tables = {}
        for heading, table in (("Matched groups", self.groups), ("Columns that change group", moves)):
            shown = table.head(MOST_PRINTED)
            if len(shown) < len(table):
                heading += f" ({len(shown)} of {len(table):,})"
            if len(shown):
                tables[heading] = shown.assign(a=_worded(shown["a"]), b=_worded(shown["b"]))
        return tables

    def to_frame(self) -> pd.DataFrame:
        """One row per column: its group in ``a`` and in ``b`` (0 for none), and whether it ``moved``."""
        return self._places.copy()

    def summary(self) -> pd.DataFrame:
        """The matched groups: the same as ``groups``."""
        return self.groups.copy()

    def _crossed(self, side: str) -> tuple[Ints, list[Any]]:
        """Each column's line of the cross-table, and the lines: matched groups, the others, then the lone columns."""
        is_unmatched = self.groups["shared"] == 0
        lines = [*self.groups[side][~is_unmatched], *self.groups[side][is_unmatched].dropna()]
        place_of = {group: place for place, group in enumerate(lines)}
        places = np.array([place_of.get(group, len(lines)) for group in self._places[side]])
        return places, _worded([*lines, 0][: places.max() + 1])

    @drawing
    def plot(
        self,
        *,
        ax: "Axes | None" = None,
        main: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        cex: float = 1.0,
    ) -> "Axes":
        """Draw how many columns each group of ``a`` shares with each of ``b``. Matched groups are on the diagonal.

        Parameters
        ----------
        ax, main, xlab, ylab, cex
            The axes to draw on, the title, the axis labels and the relative size of text.

        Returns
        -------
        Axes
        """
        down, rows = self._crossed("a")
        across, columns = self._crossed("b")
        counts = np.zeros((len(rows), len(columns)), dtype=np.int32)
        np.add.at(counts, (down, across), 1)
        has_moved = np.zeros(counts.shape, dtype=bool)
        has_moved[down, across] = self._places["moved"]
        ax = draw_crossing(counts, has_moved, rows, columns, ax, canvas.font(cex))
        title = f"Columns in common (adjusted Rand index {self.ari:.2f})"
        return canvas.entitle(ax, (main, xlab, ylab), (title, "Groups of b", "Groups of a"))


def _counts(a: Any, b: Any, k: Any) -> tuple[Any, Any]:
    """The number of groups to take of each side; None for its own."""
    if isinstance(k, list | tuple):
        if len(k) != 2:
            raise Refusal.of(ArgumentName("k"), f" must be one number, or one for each of a and b, not {k!r}.")
        return k[0], k[1]
    for is_for in (needs_count, has_view):
        if is_for(a) or is_for(b):
            return k if is_for(a) else None, k if is_for(b) else None
    return k, k


def _columns(own: NamedGroups, other: NamedGroups, argument: str) -> pd.Index:
    """The names of one side's columns. A plain list takes the other side's, by position."""
    names = own.columns
    if names is None:
        if len(own.labels) != len(other.labels):
            raise Refusal.of(
                ArgumentName(argument),
                f" has {len(own.labels):,} labels, but the other side has {len(other.labels):,} columns. "
                "Pass a Series, whose index says which columns they are for.",
            )
        names = pd.RangeIndex(len(own.labels)) if other.columns is None else other.columns
    return pd.Index(list(names), dtype=object, tupleize_cols=False)


def _matched_groups(first: NamedGroups, second: NamedGroups, pieces: Pieces, is_matched: Bools) -> pd.DataFrame:
    """`Comparison.groups`. The sides have the same columns."""
    sizes_a = np.bincount(first.labels + 1, minlength=len(first.names) + 1)[1:]
    sizes_b = np.bincount(second.labels + 1, minlength=len(second.names) + 1)[1:]
    is_of_groups = (pieces.first <= first.labels.max()) & (pieces.second <= second.labels.max())
    piece_by_group = {pieces.first[piece]: piece for piece in np.flatnonzero(is_matched & is_of_groups)}
    rows = []
    for group in np.flatnonzero(sizes_a):
        piece = piece_by_group.get(group)
        if piece is None:
            rows.append((first.names[group], None, sizes_a[group], 0, 0, 0.0))
        else:
            partner = pieces.second[piece]
            sizes = (sizes_a[group], sizes_b[partner], pieces.sizes[piece])
            rows.append((first.names[group], second.names[partner], *sizes, pieces.jaccard[piece]))
    for group in np.setdiff1d(np.flatnonzero(sizes_b), pieces.second[is_matched & is_of_groups]):
        rows.append((None, second.names[group], 0, sizes_b[group], 0, 0.0))
    kinds = {"a": object, "b": object, "size_a": int, "size_b": int, "shared": int, "jaccard": float}
    return pd.DataFrame(rows, index=pd.RangeIndex(1, len(rows) + 1), columns=list(kinds), dtype=object).astype(kinds)


@noting_call
@either_k
def compare(a: Any, b: Any, k: Any = None) -> Comparison:
    """Compare two groupings of columns, such as those of two samples, or the groups found and a published key.

    Only the columns that both sides have are compared, by name. A column that stands alone counts as a group of its
    own. Groups are matched one to one, so that as few columns as possible change group; one shared column is not enough
    for a match. If a group splits into equal parts, the one that has the first column in the alphabet stays.

    Parameters
    ----------
    a, b : grouping
        Each is one of these:

        - the result of ``cluster``, ``cutreevar``, ``kmeansvar``, ``varclus``, ``CLV_kmeans`` or their like;
        - a tree, with ``k``;
        - a key, such as ``{"calm": ["q1", "q4"], ...}``, which has only the columns that it lists;
        - a Series with each column's group, as ``cutree`` gives, or a list in the order of the other side's columns.
          The label 0, or a missing one, means in no group: add 1 to labels that start at 0.
    k, K : int or pair of int, optional
        The number of clusters of each side that is a tree; if neither is, of each result. A pair gives one number to
        each side, with None for a side's own.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> from clustvar import compare, data, hclustvar
    >>> tree = hclustvar(data("USArrests"))
    >>> key = {"killing": ["Murder", "Assault"], "city": ["UrbanPop", "Rape"]}
    >>> both = compare(tree, key, k=2)
    >>> both.moved
    ['UrbanPop', 'Rape']
    >>> round(compare(tree, key, k=3).ari, 2)
    0.57
    """
    k_a, k_b = _counts(a, b, k)
    first = named_groups(a, k_a, "a")
    second = named_groups(b, k_b, "b")
    columns_a = _columns(first, second, "a")
    columns_b = _columns(second, first, "b")
    place_in_b = columns_b.get_indexer(columns_a)
    is_shared = place_in_b >= 0
    shared = columns_a[is_shared]
    if len(shared) < 2:
        raise Refusal(
            f"a and b have {counted(len(shared), 'column')} in common, and at least 2 are needed. a has "
            f"{quoted(columns_a) or 'none'}; b has {quoted(columns_b) or 'none'}. Give the columns the same names."
        )
    first = NamedGroups(shared, first.labels[is_shared], first.names)
    second = NamedGroups(shared, second.labels[place_in_b[is_shared]], second.names)

    partitions = (lone_apart(first.labels), lone_apart(second.labels))
    pieces = Pieces.of(*partitions)
    alphabetical_rank = np.argsort(np.argsort([str(name) for name in shared], kind="stable"))
    is_matched = pieces.matched(priority=len(shared) - 1 - alphabetical_rank)
    has_moved = ~is_matched[pieces.piece_of]
    places = pd.DataFrame(index=shared)
    for name, side in (("a", first), ("b", second)):
        places[name] = pd.Series([*side.names, 0]).to_numpy()[side.labels]
    return Comparison(
        ari=float(Agreement.of(*partitions).rand(adjusted=True)),
        groups=_matched_groups(first, second, pieces, is_matched),
        moved=shared[has_moved].tolist(),
        only_a=columns_a[~is_shared].tolist(),
        only_b=columns_b[~columns_b.isin(shared)].tolist(),
        call=this_call(),
        _places=places.assign(moved=has_moved),
    )
