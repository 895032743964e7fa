"""Checks of single arguments, warnings that point at the caller, and the limit on memory."""

import inspect
import math
import operator
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from numbers import Real
from types import FrameType
from typing import Any, TypeVar, cast

import numpy as np

from clustcore.base.advice import ArgumentName, Cause, Caution, Refusal, Word
from clustcore.base.shortening import shortened
from clustcore.base.terminal import printable

T = TypeVar("T")
Function = TypeVar("Function", bound=Callable[..., Any])
PACKAGES = ("clustcore", "clustofvar", "clustvarlv", "clustobs", "clustvar")
LONGEST_QUOTED = 60

# For each open `collecting_cautions`, innermost first: its list, and the causes that it silences.
_collectors: ContextVar[tuple[tuple[list[Caution], tuple[Cause, ...]], ...]] = ContextVar("collectors", default=())


@contextmanager
def collecting_cautions(*silenced: Cause) -> Iterator[list[Caution]]:
    """Collect what this thread passes to `warn`, whatever the warning filters.

    A caution with one of the ``silenced`` causes goes no further: it is not shown, nor kept by a result.

    >>> from clustcore.base.advice import Cause, Caution
    >>> from clustcore.base.checks import collecting_cautions, warn
    >>> with collecting_cautions(Cause.CONSTANT) as cautions:
    ...     warn(Caution.of("'a' is constant.", columns=("a",), cause=Cause.CONSTANT))
    >>> cautions[0].columns
    ['a']
    """
    cautions: list[Caution] = []
    token = _collectors.set(((cautions, silenced), *_collectors.get()))
    try:
        yield cautions
    finally:
        _collectors.reset(token)


def warn(message: str | Warning, category: type[Warning] = UserWarning) -> None:
    """Warn, and attribute the warning to the first caller outside the library."""
    caution = message if isinstance(message, Caution) else Caution(str(message))
    for cautions, silenced in _collectors.get():
        cautions.append(caution)
        if all(advice.cause in silenced for advice in caution.advice):
            return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] in PACKAGES:
        frame, level = frame.f_back, level + 1
    warnings.warn(printable(message) if isinstance(message, str) else message, category, stacklevel=level)


def quoted(names: Iterable[Any], most: int = 5, *, whole: bool = False) -> str:
    """The first few names, for a message. Long ones are shortened, unless the reader needs them ``whole``."""
    given = [name.item() if isinstance(name, np.generic) else name for name in names]
    long = [name for name in given[:most] if isinstance(name, str) and len(name) > LONGEST_QUOTED and not whole]
    long = list(dict.fromkeys(long))
    short = dict(zip(long, shortened(long, LONGEST_QUOTED)))
    shown = [repr(short.get(name, name) if isinstance(name, str) else name) for name in given[:most]]
    return ", ".join(shown) + (f" and {len(given) - most} more" if len(given) > most else "")


def dimensions(value: Any, name: str) -> int:
    """The number of dimensions of an argument, which may be nested lists."""
    try:
        return int(value.ndim if hasattr(value, "ndim") else np.asarray(value).ndim)
    except ValueError:
        raise ValueError(f"{name} has parts of different lengths. Pass a flat list, or rows of one length.") from None


def _as_integer(value: Any) -> Any:
    """The integer that an object stands for, such as the result of ``choose_k``. Anything else is left as it is."""
    if isinstance(value, bool | np.bool_):
        return value
    try:
        return operator.index(value)
    except TypeError:
        return value


def listed(value: Any, name: str) -> list[Any]:
    """One value or several, as a flat list."""
    value = _as_integer(value)
    if isinstance(value, Set | Iterator):
        value = list(value)
    dimensions(value, name)
    return [item.item() if isinstance(item, np.generic) else item for item in np.array(value, dtype=object).ravel()]


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _refusal(name: Word, *words: Word) -> Refusal:
    """An error that starts with an argument's name, or with a phrase such as "Each end of xlim"."""
    is_argument = isinstance(name, str) and name.isidentifier()
    return Refusal.of(ArgumentName(str(name)) if is_argument else name, *words)


def _check_range(value: float, name: Word, low: float, high: float, remedy: str) -> None:
    if not low <= value <= high:
        allowed = f"at least {low}" if high == math.inf else f"between {low} and {high}"
        raise _refusal(name, f" must be {allowed}, not {value}.{' ' + remedy if remedy else ''}")


def check_count(value: Any, name: Word, low: float = 1, high: float = math.inf, remedy: str = "") -> int:
    """A whole number in a range. ``3.0`` passes, as it does in R."""
    if value is None:
        raise _refusal(name, f" is missing: pass {name}, a whole number.")
    value = _as_integer(value)
    if not _is_number(value) or value != int(value):
        raise _refusal(name, f" must be a whole number, not {value!r}.")
    _check_range(int(value), name, low, high, remedy)
    return int(value)


def check_number(value: Any, name: str, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number in a range."""
    if not _is_number(value):
        raise _refusal(name, f" must be a finite number, not {value!r}.")
    _check_range(float(value), name, low, high, "")
    return float(value)


def check_flag(value: Any, name: str) -> bool:
    """True or False. Text such as ``"FALSE"`` would silently count as true."""
    if not isinstance(value, bool | int | np.bool_ | np.integer) or value not in (0, 1):
        raise _refusal(name, f" must be True or False, not {value!r}.")
    return bool(value)


def check_choice(value: Any, name: str, allowed: Sequence[T]) -> T:
    """One of a few values. As in R, the start of a word will do if only one word has it."""
    if np.isscalar(value) or value is None:
        matches = [choice for choice in allowed if choice == value]
        if not matches and isinstance(value, str) and value:
            matches = [choice for choice in allowed if isinstance(choice, str) and choice.startswith(value)]
        if len(matches) == 1:
            return matches[0]
    raise _refusal(name, f" must be one of {quoted(allowed, most=20)}, not {value!r}.")


def same_k(given: Any, k: int, name: str = "K") -> None:
    """A single partition has its number of clusters, which an argument can only confirm."""
    if given is not None and check_count(given, name) != k:
        raise _refusal(name, f" is {int(given)}, but this result has {k} clusters: leave {name} out, or cluster again.")


def check_type(value: Any, name: str, kind: Any, source: str) -> None:
    """A result of the functions that ``source`` names."""
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be the result of {source}, not a {type(value).__name__}.")


def check_memory(cells: float, what: str, remedy: str) -> None:
    """Refuse at once an array of ``cells`` doubles that is larger than the limit."""
    setting = os.environ.get("CLUSTVAR_MAX_GIB", "8")
    try:
        limit = float(setting)
    except ValueError:
        raise ValueError(f"CLUSTVAR_MAX_GIB must be a number of GiB, not {setting!r}.") from None
    if cells * 8 > limit * 2**30:
        raise ValueError(
            f"{what} would need {gibibytes(cells)} of memory, above the limit of {limit:g} GiB "
            f"(environment variable CLUSTVAR_MAX_GIB). {remedy}"
        )


def gibibytes(cells: float) -> str:
    """The size of so many doubles, for a message."""
    return f"{cells * 8 / 2**30:,.1f} GiB"


def check_comparisons(items: int, k: int, name: str, what: str = "variables") -> None:
    """Refuse at once to compare every item with every cluster, if that table is too large."""
    check_memory(3 * items * k, f"Comparing {items:,} {what} with {k:,} clusters", f"Lower {name}.")


def one_count(k: int | None, K: int | None) -> int | None:
    """The number of clusters, under the name that either R package gives it."""
    if k is not None and K is not None:
        raise ValueError("k and K are two names for the number of clusters: pass one of them.")
    return K if k is None else k


def either_k(function: Function) -> Function:
    """Let a function whose argument is ``k`` take ``K`` as well, or the reverse: R's packages differ."""
    signature = inspect.signature(function)
    own, other = ("k", "K") if "k" in signature.parameters else ("K", "k")
    place = list(signature.parameters).index(own)

    @wraps(function)
    def wrapper(*args: Any, **kwargs: Any) -> Any:
        if (count := kwargs.pop(other, None)) is not None:
            kwargs[own] = one_count(args[place] if len(args) > place else kwargs.get(own), count)
        return function(*args, **kwargs)

    return cast(Function, wrapper)


def check_range(limits: Any, name: str) -> tuple[float, float] | None:
    if limits is None:
        return None
    ends = [check_number(end, f"Each end of {name}") for end in listed(limits, name)]
    if len(ends) != 2 or ends[0] == ends[1]:
        raise ValueError(f"{name} must be two different numbers, such as (-2, 2), not {limits!r}.")
    return ends[0], ends[1]
