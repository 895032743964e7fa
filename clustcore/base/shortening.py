"""Long names made short, but still different from each other.

A name keeps first the words that single it out among the others, then its rarest words, then what lies between them.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple

from clustcore.base.name_words import Token, common_start, tokenised
from clustcore.base.terminal import printable

LONGEST = 40  # Characters of a name.
LONGEST_WORDED = 64  # Characters of a name with its wording.
# What stands between a factor and its level, or a question and its item, from the surest to the least sure.
SEPARATORS = ("=", " - ", " – ", " — ", " [", ": ", "：", "? ", "？")
MOST_MARKS = 4  # Words that single out one name. More would not fit.


class Parted(NamedTuple):
    """A text that shares its ``stem`` with others, as the questions of a battery do."""

    stem: str
    separator: str
    item: str


def one_line(name: Any) -> str:
    """A name with single blanks, and with its control characters spelled out."""
    return printable(" ".join(str(name).split()))


def batteries(texts: Iterable[str]) -> dict[str, Parted]:
    """The parts of those texts that share a stem with another."""
    found: dict[str, Parted] = {}
    distinct = set(texts)
    for separator in SEPARATORS:
        parted = {text: Parted(*text.partition(separator)) for text in distinct if separator in text}
        parted = {text: parts for text, parts in parted.items() if parts.stem and parts.item and text not in found}
        sizes = Counter(parts.stem for parts in parted.values())
        found |= {text: parts for text, parts in parted.items() if sizes[parts.stem] > 1}
    return found


def _told_apart(texts: list[str], most: int, head: str = "", start: int = 0) -> dict[str, str]:
    """Texts that agree up to ``start``, each shown from the word at which they differ."""
    agreed = common_start(texts)
    word = re.search(r"[^\W_]{0,12}\Z", texts[0][:agreed])
    place = max(start, word.start() if word else agreed)
    head += f"{texts[0][start:place][: most // 4].rstrip()}…" if place - start > most // 4 else texts[0][start:place]
    room, groups = max(most - len(head), agreed - place + 4), defaultdict(list)
    for text in texts:
        groups[text[place:] if len(text) - place <= room else f"{text[place : place + room - 1].rstrip()}…"].append(
            text
        )
    shown: dict[str, str] = {}
    for rest, alike in groups.items():
        more = len(alike) > 1 and len(alike) < len(texts)
        shown |= _told_apart(alike, most, head, place) if more else dict.fromkeys(alike, head + rest)
    return shown


class _Selection:
    """Some of a text's words, which fit in ``most`` characters with an ellipsis for each run of the others."""

    def __init__(self, words: list[Token], most: int) -> None:
        self.words = words
        self.most = most
        self.kept: set[int] = set()
        self.length = 1

    def add(self, start: int, stop: int) -> bool:
        """Keep a run of words that are not yet kept, if they fit."""
        length = self.length + 1
        for word in self.words[start:stop]:
            length += len(word.text)
        if start == 0:
            length -= 1
        elif start - 1 in self.kept:
            length -= not self.words[start - 1].text.endswith(" ")  # A blank takes the place of the ellipsis.
        if stop in self.kept:
            length -= 1
        else:
            length -= self.words[stop - 1].text.endswith(" ") + (stop == len(self.words))
        if length > self.most:
            return False
        self.length = length
        self.kept.update(range(start, stop))
        return True

    def fill_gaps(self) -> None:
        """Put back whole runs while they fit: first the short ones between two words that are kept, then the ends."""
        places = sorted(self.kept)
        inner = [range(left + 1, right) for left, right in pairwise(places) if right > left + 1]
        for gap in [*sorted(inner, key=len), range(places[-1] + 1, len(self.words)), range(places[0])]:
            if gap:
                self.add(gap.start, gap.stop)

    def __str__(self) -> str:
        text = ""
        following = 0
        for i in sorted(self.kept):
            text = (text if i == following else f"{text.rstrip(' ,')}…") + self.words[i].text
            following = i + 1
        return text.rstrip() if following == len(self.words) else f"{text.rstrip(' ,')}…"


def _asides(text: str, words: list[Token]) -> list[bool]:
    """Whether each word is in brackets, or in an instruction beside a question."""
    if "(" not in text and "?" not in text:
        return [False] * len(words)
    asides = []
    is_instruction = "?" in text
    is_bracketed = False
    for word in reversed(words):
        if word.text.endswith((". ", "! ")) or "?" in word.text:
            is_instruction = "?" in text and "?" not in word.text
        is_bracketed |= ")" in word.text
        asides.append(is_instruction or is_bracketed)
        is_bracketed &= "(" not in word.text
    return asides[::-1]


class _Cutter:
    """Cuts each text to what the others do not say."""

    def __init__(self, texts: Collection[str], by_battery: bool = True) -> None:
        self.parted: dict[str, Parted] = {}
        self.longest_item: Counter[str] = Counter()  # By stem.
        self.done: dict[tuple[str, int, bool], str] = {}
        parts = set(texts)
        for _ in range(3 if by_battery else 0):  # An item can be the stem of further items.
            found = batteries(parts)
            self.parted |= found
            parts.difference_update(found)
            for stem, _separator, item in found.values():
                parts.update((stem, item))
                self.longest_item[stem] = max(self.longest_item[stem], len(item))
        self.words = tokenised(parts)
        self.keys = {text: {word.key for word in words} for text, words in self.words.items()}
        self.uses = Counter(chain.from_iterable(self.keys.values()))
        self.marks: defaultdict[str, list[str]] = defaultdict(list)
        self._single_out(list(parts), list(parts), MOST_MARKS)

    def _single_out(self, texts: list[str], rivals: list[str], most: int) -> None:
        """Mark each text by its word that the fewest ``rivals`` have, and go on among those: a greedy set cover."""
        uses = Counter(chain.from_iterable(self.keys[text] for text in rivals))
        by_mark = defaultdict(list)
        for text in texts:
            # A filler must rule out over twice as many as a word of substance.
            costs = {
                word.key: 2 * uses[word.key] + 0.5 if word.is_filler else uses[word.key]
                for word in self.words[text]
                if uses[word.key] < len(rivals)
            }
            if costs:
                mark = min(costs, key=costs.__getitem__)
                self.marks[text].append(mark)
                if uses[mark] > 1 and most > 1:
                    by_mark[mark].append(text)
        sharing = defaultdict(list)
        for text in rivals if by_mark else ():
            for mark in by_mark.keys() & self.keys[text]:
                sharing[mark].append(text)
        for mark, marked in by_mark.items():
            self._single_out(marked, sharing[mark], most - 1)

    def cut(self, text: str, most: int, is_stem: bool = False) -> str:
        if len(text) <= most:
            return text
        if (text, most, is_stem) not in self.done:
            short = self._stem_and_item(text, most) if text in self.parted else self._telling_words(text, most, is_stem)
            self.done[text, most, is_stem] = short or f"{text[: most // 2]}…{text[len(text) + 1 - most // 2 :]}"
        return self.done[text, most, is_stem]

    def _stem_and_item(self, text: str, most: int) -> str | None:
        """Both parts, with the stem cut alike for all its items. A factor matters more than its level."""
        stem, separator, item = self.parted[text]
        room = most - len(separator)
        if room < 14:
            return f"…{self.cut(item, most - 1)}" if most > 4 else None
        is_factor = separator == "="
        marked = sum(len(word.text) + 1 for word in self.words.get(stem, ()) if word.key in self.marks[stem])
        share = 0.65 if is_factor else min(max(0.35, (marked + 1) / room), 0.5)
        stem = self.cut(stem, max(room - self.longest_item[stem], round(share * room)), is_stem=not is_factor)
        return stem + separator + self.cut(item, room - len(stem))

    def _by_worth(self, text: str, is_stem: bool) -> list[int]:
        """The places of the words of substance, the rarest first."""
        words = self.words[text]
        telling = [i for i, word in enumerate(words) if not word.is_filler] or list(range(len(words)))
        asides = _asides(text, words)
        last = len(telling) - 1
        # A stem starts with what it asks. Elsewhere both ends tell, so words are taken from each in turn.
        ranks = [
            (self.uses[words[i].key], asides[i], place if is_stem else min(place, last - place), i)
            for place, i in enumerate(telling)
        ]
        return [rank[-1] for rank in sorted(ranks)]

    def _telling_words(self, text: str, most: int, is_stem: bool) -> str | None:
        """None for a code that shares little with the others, and is better cut in its middle."""
        words = self.words[text]
        if " " not in text:
            shared = sum(len(word.text) for word in words if self.uses[word.key] > 1)
            if 3 * shared < len(text):
                return None
        negations = [i for i, word in enumerate(words) if word.is_negation]
        marked = [i for mark in self.marks[text] for i, word in enumerate(words) if word.key == mark]
        # A piece may stop short of its word's end. A number or a letter says little without its noun, as in "route 7".
        endings = [i + 1 for i in marked if words[i].is_piece and i + 1 < len(words)]
        nouns = [i - 1 for i in marked if i and (len(words[i].key) == 1 or words[i].key.isdigit())]
        marked += endings + nouns
        selection = _Selection(words, most)
        for rank, i in enumerate(marked + self._by_worth(text, is_stem)):
            # A word would say the opposite without a negation that is near enough to bear on it.
            wanted = [j for j in [*negations, i] if i - 4 <= j <= i]
            fits = all(j in selection.kept or selection.add(j, j + 1) for j in wanted)
            if not fits and rank >= len(marked):
                break
        if not selection.kept:
            return None
        selection.fill_gaps()
        return str(selection)


def _alike(short: dict[str, str]) -> list[list[str]]:
    """The sets of texts that have one short form."""
    groups = defaultdict(list)
    for text, cut in short.items():
        groups[cut].append(text)
    return [texts for texts in groups.values() if len(texts) > 1]


def _cut_apart(texts: list[str], most: int) -> dict[str, str]:
    """The short form of each distinct text. Those that come out alike are cut again, among themselves."""
    cutter = _Cutter(texts)
    short = {text: cutter.cut(text, most) for text in texts}
    if _alike(short):
        cutter = _Cutter(texts, by_battery=False)
        short |= {text: cutter.cut(text, most) for alike in _alike(short) for text in alike}
    for alike in _alike(short):
        short |= _told_apart(alike, most)
    return short


def shortened(names: Iterable[Any], most: int = LONGEST) -> list[str]:
    """Names of about ``most`` characters at most. Those that differ stay different, if need be by a number."""
    whole = [str(name) for name in names]
    short = {name: one_line(name) for name in whole}
    if any(len(text) > most for text in short.values()):
        cuts = _cut_apart(list(dict.fromkeys(short.values())), most)
        short = {name: cuts[text] for name, text in short.items()}
    for alike in _alike(short):
        short |= {name: f"{short[name]} [{number}]" for number, name in enumerate(alike, start=1)}
    return [short[name] for name in whole]


def worth_showing(names: Iterable[Any], wording: Sequence[str] | None) -> list[str] | None:
    """Each variable's wording, or "" where it only repeats the name; None if that leaves none."""
    if wording is None:
        return None
    shown = [label if label.split() not in ([], str(name).split()) else "" for name, label in zip(names, wording)]
    return shown if any(shown) else None


def captions(names: Sequence[Any], wording: Sequence[str] | None, most: int = LONGEST_WORDED) -> list[str]:
    """Short names, each followed by as much of its wording as tells it from the others."""
    wording = worth_showing(names, wording)
    if wording is None:
        return shortened(names, most)
    heads = shortened(names, max(most // 3, 12))
    room = most - 2 - max(len(head) for head, label in zip(heads, wording) if label)
    labels = shortened(map(one_line, wording), max(room, 12))
    return [f"{head}: {label}" if label else name for name, head, label in zip(shortened(names, most), heads, labels)]
