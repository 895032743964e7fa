"""How many axes of a correspondence analysis carry structure: the permutation rule of Ciampi et al. (2005)."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats
from clustcore.base.progress import progress
from clustcore.base.random_stream import Stream
from clustcore.draw import canvas, palette
from clustcore.draw.finishing import drawing
from clustcore.numerics.linalg import small_gram
from clustcore.numerics.threads import one_thread
from clustcore.results.result import Result
from clustobs._axes.correspondence import residuals

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(repr=False, eq=False)
class Scree(Result):
    """The eigenvalues of a table beside those of copies whose columns were each shuffled.

    Attributes
    ----------
    observed : Series
        The eigenvalues, by axis from 1.
    simulated : DataFrame
        Those of each shuffled copy, as columns.
    axes : int
        How many leading eigenvalues lie above all the simulated ones; 0 means no structure.
    """

    observed: pd.Series
    simulated: pd.DataFrame
    axes: int

    _title = "Permutation scree"

    def _facts(self) -> list[str]:
        return [
            f"axes above the band: {self.axes}" if self.axes else "no structure: the first axis is not above the band"
        ]

    def _tables(self) -> dict[str, Any]:
        return {"eigenvalues": self.summary().iloc[:10]}

    def summary(self) -> pd.DataFrame:
        """Each eigenvalue, with the lowest and highest simulated one."""
        band = {"lowest": self.simulated.min(axis=1), "highest": self.simulated.max(axis=1)}
        return pd.DataFrame({"observed": self.observed, **band})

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
        """Draw the eigenvalues over the band of the simulated ones."""
        table = self.summary().iloc[: max(30, self.axes + 5)]
        titles = (f"Axes above the band: {self.axes}" if self.axes else "No structure", "axis", "eigenvalue")
        ax = canvas.axes(ax)
        band = ax.fill_between(table.index, table["lowest"], table["highest"], color=palette.FAINT, alpha=0.6)
        canvas.draw_curve(table["observed"], ax, (main, xlab, ylab), titles, cex, from_zero=True)
        canvas.legend(ax, [ax.lines[-1], band], ["data", "shuffled"], canvas.font(cex))
        return ax


def doubled(values: Floats, limits: Floats | None) -> Floats:
    """Each ordinal column as its distance from the lowest value, and again as that from the highest."""
    return values if limits is None else np.hstack([values - limits[0], limits[1] - values])


def permutation_scree(values: Floats, limits: Floats | None, count: int, stream: Stream) -> Scree:
    """Shuffle each original column ``count`` times; its double follows it."""
    n, p = values.shape
    rank = min(n - 1, p - (limits is None))

    def eigenvalues(table: Floats) -> Floats:
        return np.maximum(np.linalg.eigvalsh(small_gram(residuals(doubled(table, limits))))[::-1][:rank], 0.0)

    simulated = np.empty((rank, count))
    with one_thread(), progress(count, "permutations") as bar:
        for turn in range(count):
            order = stream.uniform(n * p).reshape(p, n).argsort(axis=1, kind="stable").T
            simulated[:, turn] = eigenvalues(np.take_along_axis(values, order, axis=0))
            bar.reach(turn + 1)
    observed, index = eigenvalues(values), pd.RangeIndex(1, rank + 1, name="axis")
    above = int(np.cumprod(observed > simulated.max(axis=1) + 1e-12).sum())
    return Scree(
        pd.Series(observed, index=index), pd.DataFrame(simulated, index=index, columns=range(1, count + 1)), above
    )
