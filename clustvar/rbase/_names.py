"""R's rules for names, and its order of text."""

import re
import unicodedata
from typing import Any

import pandas as pd

from clustcore.base.checks import check_flag, listed

RESERVED = re.compile(
    "if|else|repeat|while|function|for|next|break|in|TRUE|FALSE|NULL|Inf|NaN|NA|NA_(integer|real|character|complex)_"
)


def _is_letter(sign: str) -> bool:
    kind = unicodedata.category(sign)
    # Vowel signs of scripts such as Devanagari and Thai are letters to R; loose Latin accents are not.
    vowel = kind in ("Mc", "Mn") and sign >= "\u0590" and not unicodedata.combining(sign)
    return sign.isalpha() or vowel or (kind in ("Nd", "Nl") and not sign.isascii())


def _valid(name: str, allow_: bool) -> str:
    if not (name and _is_letter(name[0])) and not re.match(r"\.(?![0-9])", name):
        name = "X" + name
    name = "".join(sign if _is_letter(sign) or sign.isdecimal() or (sign == "_" and allow_) else "." for sign in name)
    return name + "." if RESERVED.fullmatch(name) else name


def make_names(names: Any, unique: bool = False, allow_: bool = True) -> list[str]:
    """Turn text into valid R names, as ``make.names`` does.

    Parameters
    ----------
    names : str or list of str
        Signs become dots, a name that does not start with a letter gains an X, and a reserved word gains a dot.
    unique : bool
        Number the repeats. Names that were valid already have the first claim.
    allow_ : bool
        Keep underscores.

    Returns
    -------
    list of str

    Examples
    --------
    >>> from clustvar.rbase import make_names
    >>> make_names(["", "100m", "Long jump", "a", "a"], unique=True)
    ['X', 'X100m', 'Long.jump', 'a', 'a.1']
    """
    given = ["NA" if pd.isna(name) else str(name) for name in listed(names, "names")]
    allow_ = check_flag(allow_, "allow_")
    made = [_valid(name, allow_) for name in given]
    if check_flag(unique, "unique"):
        taken, counts = set(made), dict.fromkeys(made, 0)
        for place in sorted(range(len(made)), key=lambda place: made[place] != given[place]):
            name = made[place]
            if counts[name]:
                while (numbered := f"{name}.{counts[name]}") in taken:
                    counts[name] += 1
                made[place] = numbered
                taken.add(numbered)
            counts[name] += 1
    return made
