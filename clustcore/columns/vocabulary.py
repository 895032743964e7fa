"""The files of rating words, as tables to look phrases up in. The top of ``words/en.txt`` explains their format."""

import html
import os
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache
from itertools import product
from pathlib import Path

from clustcore.base.advice import Refusal

SETTING = "CLUSTVAR_WORDS"
DAYS = {"minute": 1 / 1440, "hour": 1 / 24, "day": 1, "week": 7, "month": 365 / 12, "year": 365}
MULTIPLIERS = {"thousand": 1e3, "million": 1e6}
BAND_WORDS = ("below", "above", "link", "every", "nothing", *MULTIPLIERS, *DAYS)
GAP = "..."

Words = tuple[str, ...]
Span = tuple[float, float]

_TAG = re.compile(r"</?[a-zA-Z][^<>]*>")
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
_GENDER = re.compile(r"(?<=[^\W\d]{3})(?: ?\((?:[nlvs]?e|[aoe]?s|[aorn])\)|·[a-z]{1,3}|[./-]e\b|/(?:[ao]s?|in)\b)")
_APOSTROPHES = str.maketrans(dict.fromkeys("'’‘`´ʼ\u00ad\u200b\ufeff") | dict.fromkeys("–—−‐‑‒―﹘﹣－", "-"))
# A sign is kept, since "Good+" is not "Good".
_WORD = re.compile(r"[^\W\d_]+|\d+|[+<>]|-$")


def folded(text: str) -> str:
    """A text in lower case, without markup, accents, apostrophes, gender endings or extra spaces."""
    text = html.unescape(_TAG.sub(" ", text)).translate(_APOSTROPHES)
    letters = unicodedata.normalize("NFKD", _CAMEL_CASE.sub(" ", text).casefold())
    text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    # Germans without umlauts write "ue" for "ü", which has just become "u".
    text = re.sub(r"(?<=[aou])e+", "", _GENDER.sub("", text))
    return " ".join(text.split())


@lru_cache(maxsize=4096)
def words_of(text: str) -> Words:
    """The folded words of a text."""
    return tuple(_WORD.findall(folded(text)))


def key_of(text: str) -> str:
    """What all spellings of a phrase share, so that "Some times" is "sometimes"."""
    return joined(words_of(text))


def joined(words: Words) -> str:
    """Words without their spaces. Initials keep them, since "k.A." is not "ka"."""
    return (" " if all(len(word) == 1 for word in words) else "").join(words)


@dataclass
class Vocabulary:
    """What the files say. A phrase is kept as its `key_of`, except in ``opposites``."""

    scales: list[dict[str, int]] = field(default_factory=list)
    ranks: dict[str, dict[str, Span]] = field(default_factory=dict)  # By phrase, then by ladder.
    before_gaps: set[str] = field(default_factory=set)
    midpoints: set[str] = field(default_factory=set)
    midpoint_patterns: list[re.Pattern[str]] = field(default_factory=list)
    prefixes: set[str] = field(default_factory=set)
    opposites: set[tuple[Words, Words]] = field(default_factory=set)
    joiners: set[str] = field(default_factory=set)
    bands: dict[str, list[str]] = field(default_factory=dict)
    yes_no: list[dict[str, int]] = field(default_factory=list)
    non_answers: set[str] = field(default_factory=set)
    non_answers_or_levels: set[str] = field(default_factory=set)

    def add(self, section: str, line: str) -> None:
        """Take in one line of a file. A ValueError says what is wrong with it."""
        lists = {
            "prefixes": self.prefixes,
            "or": self.joiners,
            "no answer": self.non_answers,
            "no answer or level": self.non_answers_or_levels,
        }
        if section in lists:
            lists[section].update(map(key_of, _phrases(line)))
        elif section == "scales":
            self.scales.append(_places(line))
        elif section == "yes and no":
            self.yes_no.append(_places("<".join(_two_sides(line, "<", "no < yes"))))
        elif section == "opposites":
            sides = [map(words_of, _phrases(side)) for side in _two_sides(line, "<", "low < high")]
            self.opposites.update(product(sides[0], sides[1]))
        elif section == "midpoints":
            self._add_midpoints(line)
        elif section == "bands":
            self._add_band_words(line)
        elif section.startswith("ladder "):
            self._add_rank(section.removeprefix("ladder "), line)
        else:
            raise ValueError("put it under the heading of a known section, such as [scales]")

    def _add_midpoints(self, line: str) -> None:
        for phrase in _phrases(line):
            if GAP in phrase:
                parts = ["".join(f" {re.escape(word)}" for word in words_of(part)) for part in phrase.split(GAP)]
                self.midpoint_patterns.append(re.compile(r"(?: \S+)*".join(parts)))
            else:
                self.midpoints.add(key_of(phrase))

    def _add_band_words(self, line: str) -> None:
        meaning, phrases = _two_sides(line, "=", "meaning = phrases")
        symbols = meaning.split()
        if not all(symbol in BAND_WORDS or re.fullmatch(r"\d+(\.\d+)?", symbol) for symbol in symbols):
            raise ValueError(f"make the meaning of numbers and of {', '.join(BAND_WORDS)}")
        for phrase in _phrases(phrases):
            self.bands.setdefault(key_of(phrase), [symbol for symbol in symbols if symbol != "nothing"])

    def _add_rank(self, ladder: str, line: str) -> None:
        rank, phrases = _two_sides(line, "=", "rank = phrases")
        if not re.fullmatch(r"-?\d+(\.\d+)?( to -?\d+(\.\d+)?)?", rank):
            raise ValueError("give the rank as a number, or as a span such as 4 to 5")
        ends = [float(end) for end in rank.split(" to ")]
        for phrase in _phrases(phrases):
            parts = [key_of(part) for part in phrase.split(GAP)]
            self.before_gaps.update(parts[:-1])
            spans = self.ranks.setdefault(GAP.join(parts), {})
            known = [*ends, *spans.get(ladder, ())]
            spans[ladder] = (min(known), max(known))


def vocabulary() -> Vocabulary:
    """The user's words, from the files and folders in ``CLUSTVAR_WORDS``, and then ours. Each file is read once."""
    return _read(os.environ.get(SETTING, ""))


@cache
def _read(setting: str) -> Vocabulary:
    known = Vocabulary()
    places = [Path(name).expanduser() for name in setting.split(os.pathsep) if name]
    for place in [*places, Path(__file__).with_name("words")]:
        paths = sorted(place.glob("*.txt")) if place.is_dir() else [place]
        if not paths:
            raise Refusal(f"{SETTING} names the folder {str(place)!r}, which has no .txt file. Add one, or unset it.")
        for path in paths:
            for number, section, line in _lines(path):
                try:
                    known.add(section, line)
                except ValueError as error:
                    raise Refusal(f"{SETTING}: cannot read line {number} of {str(path)!r}: {error}.") from None
    return known


def _lines(path: Path) -> Iterator[tuple[int, str, str]]:
    """The number, section and text of each line, with the lines that continue it."""
    try:
        text = path.read_text("utf-8-sig")
    except (OSError, UnicodeDecodeError) as error:
        reason = error.strerror if isinstance(error, OSError) else "it is not in UTF-8"
        raise Refusal(
            f"{SETTING}: cannot read {str(path)!r} ({reason}). Name a UTF-8 text file, or a folder."
        ) from None
    section = ""
    pending = ""
    lines = [line.partition("#")[0].strip() for line in text.splitlines()]
    # The blank line at the end closes one that was left open.
    for number, line in enumerate([*lines, ""], 1):
        heading = re.fullmatch(r"\[(.*)\]", line)
        if not heading:
            pending += f" {line}"
        if not line.endswith((",", "<")):
            if pending.strip():
                yield number, section, pending.strip()
            pending = ""
        if heading:
            section = " ".join(heading[1].lower().split())


def _phrases(text: str) -> list[str]:
    """The phrases between commas, with every choice in brackets spelled out."""
    phrases: list[str] = []
    for pattern in filter(str.strip, text.split(",")):
        pieces = re.split(r"\(([^()]*)\)", pattern)
        if re.search(r"[()|]", "".join(pieces[::2])):
            raise ValueError("write choices as (one|other), with no comma or bracket inside")
        phrases += map("".join, product(*(piece.split("|") for piece in pieces)))
    if not phrases or not all(map(key_of, phrases)):
        raise ValueError("give each phrase a word")
    return phrases


def _two_sides(line: str, mark: str, form: str) -> list[str]:
    sides = [side.strip() for side in line.split(mark)]
    if len(sides) != 2 or not all(sides):
        raise ValueError(f"write it as {form!r}")
    return sides


def _places(line: str) -> dict[str, int]:
    """The place, from 1, of each phrase of a scale."""
    if "<" not in line:
        raise ValueError("write it as 'low < middle < high'")
    places: dict[str, int] = {}
    for place, step in enumerate(line.split("<"), 1):
        for phrase in _phrases(step):
            if places.setdefault(key_of(phrase), place) != place:
                raise ValueError(f"give {phrase.strip()!r} one place only")
    return places
