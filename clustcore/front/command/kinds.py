"""``--kinds``: the words of the option, and the argument ``kinds`` that they stand for."""

import argparse
import re
from collections.abc import Iterable
from typing import Any

from clustcore.base.advice import Refusal
from clustcore.base.checks import quoted
from clustcore.columns.kinds import DROP, WORDS

BETWEEN_LEVELS = re.compile(r"(?<!\\)<")
HELP = (
    f"what a column is, whatever it looks like: {', '.join(WORDS)}, or its levels from low to high, as in "
    r"'q7=never<rarely<often' (write \< for a < within a level); several may follow"
)


def is_declaration(word: str) -> bool:
    """Whether a word has the form NAME=KIND, which the name of a file hardly has."""
    return "=" in word and (word.rpartition("=")[2] in WORDS or "<" in word.partition("=")[2])


def declaration(word: str) -> str:
    """The word, for argparse, if it has that form."""
    if not is_declaration(word):
        raise argparse.ArgumentTypeError(f"give NAME=KIND, with {', '.join(WORDS)} or low<...<high, not {word!r}")
    return word


def as_declaration(name: Any, kind: Any) -> str:
    """One item of the argument, as a word of the option."""
    levels = [kind] if isinstance(kind, str) else kind
    return f"{name}=" + "<".join(str(level).replace("<", r"\<") for level in levels)


def kinds_of(words: Iterable[str], names: Iterable[Any]) -> dict[Any, Any]:
    """The argument. Names and levels may both hold an equals sign, so the longest name that fits a word is meant."""
    names = list(names)
    kinds = {}
    for word in words:
        fitting = [name for name in names if word.startswith(f"{name}=")]
        if not fitting:
            raise Refusal(f"--kinds has {word!r}, which names none of the columns: {quoted(names, 10, whole=True)}.")
        name = max(fitting, key=lambda name: len(str(name)))
        kind = word.removeprefix(f"{name}=")
        levels = [level.strip().replace(r"\<", "<") for level in BETWEEN_LEVELS.split(kind)]
        kinds[name] = levels if len(levels) > 1 else kind
    return kinds


def reading_with_kinds(settings: dict[str, Any], words: Iterable[str], refused: Iterable[Any]) -> dict[str, Any]:
    """The reader's ``settings``, with what the words say of the columns that it has ``refused``."""
    names = list(refused)
    kinds = kinds_of([word for word in words if any(word.startswith(f"{name}=") for name in names)], names)
    dropped = [name for name, kind in kinds.items() if kind == DROP]
    as_text = [name for name, kind in kinds.items() if kind == "category" or isinstance(kind, list)]
    return settings | {"drop": [*settings["drop"], *dropped], "factors": [*settings["factors"], *as_text]}
