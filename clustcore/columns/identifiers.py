"""Columns that only tell the rows apart: their names, and their values."""

import re
from typing import Any

import numpy as np

from clustcore.base.arrays import Floats, Ints

FEW_LEVELS = 20  # So many texts such as "36 months" are categories. More are measurements, or names.
MANY_LEVELS = 500
WHO = "resp|respondent|response|case|user|subj|subject|person|patient|participant|customer|record|row|sample"
NAME_OF_IDENTIFIER = re.compile(
    r"(?i:(^|[\W_])(id|uid|uuid)($|[\W_])|^(index|idx|row|key|unnamed: 0|rownames?|\.\.\.1|#)$)"
    r"|[a-z]I[Dd]$"  # RespId and caseID, but not Paid or ACID.
)
# These also name measurements, so the values must all differ.
NAME_OF_SERIAL = re.compile(rf"(?i)(^|[\W_])(no|nr|num|number|code|key|row|obs)\.?$|({WHO})id$")
# R calls its row numbers X. A coordinate or a price index is not in rising order, as they are.
NAME_OF_COUNTER = re.compile(r"(?i)^x$|[\W_]index$")
NAME_OF_TIME = re.compile(r"(?i)(^|[\W_])(years?|yr|jahr|ann[ée]e|año|age)($|[\W_])")
YEARS = (1500, 2200)


def named_as_identifier(name: Any, known: Floats) -> bool:
    """Whether a column has the name of an identifier, and a different whole number in each of its (m,) cells."""
    if not may_identify(name) or (known != np.rint(known)).any():
        return False
    if NAME_OF_IDENTIFIER.search(str(name)) or NAME_OF_SERIAL.search(str(name)):
        return len(np.unique(known)) == len(known)
    return bool((known[1:] > known[:-1]).all())


def may_identify(name: Any) -> bool:
    """Whether a name is one that an identifier could have."""
    return any(form.search(str(name)) for form in (NAME_OF_IDENTIFIER, NAME_OF_SERIAL, NAME_OF_COUNTER))


def why_numbers_identify(name: Any, known: Floats) -> str | None:
    """Why the (m,) known values of a column only tell its rows apart, if they do."""
    if len(known) < 6 or (known[:50] % 1).any() or (known % 1).any():
        return None
    are_years = NAME_OF_TIME.search(str(name)) or YEARS[0] <= known.min() <= known.max() <= YEARS[1]
    if abs(known[1] - known[0]) == 1 and np.ptp(np.diff(known)) == 0 and not are_years:
        return "row numbers"
    if NAME_OF_IDENTIFIER.search(str(name)):  # In a panel, it repeats.
        identifies = len(np.unique(known)) >= min(len(known), FEW_LEVELS + 1)
    else:
        identifies = len(known) > FEW_LEVELS and named_as_identifier(name, known)
    return "identifier: whole numbers with such a name" if identifies else None


def levels_identify(counts: Ints) -> bool:
    """Whether levels with these numbers of rows, of shape (levels,), mostly tell the rows apart.

    By chance alone, L levels in n rows explain (L - 1) / (n - 1) of the variance of any variable.
    """
    rows = counts.sum()
    levels = len(counts)
    nearly_all_differ = rows >= 10 and levels >= 0.9 * rows
    two_rows_per_level = levels > 10 and levels >= rows / 2
    # Free text, beside a usual answer such as "none".
    many_occur_once = levels > FEW_LEVELS and np.count_nonzero(counts == 1) >= rows / 3
    return bool(nearly_all_differ or two_rows_per_level or many_occur_once)


def identifies_a_panel(name: Any, counts: Ints, declared: bool) -> bool:
    """Whether levels name people who have several rows each. A ``declared`` category is not judged by its name."""
    repeat_rarely = len(counts) >= MANY_LEVELS and counts.mean() < 10
    is_named_so = not declared and len(counts) > FEW_LEVELS and NAME_OF_IDENTIFIER.search(str(name))
    return bool(repeat_rarely or is_named_so)
