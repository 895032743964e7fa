"""Numbers and dates that are written as text."""

import re
from collections.abc import Collection, Container, Mapping, Sequence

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
MONTH = (
    r"(jan|ene|f[eé][bv]|m[aä]r|mrz|a[pvb]r|ma[iy]|ju[nl]|jui[nl]|a[uo][gû]|ago|sep|o[ck]t|nov|d[eéi][cz])"
    r"(u?ary?|ruary?|ch|z|il|e|y|i|ust|t|tembe?re?|obe?re?|embe?re?|v|vier|r|rier|s|let|r?ero|zo|o|io|sto|t?iembre|ubre)?"
)
# Months and quarters. The ports take these as categories without a word, so they are apart from DATE_LIKE.
ANY_DATE = re.compile(
    rf"(?i){DATE_LIKE.pattern}|{MONTH}\.?[-/ ]?\d\d(\d\d)?|(19|20)\d\d[-/ ]?({MONTH}|Q[1-4])"
    r"|(Q[1-4][-/ ]|(0?[1-9]|1[0-2])/)(19|20)\d\d"
)
# A single letter needs a space, since "4G" and "2b" are names.
MEASURED = re.compile(r"\s*([-+−]?\d[\d.,]*)(?:\s|(?=\D\D))((?:[^\W\d_]|°)(?:[^\W\d_]|/){0,11})\.?\s*")
SAME_SIGN = {"EUR": "€", "USD": "$", "US$": "$", "GBP": "£", "kr.": "kr"}
IN_BRACKETS = re.compile(r"\(([\d.,]+)\)")  # An accountant's minus.
TRIMMINGS = re.compile(rf"{SIGN}|\s|(?<=\d)['’](?=\d{{3}}\b)")
COMMA_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d\d)*(,\d{3})+(\.\d*)?")  # Also India's 1,20,000.
POINT_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?")
JUDGED = 200  # So many of a column's commonest texts show what it is.
MOST_MATCHED = 5000


def unit_of(text: str) -> str:
    """The sign or the word that goes with a number, if any.

    >>> from clustcore.columns.written import unit_of
    >>> [unit_of(text) for text in ("$5", "5 EUR", "115 kg", "0.07")]
    ['$', '€', 'kg', '']
    """
    sign = re.search(SIGN, text)
    if sign:
        return SAME_SIGN.get(sign[0], sign[0])
    measured = MEASURED.fullmatch(text)
    return measured[2].casefold() if measured else ""


def _without_word(text: str, units: Container[str]) -> str:
    measured = MEASURED.fullmatch(text)
    return measured[1] if measured and measured[2].casefold() in units else text


def _plain(text: str, decimal_comma: bool) -> str:
    bare = TRIMMINGS.sub("", text).replace("−", "-")
    if IN_BRACKETS.fullmatch(bare):
        bare = f"-{bare[1:-1]}"
    if decimal_comma:
        return (bare.replace(".", "") if POINT_THOUSANDS.fullmatch(bare) else bare).replace(",", ".")
    return bare.replace(",", "") if "," in bare and COMMA_THOUSANDS.fullmatch(bare) else bare


def parsed(texts: Sequence[str], decimal_comma: bool = False, units: Collection[str] = ()) -> Floats:
    """The numbers in texts such as ``"$1,200"`` or ``"12,5 %"``, or before a word among ``units``; else NaN."""
    if any(map(str.isalpha, "".join(units))):
        texts = [_without_word(text, units) for text in texts]
    plain = pd.Series([_plain(text, decimal_comma) for text in texts], dtype=object)
    return np.array(pd.to_numeric(plain, errors="coerce"), dtype=float)


def mostly(pattern: re.Pattern[str], counts: Mapping[str, int]) -> bool:
    """Whether most rows have a text of this form. ``counts`` are the rows of each text, the commonest first."""
    items = list(counts.items())
    step = 1 + len(items) // MOST_MATCHED
    sample = items[:JUDGED] + [(text, count * step) for text, count in items[JUDGED::step]]
    matching = sum(count for text, count in sample if pattern.fullmatch(text.strip()))
    return 2 * matching > sum(count for _, count in sample)
