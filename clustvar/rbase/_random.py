"""R's ``sample``, ``runif`` and ``rnorm``."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from clustcore.base.arrays import Floats, Ints
from clustcore.base.checks import check_count, check_flag, check_memory, check_number, dimensions, warn
from clustcore.base.random_stream import stream_for
from clustvar.rbase._weighted import with_replacement, without_replacement


def _how_many(value: Any, name: str) -> int:
    count = int(check_number(value, name, low=0))
    check_memory(count, f"Drawing {count:,} numbers", f"Lower {name}.")
    return count


def _vector(values: Any, name: str) -> Floats:
    """Numbers by position; a matrix column by column, as in R."""
    try:
        numbers = np.asarray(values, dtype=float).ravel(order="F")
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a number or a list of numbers, not {values!r:.60}.") from None
    if values is None or not len(numbers):
        raise ValueError(f"{name} is empty. Pass a number or a list of numbers.")
    return numbers


def _chances(prob: Any, n: int, needed: int) -> Floats:
    weights = _vector(prob, "prob")
    if len(weights) != n:
        raise ValueError(f"prob has {len(weights)} weights for {n} values. Pass one weight for each.")
    if not (np.isfinite(weights) & (weights >= 0)).all():
        raise ValueError("prob has a missing, infinite or negative weight. Pass 0 for a value that must not be drawn.")
    if (positive := np.count_nonzero(weights)) < max(needed, 1):
        remedy = "Lower size, or pass replace=True." if positive else "Give some value a weight above 0."
        raise ValueError(f"prob has only {positive} positive weights. {remedy}")
    return weights / np.cumsum(weights)[-1]  # Summed in order, to round as R does.


def sample_int(
    n: int,
    size: float | None = None,
    replace: bool = False,
    prob: Any = None,
    useHash: bool | None = None,
    *,
    seed: int | None = None,
) -> Ints:
    """Draw from the numbers 1 to ``n``, as R's ``sample.int`` does.

    Parameters
    ----------
    n : int
        The largest number.
    size, replace, prob, seed
        As in `sample`.
    useHash : bool, optional
        Draw with replacement and skip repeats. R does so when ``n`` is above ten million, and at most half of
        the numbers are drawn, without replacement or weights.

    Returns
    -------
    ndarray of int

    Examples
    --------
    >>> from clustvar.rbase import sample_int
    >>> print(sample_int(10, 3, seed=1))
    [9 4 7]
    """
    n = check_count(n, "n", low=0, high=4.5e15)
    count, replace = _how_many(n if size is None else size, "size"), check_flag(replace, "replace")
    if count > n and not (replace and n):
        remedy = "Lower size, or pass replace=True." if n else "Pass at least one value."
        raise ValueError(f"size is {count}, but there are {n} values to draw from. {remedy}")
    sparse = not replace and prob is None and (n if size is None else size) <= n / 2
    stream = stream_for(seed)
    if (sparse and n > 1e7) if useHash is None else check_flag(useHash, "useHash"):
        if not sparse:
            raise ValueError("useHash is for at most half of the values, without replace or prob. Leave it out.")
        return stream.distinct(n, count) + 1
    if prob is None:
        return (stream.integers if replace else stream.choose)(n, count) + 1
    chances = _chances(prob, n, 0 if replace else count)
    return (with_replacement if replace else without_replacement)(stream, chances, count) + 1


def sample(
    x: Any, size: float | None = None, replace: bool = False, prob: Any = None, *, seed: int | None = None
) -> Any:
    """Draw from some values, or shuffle them, as R's ``sample`` does.

    Parameters
    ----------
    x : int or array-like
        The values. A single number n stands for 1 to n, so subtract 1 from the result before ``.iloc``.
    size : float, optional
        How many to draw; by default as many as there are. A fraction is dropped, as in ``0.7 * n``.
    replace : bool
        Whether a value can be drawn again.
    prob : array-like, optional
        One weight for each value, by position. They need not sum to 1.
    seed : int, optional
        Seed this call alone. By default it continues the stream of `set_seed`.

    Returns
    -------
    ndarray
        A Series, Index or Categorical keeps its type.

    Examples
    --------
    >>> from clustvar.rbase import sample
    >>> print(sample(10, 3, seed=1))
    [9 4 7]
    >>> print(sample(["train", "test"], 4, replace=True, prob=[0.7, 0.3], seed=1))
    ['train' 'train' 'train' 'test']
    """
    if isinstance(x, pd.DataFrame):
        raise TypeError(
            "x is a DataFrame, of which R would draw columns. For rows, write x.iloc[sample(len(x), size) - 1]; "
            "for columns, x.iloc[:, sample(x.shape[1], size) - 1]."
        )
    if isinstance(x, Real) and not isinstance(x, bool):
        return sample_int(check_count(x, "x"), size, replace, prob, seed=seed)
    values: Any = x
    if not isinstance(x, pd.Series | pd.Index | pd.api.extensions.ExtensionArray):
        if not dimensions(x, "x") and not np.isscalar(x):
            raise TypeError(f"x must be a number or values in an order, not a {type(x).__name__}. Pass a list.")
        values = np.asarray(x)
        if values.dtype.kind == "U" and not isinstance(x, np.ndarray):
            values = np.array(x, dtype=object)  # NumPy would turn numbers and NaN among text into text.
        values = values.ravel(order="F")
    if len(values) == 1 and values.dtype.kind in "iuf" and 1 < (only := np.asarray(values, dtype=float)[0]) < np.inf:
        warn(f"x holds only {only:g}, so the draw is from 1 to {only:g}, as in R. To draw x itself, use sample_int.")
        return sample_int(check_count(only, "x"), size, replace, prob, seed=seed)
    return values.take(sample_int(len(values), size, replace, prob, seed=seed) - 1)


def _recycled(n: Any, **parameters: Any) -> list[Floats]:
    count = _how_many(np.ravel(n)[0], "n") if np.size(n) == 1 else int(np.size(n))
    vectors = [_vector(values, name) for name, values in parameters.items()]
    return [np.tile(vector, -(-count // len(vector)))[:count] for vector in vectors]


def _or_missing(values: Floats, valid: Any, rule: str) -> Floats:
    if not valid.all():
        warn(f"{np.count_nonzero(~valid)} of the draws are NaN: {rule}.")
    return np.where(valid, values, np.nan)


def runif(n: Any, min: Any = 0, max: Any = 1, *, seed: int | None = None) -> Floats:
    """Draw uniform numbers, as R's ``runif`` does.

    Parameters
    ----------
    n : int or array-like
        How many to draw. Several values stand for their count.
    min, max : float or array-like
        The limits, repeated as often as needed. Equal limits take nothing from the stream.
    seed : int, optional
        Seed this call alone. By default it continues the stream of `set_seed`.

    Returns
    -------
    ndarray of float

    Examples
    --------
    >>> from clustvar.rbase import runif
    >>> runif(3, seed=1).round(4)
    array([0.2655, 0.3721, 0.5729])
    """
    low, high = _recycled(n, min=min, max=max)
    valid = np.isfinite(low) & np.isfinite(high) & (low <= high)
    drawn = valid & (low < high)
    low[drawn] += (high[drawn] - low[drawn]) * stream_for(seed).uniform(int(drawn.sum()))
    return _or_missing(low, valid, "min and max must be finite, and min at most max")


def rnorm(n: Any, mean: Any = 0, sd: Any = 1, *, seed: int | None = None) -> Floats:
    """Draw normal numbers, as R's ``rnorm`` does.

    Parameters
    ----------
    n : int or array-like
        How many to draw. Several values stand for their count.
    mean, sd : float or array-like
        Means and standard deviations, repeated as often as needed. ``sd=0`` takes nothing from the stream.
    seed : int, optional
        Seed this call alone. By default it continues the stream of `set_seed`.

    Returns
    -------
    ndarray of float
        R's ``matrix(rnorm(n * p), n, p)`` is ``rnorm(n * p).reshape(n, p, order="F")``.

    Examples
    --------
    >>> from clustvar.rbase import rnorm
    >>> rnorm(3, seed=1).round(4)
    array([-0.6265,  0.1836, -0.8356])
    """
    centre, spread = _recycled(n, mean=mean, sd=sd)
    valid = ~np.isnan(centre) & np.isfinite(spread) & (spread >= 0)
    drawn = valid & np.isfinite(centre) & (spread > 0)
    # One uniform number is too coarse for the tails: a second one refines its first 27 bits.
    coarse, fine = stream_for(seed).uniform(2 * int(drawn.sum())).reshape(-1, 2).T
    centre[drawn] += spread[drawn] * ndtri((np.floor(coarse * 2**27) + fine) / 2**27)
    return _or_missing(centre, valid, "mean must not be missing, and sd must be finite and at least 0")
