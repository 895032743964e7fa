"""The order of levels in words: from a listed scale, or from the ranks of their phrases on one ladder.

A level is a ranked *phrase* and a *stem*, which is its other words: "trifft eher nicht zu" is "eher nicht" and
"trifft zu". The levels of a rating share one stem, or on the ladder of degree a stem and its opposite.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

from clustcore.columns.vocabulary import GAP, Span, Vocabulary, Words, key_of, words_of

DEGREE = "degree"
PLAIN = 6.0  # The rank of a stem alone: above "somewhat", and below "very".
OUTER = 7.0  # From this rank on, a phrase can be the end of a scale.
MOST_WORDS = 20


@dataclass(frozen=True)
class Parse:
    """One way to read a level."""

    ladder: str
    phrase: str
    stem: Words
    span: Span


def worded_places(levels: Sequence[str], known: Vocabulary) -> list[int] | None:
    """Each level's place from 1, or None if the order is unknown or in doubt."""
    keys = [key_of(level) for level in levels]
    scales = _scales_with(keys, known)
    if not scales:
        return _ladder_places(levels, known)
    usual = _usual_places(keys, scales)
    orders = {tuple(dense_ranks([scale[key] for key in keys])) for scale in scales}
    if usual and max(usual) == len(keys):
        return usual
    if len(orders) > 1:
        return None
    order = list(orders.pop())
    composed = usual or _ladder_places(levels, known)
    return composed if composed and dense_ranks(composed) == order else order


def may_be_graded(level: str, known: Vocabulary) -> bool:
    """Whether a level has a number, a place on a listed scale, or a ranked phrase."""
    key = key_of(level)
    return any(map(str.isdigit, key)) or bool(_scales_with([key], known)) or len(_parses(level, known)) > 1


def stops_short(levels: Sequence[str], known: Vocabulary) -> bool:
    """Whether the levels are on listed scales, but have both ends of none."""
    keys = [key_of(level) for level in levels]
    scales = _scales_with(keys, known)
    return bool(scales) and not any({1, max(scale.values())} <= {scale[key] for key in keys} for scale in scales)


def side_of(level: str, known: Vocabulary) -> int | None:
    """-1 if a level by itself is the low end of a scale, 1 if the high end, 0 if the middle; else None."""
    parses = [parse for parse in _parses(level, known) if parse.ladder == DEGREE or not parse.stem]
    shortest = min((len(parse.stem) for parse in parses), default=0)
    sides = set()
    for parse in parses:
        if len(parse.stem) > shortest:
            continue
        low, high = _mirrored(parse.span) if parse.span[0] > 0 and _low_poles(parse.stem, known) else parse.span
        if low >= OUTER or high <= -OUTER or low == high == 0:
            sides.add((low > 0) - (high < 0))
    return sides.pop() if len(sides) == 1 else None


def dense_ranks(values: Sequence[float]) -> list[int]:
    """The ranks from 1 of distinct values."""
    return [sorted(values).index(value) + 1 for value in values]


def _scales_with(keys: list[str], known: Vocabulary) -> list[dict[str, int]]:
    """The listed scales on which each key has a place of its own."""
    holding = (scale for scale in known.scales if all(key in scale for key in keys))
    return [scale for scale in holding if len({scale[key] for key in keys}) == len(keys)]


def _usual_places(keys: list[str], scales: list[dict[str, int]]) -> list[int] | None:
    """The places on the scale that the keys fill, or else on the first of which they are a run, or four of five."""
    for scale in sorted(scales, key=lambda scale: max(scale.values()) != len(keys)):
        places = [scale[key] for key in keys]
        # With more gaps, a shorter scale that is not listed is likelier than so many levels that nobody chose.
        # So it is if the gap is the middle, which many surveys do not offer.
        if max(places) - min(places) < len(keys) or ((len(keys), max(scale.values())) == (4, 5) and 3 in places):
            return places
    return None


def _parses(level: str, known: Vocabulary) -> list[Parse]:
    words = words_of(level)
    if not 0 < len(words) <= MOST_WORDS:
        return []
    spaced = "".join(f" {word}" for word in words)
    if key_of(level) in known.midpoints or any(pattern.fullmatch(spaced) for pattern in known.midpoint_patterns):
        parses = [Parse(DEGREE, spaced, (), (0, 0))]
    else:
        parses = []
    for phrase, stem in _splits(words, known):
        parses += [Parse(ladder, phrase, stem, span) for ladder, span in known.ranks.get(phrase, {}).items()]
    for cut in range(1, len(words)):
        if words[cut] in known.joiners:
            parses += _either(words[:cut], words[cut + 1 :], known)
        elif "/" in level:
            parses += _either(words[:cut], words[cut:], known)
    return [*parses, Parse(DEGREE, "", words, (PLAIN, PLAIN))]


def _either(before: Words, after: Words, known: Vocabulary) -> Iterator[Parse]:
    """The readings of a level such as "Never or rarely true", which spans both phrases."""
    first = known.ranks.get("".join(before), {})
    for stop in range(1, len(after) + 1):
        second = known.ranks.get("".join(after[:stop]), {})
        for ladder in sorted(first.keys() & second.keys()):
            ends = first[ladder] + second[ladder]
            yield Parse(ladder, "".join(before + after[:stop]), after[stop:], (min(ends), max(ends)))


def _splits(words: Words, known: Vocabulary) -> Iterator[tuple[str, Words]]:
    """Every run of words, or pair of runs around a gap, with the words that it leaves."""
    for start, stop in combinations(range(len(words) + 1), 2):
        phrase = "".join(words[start:stop])
        yield phrase, words[:start] + words[stop:]
        if phrase in known.before_gaps:
            for resume, end in combinations(range(stop + 1, len(words) + 1), 2):
                yield phrase + GAP + "".join(words[resume:end]), words[:start] + words[stop:resume] + words[end:]


def _ladder_places(levels: Sequence[str], known: Vocabulary) -> list[int] | None:
    options = [_parses(level, known) for level in levels]
    if not all(options):
        return None
    found: dict[int, list[list[int] | None]] = {}
    for ladder, high, low in _frames(options, known):
        chosen = [_fitting(parses, ladder, high, low) for parses in options]
        parses = [parse for parse in chosen if parse]
        if len(parses) == len(levels) and _grades_a_stem(parses):
            left_over = sum(len(parse.stem) for parse in parses)
            found.setdefault(left_over, []).append(_places(parses, low, known))
    # The readings that understand most words decide. If they tie two levels, a poorer reading must not part them.
    best = [places for places in found[min(found)] if places] if found else []
    return best[0] if len({tuple(dense_ranks(places)) for places in best}) == 1 else None


def _frames(options: list[list[Parse]], known: Vocabulary) -> Iterator[tuple[str, Words, Words]]:
    """Each ladder with a stem that counts upwards and one that counts downwards. Either can be empty."""
    for ladder, stem in dict.fromkeys((parse.ladder, parse.stem) for parses in options for parse in parses):
        if ladder != DEGREE:
            yield ladder, stem, ()
    parses = [parse for parses in options for parse in parses if parse.ladder == DEGREE]
    has_midpoint = any(parse.span == (0, 0) for parse in parses)
    negated = {parse.stem for parse in parses if parse.span[1] < 0}
    stems = list(dict.fromkeys(parse.stem for parse in parses))
    # A level that needs a stem has one of the two, which keeps the pairs to try few.
    needy = next(
        (parses for parses in options if all(parse.stem for parse in parses if parse.ladder == DEGREE)), parses
    )
    for stem in stems:
        # "Very dissatisfied" is low even if nobody is satisfied, but "Very difficult" tops a scale of difficulty.
        is_half = has_midpoint or len(options) == 2
        is_low = stem not in negated and any(is_half or _negates(*pole, known) for pole in _low_poles(stem, known))
        yield (DEGREE, (), stem) if is_low else (DEGREE, stem, ())
    for stem in dict.fromkeys(parse.stem for parse in needy if parse.stem):
        for other in filter(None, stems):
            if _opposed(stem, other, known):
                yield DEGREE, other, stem
            elif _opposed(other, stem, known):
                yield DEGREE, stem, other


def _low_poles(stem: Words, known: Vocabulary) -> list[tuple[Words, Words]]:
    """The listed opposites whose low side is in the stem."""
    runs = {stem[start:stop] for start, stop in combinations(range(len(stem) + 1), 2)}
    return [(low, high) for low, high in known.opposites if low in runs]


def _negates(low: Words, high: Words, known: Vocabulary) -> bool:
    """Whether ``low`` is ``high`` with a negative prefix."""
    negative = "".join(low)
    positive = "".join(high)
    return negative.endswith(positive) and negative.removesuffix(positive) in known.prefixes


def _opposed(low: Words, high: Words, known: Vocabulary) -> bool:
    """Whether two stems are the same but for a pair of opposites."""
    while low and high:
        for end in range(min(len(low), len(high))):
            if low[len(low) - end :] != high[len(high) - end :]:
                break
            pair = (low[: len(low) - end], high[: len(high) - end])
            if pair in known.opposites or _negates(*pair, known):
                return True
        if low[0] != high[0]:
            break
        low = low[1:]
        high = high[1:]
    return False


def _mirrored(span: Span) -> Span:
    return -span[1], -span[0]


def _fitting(parses: list[Parse], ladder: str, high: Words, low: Words) -> Parse | None:
    """A level's reading with these stems, with the rank's sign changed for the low one."""
    fits = []
    for parse in parses:
        if parse.ladder != ladder:
            continue
        if parse.stem == high or (not parse.stem and (not low or parse.span[0] <= 0)):
            # Beside the low stem alone, "Very" says nothing of its side.
            if high or not low or parse.span == (0, 0):
                fits.append(parse)
        elif low and parse.stem == low and parse.span[0] > 0:
            fits.append(replace(parse, span=_mirrored(parse.span)))
    # "Fair" is the stem in a scale of fairness, and a midpoint elsewhere.
    return max(fits, key=lambda parse: len(parse.stem), default=None)


def _grades_a_stem(parses: list[Parse]) -> bool:
    """False if the stem may be any word, as in "None" and "High school", or "Married" and "Not married"."""
    with_stem = sum(bool(parse.stem) for parse in parses)
    if len(parses) == 2 and all(parse.ladder == DEGREE and abs(parse.span[0]) == PLAIN for parse in parses):
        return False
    # "Not at all", "Somewhat" and "Very useful" leave no doubt.
    return with_stem != 1 or (len(parses) > 2 and all(parse.ladder == DEGREE and parse.phrase for parse in parses))


def _places(parses: list[Parse], low: Words, known: Vocabulary) -> list[int] | None:
    spans = sorted(parse.span for parse in parses)
    if any(first[1] >= second[0] for first, second in pairwise(spans)):
        return None
    if parses[0].ladder == DEGREE and _midpoint_in_doubt(parses):
        return None
    order = [spans.index(parse.span) + 1 for parse in parses]
    if low:
        both_sides = sorted({*spans, *map(_mirrored, spans)})
        one_side = max(sum(span[0] > 0 for span in spans), sum(span[1] < 0 for span in spans))
        is_symmetric = len(both_sides) // 2 == one_side
        if is_symmetric and ((0, 0) in spans or len(both_sides) == len(spans) + 1):
            return [both_sides.index(parse.span) + 1 for parse in parses]
        return order
    phrases = [parse.phrase for parse in parses]
    usual = _usual_places(phrases, _scales_with(phrases, known))
    return usual if usual and dense_ranks(usual) == order else order


def _midpoint_in_doubt(parses: list[Parse]) -> bool:
    """Whether a weak level may lie below the midpoint: "Not at all", "Slightly", "Neutral", "Very", "Extremely"."""
    middle = [parse for parse in parses if parse.span == (0, 0)]
    below = [parse.span for parse in parses if parse.span[1] < 0]
    above = [parse.span for parse in parses if parse.span[0] > 0]
    # "Neither X nor Y" names its two sides.
    if not middle or not below or not above or len(middle[0].phrase.split()) > 3:
        return False
    return len(above) > len(below) + 1 and min(above)[0] <= 3 and max(below)[1] <= -PLAIN
