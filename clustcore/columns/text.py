"""A column of text that is no rating: dates, numbers, an identifier or a category."""

import re
from itertools import compress, islice

import numpy as np

from clustcore.base.advice import Cause
from clustcore.base.collation import english_order
from clustcore.columns.cells import MAX_LEVELS, Tally
from clustcore.columns.column import Kind, Reading
from clustcore.columns.identifiers import FEW_LEVELS, identifies_a_panel, levels_identify
from clustcore.columns.ratings import is_non_answer
from clustcore.columns.written import (
    ANY_DATE,
    DATE_LIKE,
    IN_BRACKETS,
    JUDGED,
    MEASURED,
    NUMBER_LIKE,
    SIGN,
    mostly,
    parsed,
    unit_of,
)

AS_TEXT = "number written as text"
RESPELLED = "category, whatever its case and spacing"
MOST_WORDS = 3  # So many words among numbers stand for missing.
DOTTED_THOUSANDS = re.compile(r"\D*[1-9]\d{0,2}(\.\d{3})*\D*")


def suspicion(tally: Tally) -> Cause | None:
    """What a column of levels seems to be, if not a category: dates, numbers or an identifier."""
    if mostly(DATE_LIKE, tally.counts):
        return Cause.DATES
    identifies = levels_identify(tally.sizes)
    # In a categorical column, the user has said that numbers are codes.
    if (identifies or not tally.declared) and mostly(NUMBER_LIKE, tally.counts):
        return Cause.NUMBERS_AS_TEXT
    return Cause.IDENTIFIER if identifies else None


def _units(texts: list[str]) -> tuple[str, ...]:
    """The units of the texts with digits. A word counts only if it is the one unit, and "" only beside percentages."""
    numeric = [text for text in texts if re.search(r"\d", text)]
    found = list(map(unit_of, numeric))
    units = [unit for unit in dict.fromkeys(found) if unit]
    if len(units) > 1:
        units = [unit for unit in units if re.fullmatch(SIGN, unit)]
    if "%" in units:
        bare = np.abs(parsed([text.replace(",", ".") for text, unit in zip(numeric, found) if not unit]))
        units += [""] * bool(((bare > 0) & (bare < 1)).any())
    return tuple(units)


def as_numbers(tally: Tally) -> Reading:
    """The reading as numbers, with the decimal mark that reads most texts. The others are missing."""
    texts = list(tally.counts)
    units = _units(texts)
    unread = np.isnan(parsed(texts, False, units))
    decimal_comma = False
    if any("," in texts[k] for k in np.flatnonzero(unread)):
        with_comma = np.isnan(parsed(texts, True, units))
        decimal_comma = bool(with_comma.sum() < unread.sum())
        unread = with_comma if decimal_comma else unread
    if all(IN_BRACKETS.fullmatch(text.strip()) for text in compress(texts, ~unread)):  # Codes, and no debts.
        unread[:] = True
    marks = tuple(mark for mark in ".," if any(mark in text for text in compress(texts, ~unread)))
    missing = tuple(compress(texts, unread))
    return Reading(Kind.NUMBER, missing=missing, reason=AS_TEXT, decimal_comma=decimal_comma, units=units, marks=marks)


def _obstacle(tally: Tally, numbers: Reading) -> str | None:
    """A text that keeps the column from being read as these ``numbers``, if there is one."""
    words = list(islice((text for text in numbers.missing if not is_non_answer(text)), MOST_WORDS + 1))
    with_digits = [word for word in words if re.search(r"\d", word)]  # "<5" holds a value, which would be lost.
    if with_digits or len(words) > MOST_WORDS:
        return str((with_digits or words)[0])
    texts = [text for text in tally.counts if text not in numbers.missing]
    dotted = [text for text in texts if "." in text]
    if 0 < len(dotted) < len(texts) and all(map(DOTTED_THOUSANDS.fullmatch, texts)):
        return dotted[0]  # Beside 950, nothing says whether 1.200 is more or less.
    return next((text for text in texts if re.match(r"0\d+$", text)), None)  # Postcodes and their like.


def _numbers_in(tally: Tally, look_like_numbers: bool) -> Reading | None:
    """The reading of texts that are numbers but for a few words, or of many that cannot be read."""
    is_varied = len(tally.counts) > FEW_LEVELS
    if not look_like_numbers:
        some = sum(
            bool(NUMBER_LIKE.fullmatch(text.strip()) or MEASURED.fullmatch(text))
            for text in islice(tally.counts, JUDGED)
        )
        if tally.declared or 2 * some <= min(len(tally.counts), JUDGED):
            return None
    numbers = as_numbers(tally)
    obstacle = _obstacle(tally, numbers)
    if obstacle is None:
        different = len(tally.counts) - len(numbers.missing)
        worded = sum(tally.counts[text] for text in numbers.missing if not is_non_answer(text))
        prevail = 2 * worded < tally.filled or different > FEW_LEVELS
        return numbers if prevail and different > 1 else None
    if is_varied and look_like_numbers and not all(text.isdigit() for text in tally.counts):
        return Reading.left_out(Cause.NUMBERS_AS_TEXT, f"numbers that cannot be read, such as {obstacle!r}")
    return None


def as_category(tally: Tally) -> Reading:
    """The reading as a category. Only a categorical column has levels that differ by case or spacing alone."""
    if len(tally.counts) > MAX_LEVELS:
        return Reading.left_out(Cause.TOO_MANY_LEVELS, f"too many categories: {len(tally.counts):,}")
    levels = sorted(tally.counts if tally.declared else tally.spellings().values(), key=english_order)
    return Reading(Kind.CATEGORY, levels=tuple(levels), reason=RESPELLED if len(levels) < len(tally.counts) else "")


def read_text(tally: Tally) -> Reading:
    """The reading of a column with several texts, which are no rating."""
    if mostly(ANY_DATE, tally.counts):
        return Reading.left_out(Cause.DATES, "dates")
    numbers = _numbers_in(tally, suspicion(tally) is Cause.NUMBERS_AS_TEXT)
    if numbers is not None:
        return numbers
    if not levels_identify(tally.sizes) and not identifies_a_panel(tally.name, tally.sizes, tally.declared):
        return as_category(tally)
    if np.median([len(text.split()) for text in islice(tally.counts, JUDGED)]) > 3:
        return Reading.left_out(Cause.FREE_TEXT, "free text")
    reason = f"identifier: {len(tally.counts):,} different values in {tally.filled:,} rows"
    return Reading.left_out(Cause.IDENTIFIER, reason)
