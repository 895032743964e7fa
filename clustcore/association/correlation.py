"""Weighted moments and correlations of pairs of numeric columns, each pair on the rows where both are known."""

from dataclasses import dataclass, replace

import numpy as np

from clustcore.association.shifting import CANCELLING, Shifted
from clustcore.base.arrays import Bools, Floats, Ints, ratio, slices
from clustcore.numerics.rounding import same_but_for_rounding

LEAST_ROWS = 3  # Any two points lie on a line.


@dataclass(frozen=True)
class ColumnMoments:
    """One column of each pair, on that pair's rows. Every field broadcasts to (a, b).

    ``low`` and ``high`` are those of the whole column. The rest is in units of ``2 ** exponent``, so that squares stay
    in range. The mean is ``origin + remainder``, since one double cannot hold a large offset and the detail too.
    """

    low: Floats
    high: Floats
    exponent: Ints
    origin: Floats
    remainder: Floats
    squares: Floats

    @property
    def constant(self) -> Bools:
        return (self.squares <= 0) | same_but_for_rounding(self.low, self.high)

    def transposed(self) -> "ColumnMoments":
        return ColumnMoments(**{name: field.T for name, field in vars(self).items()})


@dataclass(frozen=True)
class PairMoments:
    """The centred sums for a columns ``down`` and b columns ``across``. Weights are in units of ``heaviest``.

    ``products`` is (a, b). The other sums only broadcast to that shape, which makes complete tables cheap.
    """

    down: ColumnMoments
    across: ColumnMoments
    products: Floats
    heaviest: float
    rows: Floats
    mass: Floats
    squared_weights: Floats

    @property
    def count(self) -> Floats:
        """The number of rows that each pair shares: (a, b), read-only."""
        return np.broadcast_to(self.rows, self.products.shape)

    @property
    def effective_count(self) -> Floats:
        """Kish's number of unweighted rows that would be as precise: (a, b), read-only."""
        return np.broadcast_to(ratio(self.mass**2, self.squared_weights), self.products.shape)

    @property
    def correlations(self) -> Floats:
        """A new array (a, b), with 0 where a column is constant on the pair's rows."""
        result = self.products * ratio(1.0, np.sqrt(self.down.squares))
        result *= ratio(1.0, np.sqrt(self.across.squares))
        return np.clip(result, -1, 1, out=result)

    @property
    def covariances(self) -> Floats:
        """A new array (a, b), for rows without weights. The divisor is one less than the `count`."""
        scaled = ratio(self.products, np.maximum(self.rows - 1, 0))
        return np.ldexp(scaled, self.down.exponent + self.across.exponent)


def pair_moments(
    first: Floats, second: Floats | None = None, *, weights: Floats | None = None, least_rows: int = 2
) -> PairMoments:
    """The moments of each column of ``first`` (n, a) with each of ``second`` (n, b), or else of ``first`` itself.

    Holes are NaN, and ``weights`` (n,) are positive. A pair with fewer than ``least_rows`` rows counts as constant.
    The cost is one matrix product for complete columns, and a few with holes. Take a wide table a block at a time.

    >>> import numpy as np
    >>> from clustcore.association.correlation import pair_moments
    >>> X = np.array([[1, 2, 9], [2, 4, np.nan], [3, 6, 5], [4, 8, 3]])
    >>> moments = pair_moments(X[:, :1], X[:, 1:])
    >>> moments.correlations.round(9), moments.effective_count
    (array([[ 1., -1.]]), array([[4., 3.]]))
    """
    heaviest = 1.0 if weights is None else float(weights.max())
    shares = np.ones(len(first)) if weights is None else weights / heaviest
    down = Shifted(first, shares)
    across = down if second is None else Shifted(second, shares)
    sums = _plain_sums(down, across, None if (shares == 1).all() else shares)
    enough = sums["rows"] >= least_rows
    left, left_cancelled = _side(down, sums["x"], sums["xx"], sums["mass"], enough)
    right, right_cancelled = _side(across, sums["y"].T, sums["yy"].T, sums["mass"].T, enough.T)
    products = sums["xy"]
    products -= left.remainder * sums["y"]
    if not enough.all():
        products *= enough
    moments = PairMoments(
        left, right.transposed(), products, heaviest, sums["rows"], sums["mass"], sums["squared_weights"]
    )
    if left_cancelled.any() or right_cancelled.any():
        return _centred_afresh(moments, left_cancelled | right_cancelled.T, down, across, shares)
    return moments


def _plain_sums(down: Shifted, across: Shifted, weights: Floats | None) -> dict[str, Floats]:
    """The uncentred sums over each pair's rows, for x in ``down`` and y in ``across``. They broadcast to (a, b)."""
    n, width = down.values.shape
    totals: dict[str, Floats] = {}
    for rows in slices(n, max(2**18 // max(width, across.values.shape[1], 1), 1024)):
        x, has_x = down.run(rows)
        y, has_y = (x, has_x) if across is down else across.run(rows)
        # Counts are exact in single precision, and a product of an array with itself takes half the time.
        counted_x = has_x.astype(np.float32)
        counted_y = counted_x if across is down else has_y.astype(np.float32)
        count = (counted_x.T @ counted_y).astype(float)
        share = None if weights is None else weights[rows, None]
        heavy_y = has_y.astype(float) if share is None else has_y * share
        heavy_x = heavy_y if across is down else has_x * (1.0 if share is None else share)
        parts = {
            "rows": count,
            "mass": count if share is None else has_x.astype(float).T @ heavy_y,
            "squared_weights": count if share is None else heavy_x.T @ heavy_y,
            "xy": x.T @ (y if share is None else y * share),
            "x": x.T @ heavy_y,
            "xx": (x * x).T @ heavy_y,
        }
        parts["y"] = parts["x"].T if across is down else heavy_x.T @ y
        parts["yy"] = parts["xx"].T if across is down else heavy_x.T @ (y * y)
        totals = {name: totals[name] + part for name, part in parts.items()} if totals else parts
    return totals


def _side(
    columns: Shifted, sums: Floats, plain_squares: Floats, mass: Floats, enough: Bools
) -> tuple[ColumnMoments, Bools]:
    """Centre the sums of a columns, which broadcast to (a, b); and say where that cancelled too many digits."""
    remainder = ratio(sums, mass)
    squares = np.where(enough, plain_squares - sums * remainder, 0.0)
    per_column = (field[:, None] for field in (columns.low, columns.high, columns.exponent, columns.origin))
    low, high, exponent, origin = per_column
    cancelled = enough & (squares < CANCELLING * plain_squares)
    return ColumnMoments(low, high, exponent, origin, remainder, squares), cancelled


def _centred_afresh(moments: PairMoments, pairs: Bools, down: Shifted, across: Shifted, weights: Floats) -> PairMoments:
    """Redo the ``pairs`` (a, b) whose rows lie far from a column's origin, each from its own mean."""
    shape = moments.products.shape
    left = _writable(moments.down, shape)
    right = _writable(moments.across, shape)
    all_i, all_j = np.nonzero(pairs)
    for run in slices(len(all_i), 2**18 // len(weights)):
        i = all_i[run]
        j = all_j[run]
        shared = weights * ~(np.isnan(down.values.T[i]) | np.isnan(across.values.T[j]))
        x, left.origin[i, j], left.remainder[i, j] = down.centred_on(i, shared)
        y, right.origin[i, j], right.remainder[i, j] = across.centred_on(j, shared)
        left.squares[i, j] = (shared * x * x).sum(axis=1)
        right.squares[i, j] = (shared * y * y).sum(axis=1)
        moments.products[i, j] = (shared * x * y).sum(axis=1)
    return replace(moments, down=left, across=right)


def _writable(side: ColumnMoments, shape: tuple[int, ...]) -> ColumnMoments:
    full = {name: np.broadcast_to(getattr(side, name), shape).copy() for name in ("origin", "remainder", "squares")}
    return replace(side, **full)
