"""What all results share: R-style access to fields, text and HTML display, and the generic functions."""

import dataclasses
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from clustcore.base.advice import Advice
from clustcore.base.checks import quoted
from clustcore.base.terminal import printable
from clustcore.results import display
from clustcore.results.doors import no_field, right_door

_wording: ContextVar[Callable[[Advice], str]] = ContextVar("wording", default=str)


@contextmanager
def cautions_worded_by(wording: Callable[[Advice], str]) -> Iterator[None]:
    """Let every result give its ``cautions`` in other terms than Python's, such as those of a command."""
    token = _wording.set(wording)
    try:
        yield
    finally:
        _wording.reset(token)


def sentences(cautions: Iterable[Advice]) -> list[str]:
    """Each caution once, in the reader's terms. One that comes from a pickle is a sentence already."""
    return list(dict.fromkeys(map(_wording.get(), cautions)))


def _plain(value: Any) -> Any:
    if type(value) in (list, tuple) and any(isinstance(item, Advice) for item in value):
        return type(value)(map(str, value))
    return value


def _by_number(number: Any, names: list[Any]) -> Any:
    if isinstance(number, bool) or not isinstance(number, int | np.integer) or not 1 <= number <= len(names):
        raise KeyError(f"Pass a name or, as in R, a number from 1 to {len(names)}, not {number!r}.")
    return names[number - 1]


class Printed(dict[Any, Any]):
    """A dict that prints its frames and series as tables."""

    def _parts(self) -> list[tuple[str, Any]]:
        return [(key if isinstance(key, str) else f"cluster {key}", part) for key, part in self.items()]

    def __repr__(self) -> str:
        return "\n\n".join(display.as_text(self._parts())) if self else "{}"

    def _repr_html_(self) -> str:
        return display.page(display.as_html(self._parts()))


class Named(Printed):
    """R's named list: a dict whose parts can also be read by number, from 1, and as attributes."""

    def __missing__(self, key: Any) -> Any:
        if isinstance(key, str):
            raise KeyError(f"There is no part {key!r}. The parts are {quoted(self, 12)}.")
        return self[_by_number(key, list(self))]

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"There is no part {name!r}. The parts are {quoted(self, 12)}.")
        return self[name]


class Result:
    """A result whose fields can be read as ``x.field``, as ``x["field"]``, or by R's number: ``x[1]``."""

    _title: ClassVar[str] = ""
    _described: ClassVar[Mapping[str, str]] = {}  # The fields that printing explains.
    _names_fields_only: ClassVar[bool] = False  # Whether text has one line for them, to leave room for the answer.
    _digits: ClassVar[int] = 4
    _r_names: ClassVar[str] = ""  # R's `names()` in its order, with blanks between, also those that are not ported.
    _raised: tuple[Advice, ...] = ()  # The cautions that `keeping_cautions` heard. Old pickles have none.

    @property
    def cautions(self) -> list[str]:
        """The warnings raised while this result was made, as sentences, whatever the warning filters."""
        return sentences([*self._raised, *self._own_cautions()])

    def _own_cautions(self) -> list[Advice]:
        """Further cautions that a result draws from its fields."""
        return []

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the sentence of each caution, so that it names no class of advice."""
        return {name: _plain(value) for name, value in vars(self).items()}

    def keys(self) -> list[str]:
        """The names of the fields, in the order of R's ``names``. Fields that R lacks come last."""
        kind = type(self)
        stored = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else vars(self)
        derived = [name for name in dir(kind) if isinstance(getattr(kind, name), property | cached_property)]
        # Reading a cached property stores its value, which must not move it among the fields.
        fixed = [name for name in stored if not isinstance(getattr(kind, name, None), cached_property)]
        derived = [name for name in derived if name != "cautions"]  # It would move the numbers of the others.
        names = [name for name in dict.fromkeys([*fixed, *derived]) if not name.startswith("_")]
        return list(dict.fromkeys([*(name for name in self._numbered() if name in names), *names]))

    def _numbered(self) -> list[str]:
        """The fields that R's ``x[[1]]``, ``x[[2]]``, ... stand for."""
        return self._r_names.split()

    def __iter__(self) -> Iterator[Any]:
        return iter(self.keys())

    def __getitem__(self, key: Any) -> Any:
        name = key.replace(".", "_") if isinstance(key, str) else _by_number(key, self._numbered() or self.keys())
        if name not in self.keys():
            raise KeyError(f"{no_field(self, name)} Its fields are {', '.join(self.keys())}.")
        return getattr(self, name)

    if not TYPE_CHECKING:  # A type checker would accept any misspelt field.

        def __getattr__(self, name: str) -> Any:
            if hasattr(type(self), name):  # A property failed: let its own error through.
                return object.__getattribute__(self, name)
            raise AttributeError(no_field(self, name))

    def _facts(self) -> list[str]:
        """Lines of text to print under the title."""
        return []

    def _tables(self) -> Mapping[str, Any]:
        """Frames and series to print, by heading. By default, all fields if none is explained."""
        return {} if self._described else {name: self[name] for name in self if self[name] is not None}

    def _notes(self) -> list[list[str]]:
        """Paragraphs to print under the tables, each as its sentences."""
        return []

    def _parts(self) -> Iterator[tuple[str, Any]]:
        for heading, table in self._tables().items():
            if isinstance(table, Mapping):
                yield from ((f"{heading}[{key!r}]", part) for key, part in table.items())
            else:
                yield heading, table

    def _lines(self) -> list[str]:
        call = getattr(self, "call", None)
        return ([f"Call: {call}"] if call else []) + self._facts()

    def __repr__(self) -> str:
        cautions = [f"Caution: {caution}" for caution in self.cautions]
        blocks = ["\n".join(map(display.line, [self._title or type(self).__name__, *self._lines(), *cautions]))]
        blocks += display.as_text(self._parts(), self._digits)
        blocks += display.paragraphs(self._notes())
        if self._names_fields_only:
            blocks.append(f"See also .summary(), and the fields {', '.join(f'.{name}' for name in self._described)}.")
        elif self._described:
            width = max(map(len, self._described))
            fields = [f"  .{name:<{width}}  {text}" for name, text in self._described.items()]
            blocks.append("\n".join(map(display.line, fields)))
        return "\n\n".join(blocks)

    def _repr_html_(self) -> str:
        lines = "".join(f"<br>{escape(line)}" for line in self._lines())
        blocks = [f"<p><strong>{escape(self._title or type(self).__name__)}</strong>{lines}</p>"]
        blocks += map(display.caution_as_html, self.cautions)
        blocks += display.as_html(self._parts(), self._digits)
        blocks += [f"<p>{'<br>'.join(map(escape, lines))}</p>" for lines in self._notes() if lines]
        rows = "".join(f"<li><code>.{name}</code> {escape(text)}</li>" for name, text in self._described.items())
        fields = rows and f"<ul>{rows}</ul>"
        if self._names_fields_only:
            fields = f"<details><summary>Fields</summary>{fields}</details>"
        return display.page([*blocks, fields])


class Record(Result):
    """A plain list of named parts, such as a data set with several tables."""

    def __init__(self, **parts: Any) -> None:
        vars(self).update(parts)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"There is no field {name!r}. The fields are {printable(', '.join(vars(self)))}.")


def numbered(prefix: str, count: int, start: int = 1) -> list[str]:
    """R's labels: ``Comp1``, ``Comp2``, ..."""
    return [f"{prefix}{number}" for number in range(start, start + count)]


def method_of(result: Any, name: str) -> Any:
    """The method behind a generic function."""
    if not isinstance(result, Result) or not hasattr(result, name):
        remedy = right_door(result, name) or f" Pass a result that has a {name} method."
        raise TypeError(f"{name}() does not apply to a {type(result).__name__}.{remedy}")
    return getattr(result, name)


def summary(object: Any, *args: Any, **kwargs: Any) -> Any:
    """Summarise a result: the same as ``object.summary(...)``.

    Parameters
    ----------
    object : result
        A partition, a tree, a stability study or a fitted model.
    *args, **kwargs
        Passed to the method, such as ``K`` for the result of ``CLV``.

    Returns
    -------
    ClustVarSummary, CLVSummary, CLV3WSummary or PCAmixSummary
        An object of frames, which prints as text or HTML. Other kinds of result give a DataFrame, a Series or a
        record of tables: see their ``summary`` methods.

    Examples
    --------
    >>> from clustofvar import cutreevar, data, hclustvar, summary
    >>> round(summary(cutreevar(hclustvar(data("decathlon").iloc[:, :10]), 3)).E, 2)
    41.55
    """
    return method_of(object, "summary")(*args, **kwargs)


def plot(x: Any, *args: Any, **kwargs: Any) -> Any:
    """Draw a result: the same as ``x.plot(...)``.

    Parameters
    ----------
    x : result
        Any result with a ``plot`` method.
    *args, **kwargs
        Passed to the method. All take ``ax``, ``main``, ``xlab``, ``ylab`` and ``cex``; ``figsize``; and R's
        ``col``, ``border``, ``las``, ``lwd``, ``lty``, ``pch``, ``xlim``, ``ylim``, ``sub``, ``cex_main`` and the like.

    Returns
    -------
    Axes or Figure
        A figure when the plot has several panels. Nothing is shown: call ``pyplot.show()`` in a script.

    Examples
    --------
    >>> from clustofvar import data, hclustvar, plot
    >>> ax = plot(hclustvar(data("USArrests")), k=2, main="Arrests")
    """
    return method_of(x, "plot")(*args, **kwargs)


def predict(object: Any, *args: Any, **kwargs: Any) -> Any:
    """Apply a result to new rows: the same as ``object.predict(...)``.

    Parameters
    ----------
    object : result
        A partition or a fitted model.
    *args, **kwargs
        Passed to the method: the new rows, and its options.

    Returns
    -------
    DataFrame, Series, Record or LmCLVPrediction
        Scores of the new rows, or the model's predictions.

    Examples
    --------
    >>> from clustvarlv import CLV, data, predict
    >>> X = data("USArrests")
    >>> res = CLV(X.iloc[:47], method="directional", graph=False)
    >>> predict(res, X.iloc[47:], K=2).round(2)
                   Comp1  Comp2
    West Virginia  -1.71  -1.89
    Wisconsin      -2.24  -0.01
    Wyoming        -0.62  -0.43
    """
    return method_of(object, "predict")(*args, **kwargs)
