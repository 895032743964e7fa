"""A confirmatory model in the syntax that lavaan and semopy share."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

_VALID = re.compile(r"[A-Za-z][A-Za-z0-9_.]*")
# R parses the model as formulas, in which these are no names.
_RESERVED = re.compile(
    r"if|else|repeat|while|function|for|in|next|break|TRUE|FALSE|NULL|Inf|NaN|NA(_(integer|real|complex|character)_)?"
)
LONGEST_NAME = 40


def _is_valid(name: Any) -> bool:
    return isinstance(name, str) and bool(_VALID.fullmatch(name)) and not _RESERVED.fullmatch(name)


def _new_name(name: Any, prefix: str, taken: set[Any]) -> str:
    """A valid name that is not among the ``taken``, to which it is added."""
    letters = "".join(part for part in unicodedata.normalize("NFKD", str(name)) if not unicodedata.combining(part))
    stem = re.sub(r"[^A-Za-z0-9.]+", "_", letters)[:LONGEST_NAME].strip("_.")
    if not _is_valid(stem):
        stem = f"{prefix}_{stem}".rstrip("_")
    candidate = stem
    number = 1
    while candidate in taken:
        number += 1
        candidate = f"{stem}_{number}"
    taken.add(candidate)
    return candidate


def model_text(key: dict[str, list[Any]], columns: Iterable[Any]) -> tuple[str, dict[Any, str]]:
    """The model of a key, and the new name of each item that needs one. No new name is among the table's ``columns``.

    >>> from clustvar._scales.model_text import model_text
    >>> model_text({"well-being": ["q1", "Q 2?"]}, ["q1", "Q 2?"])
    ('well_being =~ q1 + Q_2', {'Q 2?': 'Q_2'})
    """
    taken = set(columns)
    kept = {name for name in key if _is_valid(name) and name not in taken}
    taken |= kept
    renamed = {item: _new_name(item, "item", taken) for items in key.values() for item in items if not _is_valid(item)}
    lines = []
    for name, items in key.items():
        factor = name if name in kept else _new_name(name, "scale", taken)
        lines.append(f"{factor} =~ {' + '.join(renamed.get(item, item) for item in items)}")
        if len(items) == 1:  # lavaan assumes this, but semopy does not.
            only = renamed.get(items[0], items[0])
            lines.append(f"{only} ~~ 0*{only}")
    return "\n".join(lines), renamed
