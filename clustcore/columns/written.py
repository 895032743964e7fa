"""Numbers and dates that are written as text."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from clustcore.base.arrays import Floats

SIGN = r"(?:[%‰]|[A-Z]{0,2}\$|[¢-¥₠-₿]|CHF|EUR|USD|GBP|Kč|zł|kr\.?)"
NUMBER_LIKE = re.compile(
    rf"[<>~(]?\s*[-+−]?(?:{SIGN}\s*[-−]?)?\s*(\d[\d.,' \u00a0\u202f]*|[.,]\d+)([eE][-+]?\d+)?"
    rf"(\s*(?:[-)]|{SIGN}\)?)|\s[^\W\d]{{1,3}})?"
)
PLAIN_NUMBER = re.compile(r"\s*[-+]?\d*\.?\d+([eE][-+]?\d+)?\s*")
DATE_LIKE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d\d(\d\d)?|\d{4}-\d\d"
    r"|\d\d?[- ][^\W\d]{3,9}\.?[- ]\d\d(\d\d)?|[^\W\d]{3,9}\.? \d\d?, \d{4})([ T]\d\d?:\d\d.*)?"
)
TRIMMINGS = re.compile(rf"{SIGN}|\s|(?<=\d)['’](?=\d{{3}}\b)")
COMMA_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d\d)*(,\d{3})+(\.\d*)?")  # Also India's 1,20,000.
POINT_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?")
JUDGED = 200  # So many of a column's commonest texts show what it is.
MOST_MATCHED = 5000


def _plain(text: str, decimal_comma: bool) -> str:
    bare = TRIMMINGS.sub("", text).replace("−", "-")
    if decimal_comma:
        return (bare.replace(".", "") if POINT_THOUSANDS.fullmatch(bare) else bare).replace(",", ".")
    return bare.replace(",", "") if "," in bare and COMMA_THOUSANDS.fullmatch(bare) else bare


def parsed(texts: Sequence[str], decimal_comma: bool = False) -> Floats:
    """The numbers in texts such as ``"$1,200"`` or ``"12,5 %"``; NaN for any other text."""
    plain = pd.Series([_plain(text, decimal_comma) for text in texts], dtype=object)
    return np.array(pd.to_numeric(plain, errors="coerce"), dtype=float)


def mostly(pattern: re.Pattern[str], counts: Mapping[str, int]) -> bool:
    """Whether most rows have a text of this form. ``counts`` are the rows of each text, the commonest first."""
    items = list(counts.items())
    step = 1 + len(items) // MOST_MATCHED
    sample = items[:JUDGED] + [(text, count * step) for text, count in items[JUDGED::step]]
    matching = sum(count for text, count in sample if pattern.fullmatch(text.strip()))
    return 2 * matching > sum(count for _, count in sample)
