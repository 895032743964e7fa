"""The order of levels that are bands of one quantity: "18-24", "$50k or more", "2-3 times a week"."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from clustcore.columns.vocabulary import DAYS, MULTIPLIERS, Vocabulary, folded

LONGEST_PHRASE = 6
SIGNS = {"<": "below", "≤": "below", ">": "above", "≥": "above", "+": "above", "-": "link", "/": "link", "~": "link"}

_GROUPED = r"[1-9]\d{0,2}(?:[,. ]\d{3})+(?!\d)"
_TOKEN = re.compile(rf"(?:{_GROUPED}|\d+)(?:[.,]\d+)?|[^\W\d_]+|[<≤>≥+/~-]")
_NUMBER = r"-?\d+(?:\.\d+)?"
_INTERVAL = re.compile(rf"[(\[]({_NUMBER}|-inf), ?({_NUMBER}|inf)[)\]]")
_UNIT = "|".join(DAYS)
_MULTIPLIER = "|".join(MULTIPLIERS)
_BAND = re.compile(
    rf"(?P<low>{_NUMBER})(?: (?P<low_times>{_MULTIPLIER}))?(?: (?P<low_unit>{_UNIT}))?"
    rf"(?: link (?P<high>{_NUMBER})(?: (?P<high_times>{_MULTIPLIER}))?(?: (?P<high_unit>{_UNIT}))?)?"
    rf"(?: (?:link|every(?: (?P<shortest>{_NUMBER}))?(?: link (?P<longest>{_NUMBER}))?) (?P<period>{_UNIT}))?"
)


@dataclass(frozen=True, order=True)
class Band:
    """An interval. An open one is its bound, with a ``side`` of -1 or 1. Time is in days, and rates are per day."""

    low: float
    high: float
    side: int = 0
    unit: str = ""
    is_rate: bool = False
    noun: frozenset[str] = frozenset()


def band_places(levels: Sequence[str], known: Vocabulary) -> list[float] | None:
    """Each band's place from 1, or its own number in a count such as 0, 1, "2 or more". None if any two overlap."""
    bands = []
    for level in levels:
        band = _band(level, known)
        if band is None:
            return None
        bands.append(band)
    # "2 cats" and "3 cats" are not bands.
    if not any(band.low < band.high or band.side or band.unit or band.is_rate for band in bands):
        return None
    measured = [band for band in bands if band.high or band.low]
    units = {band.unit for band in measured}
    if len({band.noun for band in bands if band.noun}) > 1 or len({band.is_rate for band in measured}) > 1:
        return None
    if "" in units and len(units) > 1:
        if len(units) > 2:
            return None
        # "Under 18" beside "18-24 years".
        days = DAYS[max(units)]
        bands = [band if band.unit else replace(band, low=band.low * days, high=band.high * days) for band in bands]
    keys = [(round(band.low, 9), round(band.high, 9), band.side) for band in bands]
    if not all(_precedes(first, second) for first, second in pairwise(sorted(keys))):
        return None
    return _counts(bands) or [sorted(keys).index(key) + 1.0 for key in keys]


def _precedes(first: tuple[float, float, int], second: tuple[float, float, int]) -> bool:
    """Whether one band ends before the next begins. They may share a bound."""
    is_crossed = first[2] > 0 > second[2]  # "Over 20" and "Under 40"
    return first != second and first[1] <= second[0] and not is_crossed


def _counts(bands: list[Band]) -> list[float] | None:
    """The numbers themselves, if they are consecutive and only the last is open."""
    *closed, last = sorted(bands)
    if any(
        band.side or band.unit or band.low != closed[0].low + i or band.high != band.low
        for i, band in enumerate(closed)
    ):
        return None
    if len(closed) < 2 or last.side <= 0 or last.low - closed[-1].low > 1:
        return None
    return [closed[-1].low + 1 if band is last else band.low for band in bands]


def _band(level: str, known: Vocabulary) -> Band | None:
    text = folded(level)
    interval = _INTERVAL.fullmatch(text)
    if interval:
        return Band(float(interval[1]), float(interval[2])) if float(interval[1]) < float(interval[2]) else None
    # "CD4+" is a name, and "01-02" a date or a code.
    if re.search(r"[^\W\d_]\d|(?<![\d.,])(?<!\d )0\d", text):
        return None
    symbols, noun = _symbols(text, known)
    sides = {symbol for symbol in symbols if symbol in ("below", "above")}
    formula = " ".join(symbol for symbol in symbols if symbol not in sides)
    formula = re.sub(r"^every", "1 every", formula)
    formula = re.sub(rf"(^|link )link (?=(?:{_UNIT})\b)", r"\g<1>1 ", formula)  # "Less than a year"
    if re.match(r"link \d", formula):  # "bis 18"
        formula = formula.removeprefix("link ")
        sides.add("below")
    match = _BAND.fullmatch(formula)
    if not match or (len(sides) > 1 and not match["high"]):
        return None
    low, high = _ends(match)
    if low > high:
        return None
    side = 0 if low < high else ("above" in sides) - ("below" in sides)
    unit = match["high_unit"] or match["low_unit"] or ""
    if match["period"]:
        shortest = float(match["shortest"] or 1) * DAYS[match["period"]]
        longest = float(match["longest"] or match["shortest"] or 1) * DAYS[match["period"]]
        if not 0 < shortest <= longest:
            return None
        # Hours a day are compared as hours, since other levels may leave out "a day".
        if unit:
            return Band(low, high, side, unit, noun=noun | {match["period"]})
        return Band(low / longest, high / shortest, side, is_rate=True, noun=noun)
    return Band(low, high, side, unit, noun=noun)


def _ends(match: re.Match[str]) -> tuple[float, float]:
    low = float(match["low"])
    if not match["high"]:
        low *= MULTIPLIERS.get(match["low_times"], 1) * DAYS.get(match["low_unit"], 1)
        return low, low
    high = float(match["high"])
    # The thousands of "10-20k" are on both ends, but not those of "500-1k".
    low *= MULTIPLIERS.get(match["low_times"] or (match["high_times"] if low <= high else ""), 1)
    high *= MULTIPLIERS.get(match["high_times"], 1)
    low *= DAYS.get(match["low_unit"] or match["high_unit"], 1)
    high *= DAYS.get(match["high_unit"] or match["low_unit"], 1)
    return low, high


def _symbols(text: str, known: Vocabulary) -> tuple[list[str], frozenset[str]]:
    """The numbers and meanings in a text, and the first letters of its other words, which a plural shares."""
    tokens = _TOKEN.findall(text)
    symbols: list[str] = []
    noun = set()
    while tokens:
        size = 1
        if tokens[0][0].isdecimal():
            symbols.append(_plain_number(tokens[0]))
        elif (
            tokens[0] == "-"
            and symbols[-1:] in ([], ["link"], ["below"], ["above"])
            and "".join(tokens[1:2])[:1].isdecimal()
        ):
            symbols.append("-" + _plain_number(tokens[1]))
            size = 2
        elif tokens[0] in SIGNS:
            symbols.append(SIGNS[tokens[0]])
        else:
            sizes = range(min(LONGEST_PHRASE, len(tokens)), 0, -1)
            size = next((size for size in sizes if "".join(tokens[:size]) in known.bands), 0)
            if size:
                symbols += known.bands["".join(tokens[:size])]
            else:
                noun.add(tokens[0].removesuffix("s")[:4])
        tokens = tokens[max(size, 1) :]
    return symbols, frozenset(noun)


def _plain_number(token: str) -> str:
    """A number without marks between its thousands, and with a decimal point."""
    grouped = re.match(_GROUPED, token)
    if grouped:
        token = re.sub(r"\D", "", grouped[0]) + token[grouped.end() :]
    return token.replace(",", ".")
