"""Errors and warnings that carry their parts, so that Python and the commands each word them in their own terms.

A message is a sequence of words. Plain text, which may quote the user's names, is shown as it is everywhere; only an
`Argument`, an `ArgumentName` or a `Wording` changes with the reader.

>>> from clustcore.base.advice import Advice, Argument, Refusal
>>> advice = Advice.of("Column 'sep=' has -99. Pass ", Argument("na_values", -99), " or ", Argument("drop", "a"), ".")
>>> print(Refusal(advice))
Column 'sep=' has -99. Pass na_values=-99 or drop='a'.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any, Self

from clustcore.base.terminal import printable


class Cause(Enum):
    """Why a column cannot be used, or what is in doubt."""

    EMPTY = auto()
    TOO_FEW_VALUES = auto()
    CONSTANT = auto()
    INFINITE = auto()
    MISSING = auto()
    DATES = auto()
    COMPLEX = auto()
    COLLECTIONS = auto()
    NUMBERS_AS_TEXT = auto()
    IDENTIFIER = auto()
    TOO_MANY_LEVELS = auto()
    NUMERIC = auto()
    QUALITATIVE = auto()
    MIXED_MARKS = auto()
    ONE_VALUE_AND_BLANKS = auto()
    RESAMPLES_REDRAWN = auto()
    FREE_TEXT = auto()
    TOOL_FIELD = auto()
    ON_REQUEST = auto()
    MISSING_CODE = auto()
    GUESSED_ORDER = auto()
    UNREAD_CELLS = auto()


@dataclass(frozen=True)
class Argument:
    """An argument to pass: ``sep=';'`` in Python and ``--sep ';'`` in a command. Without a value, ``sep=``."""

    name: str
    value: Any = ...

    def __str__(self) -> str:
        return f"{self.name}=" if self.value is ... else f"{self.name}={self.value!r}"


@dataclass(frozen=True)
class ArgumentName:
    """An argument that a sentence is about: ``nmax`` in Python and ``--nmax`` in a command."""

    name: str

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Wording:
    """Words that differ by reader, such as ``Wording("Drop it", "Leave it out with --drop")``."""

    python: str
    command: str

    def __str__(self) -> str:
        return self.python


Word = str | Argument | ArgumentName | Wording


@dataclass(frozen=True)
class Advice:
    """One thing that is wrong or doubtful.

    Attributes
    ----------
    words : tuple
        The message, in pieces that are joined without spaces.
    columns : tuple
        The names of all the columns concerned, even if the message shows only some.
    cause : Cause or None
        What is wrong with them.
    remedy : tuple of Argument
        Arguments that together settle it. ``drop`` and ``na_values`` are those of ``read_table``.
    examples : tuple
        Cells that show the cause.
    """

    words: tuple[Word, ...]
    columns: tuple[Any, ...] = ()
    cause: Cause | None = None
    remedy: tuple[Argument, ...] = ()
    examples: tuple[Any, ...] = ()

    @classmethod
    def of(cls, *words: Word, **parts: Any) -> Self:
        """Advice from its words, given one by one."""
        return cls(words, **parts)

    def after(self, *words: Word) -> Self:
        """The same advice with words in front, such as the name of a file."""
        return replace(self, words=(*words, *self.words))

    def __str__(self) -> str:
        return printable("".join(map(str, self.words)))


class Advised(Exception):
    """What `Refusal` and `Caution` share: ``advice`` holds the parts, and ``str()`` is the wording for Python."""

    def __init__(self, *advice: Advice | str) -> None:
        # Pickle calls this with the text alone, and then restores `advice`.
        self.advice = tuple(Advice.of(item) if isinstance(item, str) else item for item in advice)
        super().__init__(str(self))

    def __str__(self) -> str:
        return "\n".join(map(str, self.advice))

    @classmethod
    def of(cls, *words: Word, **parts: Any) -> Self:
        """With one piece of advice, from its words and the other fields of `Advice`."""
        return cls(Advice(words, **parts))

    @property
    def columns(self) -> list[Any]:
        """Every column concerned, once."""
        return list(dict.fromkeys(column for advice in self.advice for column in advice.columns))


class Caution(Advised, UserWarning):
    """Input that is used, but may not be what was meant."""


class Refusal(Advised, ValueError):
    """Input that cannot be used. Its ``cautions`` are guesses, made on the way, that may be the cause."""

    cautions: tuple[Caution, ...] = ()

    def add_caution(self, caution: Caution) -> None:
        """Keep a caution, and show it below the error in a traceback."""
        self.cautions += (caution,)
        self.add_note(str(caution))


def refuse(faults: Iterable[Advice]) -> None:
    """Raise one error for all the faults, if there are any."""
    found = list(faults)
    if found:
        raise Refusal(*found) from None
