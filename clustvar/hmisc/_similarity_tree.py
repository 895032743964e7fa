"""A tree whose heights are one minus a similarity: drawn with an axis of similarity, and grown again on resamples."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats, Ints
from clustcore.draw import palette
from clustcore.draw.finishing import drawing
from clustcore.numerics.resampling import Resampler
from clustcore.numerics.tree_layout import Layout
from clustcore.results.tree import Tree, layout_of
from clustobs import hclust
from clustvar.hmisc._similarities import SimilarityMeasure, distances

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(repr=False, eq=False)
class SimilarityTree(Tree):
    """A :class:`Tree` whose dendrogram shows one minus the height, under the name ``scale``."""

    scale: str

    _hang = 0.1

    @drawing
    def plot(self, type: str = "tree", sub: str = "", *, line: float | None = None, **options: Any) -> "Axes":  # type: ignore[override]
        """As :meth:`Tree.plot`, with a dashed ``line`` at a similarity."""
        from matplotlib.ticker import MaxNLocator

        if type in ("fan", "index"):
            return super().plot(type, sub, **options)
        if options.get("ylab") is None:
            options["ylab"] = self.scale
        ax = super().plot(type, sub, **options)
        sideways = ax.yaxis_inverted()
        if line is not None:
            draw_line = ax.axvline if sideways else ax.axhline
            draw_line(1 - line, color=palette.colour(1), linestyle="--", linewidth=0.9)
        axis = ax.xaxis if sideways else ax.yaxis
        low, high = sorted(1 - height for height in axis.get_view_interval())
        marks = np.round(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high), 12) + 0.0
        marks = marks[(marks >= low) & (marks <= min(high, 1))]
        axis.set_ticks(1 - marks, [f"{mark:g}" for mark in marks])
        return ax


class SimilarityResampler(Resampler):
    """Measures the similarities of ``values`` (n, p) again on samples of the rows, and clusters them."""

    together = 25

    def __init__(self, values: Floats, names: pd.Index, measure: SimilarityMeasure, method: str) -> None:
        self.n = len(values)
        self.values = values
        self.names = names
        self.measure = measure
        self.method = method

    def spoilt(self, rows: Ints) -> pd.Index:
        undefined = self.measure.undefined(self.values[rows])
        by_itself = np.diag(undefined)
        return self.names[by_itself if by_itself.any() else undefined.any(axis=1)]

    def trees(self, samples: list[Ints]) -> list[Layout]:
        matrices = (self.measure.between(self.values[rows]) for rows in samples)
        return [layout_of(hclust(distances(matrix), self.method)) for matrix in matrices]
