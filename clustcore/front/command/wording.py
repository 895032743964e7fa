"""Errors and warnings in a command's terms: one line, with options in place of arguments."""

import re
import shlex
from collections.abc import Iterable, Sequence
from typing import Any

from clustcore.base.advice import Advice, Advised, Argument, ArgumentName, Cause, Word, Wording
from clustcore.base.checks import quoted
from clustcore.base.terminal import printable
from clustcore.front.command.kinds import as_declaration

FLAGS = {"k": "-k", "K": "-k", "groups": "--key"}  # Those that are not spelled like their arguments.
# What to say of one column and of several.
CAUSES = {
    Cause.EMPTY: ("{} is empty", "{} are empty"),
    Cause.TOO_FEW_VALUES: ("{} has too few values", "{} have too few values"),
    Cause.CONSTANT: ("{} is constant in the rows used", "{} are constant in the rows used"),
    Cause.ONE_VALUE_AND_BLANKS: ("{} is constant but for its blanks", "{} are constant but for their blanks"),
    Cause.INFINITE: ("{} has an infinite value", "{} have infinite values"),
    Cause.MISSING: ("{} has missing values", "{} have missing values"),
    Cause.DATES: ("{} holds dates or times", "{} hold dates or times"),
    Cause.COMPLEX: ("{} holds complex numbers", "{} hold complex numbers"),
    Cause.COLLECTIONS: ("{} holds lists", "{} hold lists"),
    Cause.NUMBERS_AS_TEXT: ("{} holds numbers as text", "{} hold numbers as text"),
    Cause.MIXED_MARKS: ("{} mixes decimal marks", "{} mix decimal marks"),
    Cause.IDENTIFIER: ("{} looks like an identifier", "{} look like identifiers"),
    Cause.TOO_MANY_LEVELS: ("{} has too many levels", "{} have too many levels"),
    Cause.NUMERIC: ("{} is numeric", "{} are numeric"),
    Cause.QUALITATIVE: (
        "these options need numbers, and this column is qualitative: {}",
        "these options need numbers, and these columns are qualitative: {}",
    ),
}


def flag(name: str) -> str:
    """The option for an argument."""
    return FLAGS.get(name, "--" + name.replace("_", "-"))


def shell_word(value: Any) -> str:
    """Text that a shell turns back into the value. Control characters need the ``$'...'`` of bash and zsh."""
    text = str(value)
    if printable(text) != text:
        return "$'" + "".join(f"\\x{byte:02x}" for byte in text.encode(errors="surrogateescape")) + "'"
    return f"'{text}'" if re.fullmatch(r"=[\w=+]*", text, re.ASCII) else shlex.quote(text)  # zsh expands =name.


def as_options(argument: Argument) -> str:
    """What to type for an argument."""
    name = argument.name
    value = argument.value
    if value is ... or name == "groups":
        return flag(name)
    if name == "kinds":
        words = [as_declaration(column, kind) for column, kind in value.items()]
        return " ".join(f"--kinds {shell_word(word)}" for word in words)
    if name == "decimal":
        return f"--decimal '{value}'"
    if name == "header" and isinstance(value, list):
        return "--header " + ",".join(map(str, value))
    if name == "skip" and isinstance(value, list):
        return f"--skip {value[0]}-{value[0]}" if len(value) == 1 else "--skip " + ",".join(map(str, value))
    if isinstance(value, list):
        return " ".join(as_options(Argument(name, item)) for item in value)
    if isinstance(value, dict):
        pairs = [(column, code) for column, codes in value.items() for code in _several(codes)]
        return " ".join(f"--na-in {shell_word(column)} {shell_word(code)}" for column, code in pairs)
    # After a space, a word that starts with a dash would be taken for an option.
    joint = "=" if re.match(r"-(?!\d+\Z)", str(value)) else " "
    return flag(name) + joint + shell_word(value)


def _several(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _in_command(word: Word) -> str:
    if isinstance(word, Argument):
        return as_options(word)
    if isinstance(word, ArgumentName):
        return flag(word.name)
    return word.command if isinstance(word, Wording) else word


def worded(message: Any) -> str:
    """An error, a warning or a text, as one line. The user's own names are never rewritten."""
    if isinstance(message, Advised):
        text = " ".join(map(worded, message.advice))
    elif isinstance(message, Advice):
        text = "".join(map(_in_command, message.words))
    else:
        text = str(message)
    return printable(re.sub(r"\s*\n\s*", " ", text))


def without_repeats(warnings: Iterable[Any]) -> list[Any]:
    """Only the first warning about the same cells: the reader of the file and the method both check the columns."""
    first: dict[Any, Any] = {}
    for warning in warnings:
        subject: Any = str(warning)
        if isinstance(warning, Advised) and all(advice.examples for advice in warning.advice):
            subject = tuple((advice.cause, advice.columns, advice.examples) for advice in warning.advice)
        first.setdefault(subject, warning)
    return list(first.values())


def list_of_faults(faults: Sequence[Advice]) -> str:
    """A sentence that names every faulty column, with those of one cause together."""
    by_cause: dict[Cause, list[Any]] = {}
    phrases = []
    for advice in faults:
        if advice.cause is None:
            phrases.append("".join(map(_in_command, advice.words)).rstrip("."))
        elif advice.examples:
            phrases.append(f"{_phrase(advice.cause, advice.columns)} (see {quoted(advice.examples)})")
        else:
            by_cause.setdefault(advice.cause, []).extend(advice.columns)
    phrases += [_phrase(cause, columns) for cause, columns in by_cause.items()]
    return "; ".join(phrases) + "."


def _phrase(cause: Cause, columns: Iterable[Any]) -> str:
    names = list(dict.fromkeys(columns))
    one, several = CAUSES.get(cause, ("{} cannot be used", "{} cannot be used"))
    return (one if len(names) == 1 else several).format(quoted(names, len(names)))
