"""The numbers that ratings in words stand for. A wrong order is worse than none, so any doubt gives None."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from clustcore.columns.bands import band_places
from clustcore.columns.ladders import dense_ranks, side_of, stops_short, worded_places
from clustcore.columns.missing_codes import CODES, HIGH_CODES, high_codes, low_codes
from clustcore.columns.vocabulary import Vocabulary, folded, joined, key_of, vocabulary, words_of

MOST_LEVELS = 101  # A scale from 0 to 100.
MOST_WORDED_LEVELS = 30
LONGEST_LEVEL = 300
FEWEST_WORDS = 4  # Of a statement, on average. The names of categories are shorter.

_NUMBER = r"(?P<number>[+-]?\d{1,3}(?:\.\d)?)"
_WORDS = r"(?P<label>[^\W\d]\D*)"
_MARKED = [
    re.compile(pattern)
    for pattern in (
        rf"[(\[]?{_NUMBER}(?P<label>)[.)\]]?",
        rf"[(\[]{_NUMBER}[)\]][ =:.-]*(?P<label>.+)",
        rf"{_NUMBER} ?(?:[=:)]|\.(?!\d)) ?(?P<label>.+)",
        rf"{_NUMBER} ?[_,-] ?{_WORDS}",
        rf"{_NUMBER} ?\((?P<label>.+)\)",
        rf"(?P<label>.+?) ?[(\[]{_NUMBER}[)\]]",
        rf"{_WORDS}(?:[=:] ?|- |(?<! )-){_NUMBER}",
    )
]
_UNMARKED = [re.compile(rf"{_NUMBER} ?{_WORDS}"), re.compile(rf"{_WORDS}(?<![+-]){_NUMBER}")]
_STATEMENT = re.compile(r"[(\[]?(?P<points>\d)[a-c]? ?[.=:)\]-] ?(?P<words>[^\W\d].*)")
_PLACEHOLDER = re.compile(r"\.+[a-z]?|\?+|#[A-Z/0]{3,}[!?]?")
_GLOSS = re.compile(r"(?<=\S) ?\([^()]*\)|(?<=[^\W\d])(?: - |: )[^\W\d].*")


class Numbered(NamedTuple):
    """A level's number if it has one, its words, and whether a mark such as "=" sets them apart."""

    number: float | None
    label: str
    is_marked: bool = False


def is_non_answer(text: str) -> bool:
    """Whether a cell says that there is no answer. Prefer `non_answers` where the other levels are at hand.

    "None" and "Never" are answers, and "Neutral" and "Undecided" are midpoints. "Not sure", "Unsure" and "No opinion"
    are no answer: some surveys mean them as the midpoint, but a hole cannot put a person in the wrong place.

    >>> from clustcore.columns.ratings import is_non_answer
    >>> [is_non_answer(text) for text in ("Don't know / Refused", "98. DK", "weiß nicht", "None")]
    [True, True, True, False]
    """
    known = vocabulary()
    return _says(text, known.non_answers, known.non_answers_or_levels)


def non_answers(levels: Iterable[str]) -> list[str]:
    """The levels that would be missing in a rating. "Not sure" stays if the others grade it, or number round it.

    >>> from clustcore.columns.ratings import non_answers
    >>> non_answers(["Agree", "Not sure", "Disagree"]), non_answers(["Very sure", "Sure", "Not sure", "Refused"])
    (['Not sure'], ['Refused'])
    """
    known = vocabulary()
    verdicts = {level: is_non_answer(level) for level in levels}
    answers = [level for level, is_missing in verdicts.items() if not is_missing]
    missing = [level for level, is_missing in verdicts.items() if is_missing]
    return [level for level in missing if not _is_on_the_scale(level, answers, known)]


def placeholders(levels: Sequence[str]) -> list[str]:
    """The levels that a program writes for no answer: a dot, a spreadsheet's error, or a code apart from the scale.

    >>> from clustcore.columns.ratings import placeholders
    >>> placeholders(["1 = Low", "2", "3 = High", "-99", ".", "#NULL!"]), placeholders(["-1", "0", "1 = High"])
    (['-99', '.', '#NULL!'], [])
    """
    codes = {level: float(level) for level in levels if re.fullmatch(r"\s*-?\d+(\.0+)?\s*", level)}
    codes = {level: code for level, code in codes.items() if code in CODES + HIGH_CODES}
    if codes:
        numbers = [_numbered(level).number for level in levels if level not in codes]
        if any(number is not None for number in numbers):
            # The rule for codes judges a column, so each point stands for several rows.
            points = np.repeat([*(number for number in numbers if number is not None), *codes.values()], 10)
            apart = low_codes(points) + high_codes(points)
            codes = {level: code for level, code in codes.items() if code in apart}
    return [level for level in levels if level in codes or _PLACEHOLDER.fullmatch(level.strip())]


def whole_scale(levels: Sequence[str], others: Sequence[str]) -> dict[str, float] | None:
    """The `rating_values` of levels that fill a scale, unless one of the ``others`` has its words, as a level would."""
    scale = rating_values(levels)
    if scale is None or stops_short(levels, vocabulary()):
        return None
    points = sorted(set(scale.values()))
    roots = [{word[:4] for text in texts for word in words_of(text) if len(word) > 3} for texts in (levels, others)]
    is_whole = points[0] <= 1 and points[-1] - points[0] == len(points) - 1
    return scale if is_whole and roots[0].isdisjoint(roots[1]) else None


def rating_values(levels: Sequence[str]) -> dict[str, float] | None:
    """The number of each level of a rating, or None if the levels are no known rating.

    Parameters
    ----------
    levels : sequence of str
        The distinct texts of a column or a battery, without blanks and non-answers. Their order does not matter.

    Returns
    -------
    dict or None
        The levels' own numbers if they carry any, or else their places from 1 on the usual scale, with the most, the
        best or the most agreeing last. Spellings of one level share a number. Worded ends around bare numbers are
        taken to run the same way, which the levels alone cannot confirm.

    Examples
    --------
    >>> from clustcore.columns.ratings import rating_values
    >>> rating_values(["Often", "never", "Always", "Rarely"])
    {'Often': 3.0, 'never': 1.0, 'Always': 4.0, 'Rarely': 2.0}
    >>> rating_values(["Not at all", "2", "3", "Extremely"])
    {'Not at all': 1.0, '2': 2.0, '3': 3.0, 'Extremely': 4.0}
    >>> rating_values(["1 = North", "2 = South", "3 = West"]) is None
    True
    """
    if len(levels) > 3 * MOST_LEVELS or any(len(level) > LONGEST_LEVEL for level in levels):
        return None
    known = vocabulary()
    spellings = {_spelling(level): level for level in sorted(levels)}
    if not 2 <= len(spellings) <= MOST_LEVELS:
        return None
    distinct = list(spellings.values())
    numbers = _own_numbers([_numbered(level) for level in distinct], known) or _places(distinct, known)
    if numbers is None:
        return None
    by_spelling = dict(zip(spellings, numbers))
    return {level: float(by_spelling[_spelling(level)]) for level in levels}


def statement_points(levels: Sequence[str]) -> dict[str, float] | None:
    """The points of statements that are scored from 0, as in a clinical inventory. "1a" and "1b" both score 1.

    >>> from clustcore.columns.ratings import statement_points
    >>> list(statement_points(["0. I sleep as well as ever.", "2a. I wake too soon.", "2b. I sleep all day."]).values())
    [0.0, 2.0, 2.0]
    """
    matches = [match for match in map(_STATEMENT.fullmatch, map(folded, levels)) if match]
    if len(matches) < len(levels) or sum(len(match["words"].split()) for match in matches) < FEWEST_WORDS * len(levels):
        return None
    points = [float(match["points"]) for match in matches]
    return dict(zip(levels, points)) if min(points) == 0 < max(points) else None


def yes_no_values(levels: Sequence[str]) -> dict[str, float] | None:
    """1 for yes and 0 for no, whatever numbers they carry; or None if the levels are something else.

    >>> from clustcore.columns.ratings import yes_no_values
    >>> yes_no_values(["Oui", "non"]), yes_no_values(["Checked"]), yes_no_values(["F", "M"])
    ({'Oui': 1.0, 'non': 0.0}, {'Checked': 1.0}, None)
    """
    keys = {}
    pairs = vocabulary().yes_no
    for level in levels:
        parts = _numbered(level)
        keys[level] = key_of(parts.label if parts.is_marked or len(levels) == 2 else level)
        pairs = [pair for pair in pairs if keys[level] in pair]
        if not pairs:
            return None
    values = {level: pairs[0][key] - 1.0 for level, key in keys.items()}
    is_one_sided = len(set(values.values())) < 2
    # "F" alone may be female, and "Yes 1" is not "Yes 2".
    if is_one_sided and (len(set(map(_spelling, levels))) != 1 or len(min(keys.values())) == 1):
        return None
    return values


def _spelling(level: str) -> str:
    """What the spellings of one level share. Beside numbers, the punctuation counts."""
    return folded(level).replace(" ", "") if re.search(r"\d", level) or not key_of(level) else key_of(level)


def _numbered(level: str) -> Numbered:
    text = folded(level[:LONGEST_LEVEL])
    if re.search(r"\d", text):
        for pattern in _MARKED + _UNMARKED:
            match = pattern.fullmatch(text)
            if match:
                return Numbered(float(match["number"]), match["label"].strip(), pattern in _MARKED)
    return Numbered(None, text)


def _says(text: str, *lists: set[str]) -> bool:
    """Whether a text is made only of listed phrases, apart from its code and a note in brackets."""
    if len(text) > LONGEST_LEVEL:
        return False
    parts = _numbered(text)
    # "Ref 12" and "NC 3" are names, but "98 DK" is a code.
    label = parts.label if parts.is_marked or not text[-1:].isdecimal() else folded(text)
    label = re.sub(r"^-?\d+ ?[.=:)]? ", "", label) if parts.number is None else label
    joiners = vocabulary().joiners
    for words in (words_of(label), words_of(re.sub(r"(?<=\w) ?[(\[][^()]*[)\]]$", "", label))):
        starts = {0}
        for stop in range(1, len(words) + 1):
            pieces = [joined(words[start:stop]) for start in starts]
            is_joiner = 1 < stop < len(words) and stop - 1 in starts and words[stop - 1] in joiners
            if is_joiner or any(piece in phrases for piece in pieces for phrases in lists):
                starts.add(stop)
        if words and len(words) in starts:
            return True
    return False


def _is_on_the_scale(level: str, answers: list[str], known: Vocabulary) -> bool:
    """Whether what looks like no answer is a level, as "3 = No opinion" is between 1 and 5."""
    if len(answers) > MOST_WORDED_LEVELS:
        return False
    parts = _numbered(level)
    numbers = [number for number, _, _ in map(_numbered, answers) if number is not None]
    is_inside = parts.number is not None and bool(numbers) and min(numbers) < parts.number < max(numbers)
    is_midpoint = is_inside and key_of(parts.label) in known.midpoints
    roots = {_root(word, known) for answer in answers for word in words_of(answer)}
    is_graded = not _says(level, known.non_answers) and _root(words_of(parts.label)[-1], known) in roots
    return (is_midpoint or is_graded) and rating_values([*answers, level]) is not None


def _root(word: str, known: Vocabulary) -> str:
    """Enough of a word to match "unsure" with "sure", and "apply" with "applies"."""
    return min((word.removeprefix(prefix) for prefix in sorted(known.prefixes)), key=len)[:4]


def _places(levels: Sequence[str], known: Vocabulary) -> Sequence[float] | None:
    """The places of levels that have no number of their own. What they add in brackets is dropped if need be."""
    if len(levels) > MOST_WORDED_LEVELS:
        return None
    texts = [folded(level) for level in levels]
    places = worded_places(texts, known) or band_places(texts, known) or _after_yes_or_no(texts, known)
    short = [_GLOSS.sub("", text) for text in texts]
    return places or (_places(short, known) if short != texts else None)


def _after_yes_or_no(texts: list[str], known: Vocabulary) -> Sequence[float] | None:
    """The places of levels such as "Yes, often" and "No, never", if every no comes before every yes."""
    sides = []
    rests = []
    for text in texts:
        first, *rest = re.split(r" ?[,:;] ?| - ", text, maxsplit=1)
        side = next((pair[key_of(first)] for pair in known.yes_no if key_of(first) in pair), None)
        sides.append(side)
        rests.append(rest[0] if rest and side else text)
    places = _places(rests, known) if rests != texts else None
    if places is None:
        return None
    in_order = [side for _, side in sorted(zip(places, sides)) if side]
    return places if in_order == sorted(in_order) else None


def _own_numbers(levels: list[Numbered], known: Vocabulary) -> Sequence[float] | None:
    numbers = [level.number for level in levels if level.number is not None]
    if not numbers or len(set(numbers)) < len(numbers):
        return None
    if len(numbers) < len(levels):
        return _with_worded_ends(levels, numbers, known)
    return numbers if _numbers_are_a_scale(sorted(levels), known) else None


def _numbers_are_a_scale(levels: list[Numbered], known: Vocabulary) -> bool:
    """Whether sorted levels are the points of a scale, and not the codes of categories or counts of things."""
    labels = [level.label for level in levels if level.label]
    if not labels:
        return True
    is_marked = all(level.is_marked for level in levels)
    places_of = _places if is_marked else worded_places
    places = places_of(labels, known) if 1 < len(labels) <= MOST_WORDED_LEVELS else None
    if places:
        return _is_monotone(places)
    if len(labels) < len(levels):
        # Only a scale leaves its inner points without words.
        has_both_ends = bool(levels[0].label and levels[-1].label) and levels[0].label != levels[-1].label
        if is_marked and has_both_ends:
            return True
        sides = [side_of(label, known) for label in labels]
        return None not in sides and len(set(sides)) == len(sides)
    # Some words are unknown, or tie. The ends must then be graded, and no level may be known to lie outside them.
    if not 4 <= len(labels) <= MOST_WORDED_LEVELS or not places_of([labels[0], labels[-1]], known):
        return False
    triples = [places_of([labels[0], label, labels[-1]], known) for label in labels[1:-1]]
    return any(triples) and all(_is_monotone(places) for places in triples if places)


def _is_monotone(places: Sequence[float]) -> bool:
    return len({first < second for first, second in pairwise(places)}) == 1


def _with_worded_ends(levels: list[Numbered], numbers: list[float], known: Vocabulary) -> list[float] | None:
    """The numbers of a scale whose ends, and perhaps its middle, are words alone."""
    labels = [level.label for level in levels if level.number is None]
    if len(labels) > 3 or any(level.label for level in levels if level.number is not None):
        return None
    first = min(numbers)
    last = max(numbers)
    gaps = sorted(set(range(int(first), int(last))) - set(numbers))
    if len(gaps) > len(numbers) or not all(number.is_integer() for number in numbers):
        return None
    sides = [side_of(label, known) for label in labels]
    places = worded_places(labels, known) if len(labels) > 1 else None
    if places and (len(labels) == 3 or 0 not in sides):
        is_one_sided = len(labels) == 2 and sides[0] == sides[1] is not None
        if is_one_sided:
            return None
        sides = [(-1, 0, 1)[place - 1] if len(labels) == 3 else 2 * place - 3 for place in dense_ranks(places)]
    free: dict[int | None, float] = {1: last + 1}
    if first:  # Nothing lies below 0, unless the scale has negative points.
        free[-1] = min(first - 1, 1)
    if len(gaps) == 1:
        free[0] = gaps[0]
    if len(set(sides)) < len(sides) or not free.keys() >= set(sides):
        return None
    worded = {label: free[side] for label, side in zip(labels, sides)}
    return [worded[level.label] if level.number is None else level.number for level in levels]
