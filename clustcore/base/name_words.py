"""The words of long names, also where no blanks part them, and which of them say little."""

import re
import string
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import chain
from typing import NamedTuple

LONGEST_WORD = 16  # In widths of a letter. A longer run without blanks is parted at its signs and capitals.
LONGEST_COMPOUND = 30  # Characters. A longer run of letters is no single word, even in German.
LEAST_SHARED = 12  # Runs that start or end alike for so many letters do not do so by chance.
PIECE = 4  # Characters that stand in for a word where nothing marks the words.
SIGNS = string.punctuation + " …“”‘’«»¿¡、。，：；？！（）「」【】"
# After signs, but not within "don't" or "1,000"; and in camelCase.
JOINT = re.compile(r"(?<=[-_/|:;=)\]、。，：；？！）」】])(?=[^\W_])|(?<=[.,])(?=[^\W\d_])|(?<=[a-z\d])(?=[A-Z][a-z])")
# English words that frame a question, and do not say what it is about.
FILLERS_AS_TEXT = """a about all am an and any apply are around as at be been being below br by can consider could did
do does each etc ever feel following for from had has have how i if in indicate is it its me much my of on or please s
select state than that the their there these they think this to was were what when whether which who will with would
you your yourself"""
FILLERS = frozenset(FILLERS_AS_TEXT.split())
NEGATIONS = frozenset(["no", "not", "never", "neither", "nor", "without", "cannot"])


class Token(NamedTuple):
    """A word of a name."""

    text: str  # With the signs around it, and the blank after it.
    key: str  # What is compared with the words of other names.
    is_filler: bool = False
    is_negation: bool = False
    is_piece: bool = False  # Cut from a run in which nothing marks the words.


def width(text: str) -> int:
    """The room that a text takes, in letters. A character of Chinese, Japanese or Korean takes two."""
    if text.isascii():
        return len(text)
    return len(text) + sum(unicodedata.east_asian_width(char) in "WF" for char in text)


def common_start(texts: list[str]) -> int:
    """How many characters the texts begin with alike."""
    first = min(texts)
    return next((i for i, (a, b) in enumerate(zip(first, max(texts))) if a != b), len(first))


def _token(text: str) -> Token:
    key = text.strip(SIGNS) or text.strip()
    lower = key.lower()
    is_filler = (lower in FILLERS and key != "A") or not key.strip(SIGNS)  # "Lottery A" needs its letter.
    return Token(text, key, is_filler, lower in NEGATIONS or lower.endswith(("n't", "n’t")))


def _shared_starts(runs: Iterable[str]) -> dict[str, int]:
    """The length of the start that a run shares with all that begin like it, for those that go on after it."""
    alike = defaultdict(list)
    for run in runs:
        alike[run[: LEAST_SHARED if run.isascii() else LEAST_SHARED // 2]].append(run)
    lengths: dict[str, int] = {}
    for group in alike.values():
        if len(group) > 1:
            length = common_start(group)
            lengths |= {run: length for run in group if len(run) > length}
    return lengths


def _phrases(runs: set[str], rounds: int = 6) -> dict[str, list[str]]:
    """Each run, parted where it stops agreeing with another. Each round parts it once."""
    if not rounds or not runs:
        return {run: [run] for run in runs}
    places = {run[::-1]: len(run) - length for run, length in _shared_starts(run[::-1] for run in runs).items()}
    places |= _shared_starts(runs)
    halves = {run: [run[: places[run]], run[places[run] :]] if run in places else [run] for run in runs}
    finer = _phrases(set(chain.from_iterable(halves.values())), rounds - 1 if places else 0)
    return {run: [phrase for half in halves[run] for phrase in finer[half]] for run in runs}


def _pieces(phrase: str) -> list[Token]:
    """Their keys are their phrase's own, since a few letters that recur elsewhere mean nothing."""
    return [Token(phrase[i : i + PIECE], f"{i} {phrase}", is_piece=True) for i in range(0, len(phrase), PIECE)]


def tokenised(texts: Collection[str]) -> dict[str, list[Token]]:
    """The words of each text, which must have single blanks. The last word gets a blank too."""
    runs = set(chain.from_iterable(map(str.split, texts)))
    parts = {run: JOINT.split(run) if width(run) > LONGEST_WORD else [run] for run in runs}
    distinct = set(chain.from_iterable(parts.values()))
    tokens = {part: [_token(part)] for part in distinct}
    phrases = _phrases({part for part in distinct if len(part) > LONGEST_COMPOUND or width(part) > len(part) + PIECE})
    # A run of ASCII that shares nothing is a code, and stays whole.
    phrases = {part: own for part, own in phrases.items() if len(own) > 1 or not part.isascii()}
    pieces = {phrase: _pieces(phrase) for phrase in set(chain.from_iterable(phrases.values()))}
    tokens |= {part: [piece for phrase in own for piece in pieces[phrase]] for part, own in phrases.items()}
    of_run = {}
    for run in runs:
        *first, last = chain.from_iterable(tokens[part] for part in parts[run])
        of_run[run] = [*first, Token(f"{last.text} ", *last[1:])]
    return {text: [token for run in text.split() for token in of_run[run]] for text in texts}
