"""Long names made short, but still different from each other."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

LONGEST = 40  # Characters of a name.
# A word with the signs around it and the blank after it. "don't" and "1,000" are one word each.
WORD = re.compile(r"[\W_]*[^\W_]+(?:(?:['’]|(?<=\d)[.,](?=\d))[^\W_]+)*(?:[\W_]*\Z|(?:[^\w\s]|_)*\s*)")
# What stands between a factor and its level, or a question and its item, and the share of the room for the first part.
SEPARATORS = {"=": 0.65, " - ": 0.35, " – ": 0.35, " [": 0.35}
MOST_ITEMS = 200  # A stem with more items gets its share of the room, without a search for the longest.
# English words that frame a question, and do not say what it is about.
FILLERS_AS_TEXT = """a about all am an and any apply are around as at be been being below br by can consider could did
do does each ever feel following for from had has have how i if in indicate is it its me much my of on or please s
select state that the their there these think this to was were what when whether which will with would you your
yourself"""
FILLERS = frozenset(FILLERS_AS_TEXT.split())
CONTRACTED = (
    "ca",
    "wo",
    "do",
    "does",
    "did",
    "is",
    "are",
    "was",
    "were",
    "has",
    "have",
    "had",
    "would",
    "could",
    "should",
)
NEGATIONS = frozenset(
    ["no", "not", "never", "neither", "nor", "without", "cannot", *(f"{verb}nt" for verb in CONTRACTED)]
)


def _told_apart(texts: list[str], most: int, head: str = "", start: int = 0) -> dict[str, str]:
    """Texts that agree up to ``start``, each shown from the word at which they differ."""
    agreed = next((i for i, signs in enumerate(zip(*texts)) if len(set(signs)) > 1), min(map(len, texts)))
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


def _bare(word: str) -> str:
    return "".join(filter(str.isalnum, word))


def _spelled(words: list[str], kept: set[int]) -> str:
    """The ``kept`` words, with an ellipsis for each run of others."""
    return re.sub(r"(\s*\0)+", "…", "".join(word if i in kept else "\0" for i, word in enumerate(words)))


def _is_filler(words: list[str], i: int) -> bool:
    bare = _bare(words[i])
    is_label = i > 0 and len(bare) == 1 and bare.isupper()  # As in "Lottery A".
    return bare.lower() in FILLERS and not is_label


def _negations_before(words: list[str], i: int) -> set[int]:
    """Those near enough to bear on word i, which would say the opposite without them."""
    return {j for j in range(max(i - 4, 0), i) if _bare(words[j]).lower() in NEGATIONS}


def _in_question(words: list[str]) -> list[bool]:
    """Whether each word is in a sentence that ends with a question mark."""
    asked = []
    is_question = False
    for word in reversed(words):
        if re.search(r"[.?!]\s|\?\Z", word):
            is_question = "?" in word
        asked.append(is_question)
    return asked[::-1]


def _with_gaps_filled(words: list[str], kept: set[int], most: int) -> set[int]:
    """Put back whole runs of words while they fit: first the short ones between two that are kept, then the ends."""
    inner = [range(left + 1, right) for left, right in pairwise(sorted(kept))]
    for gap in [*sorted(inner, key=len), range(max(kept) + 1, len(words)), range(min(kept))]:
        if len(_spelled(words, kept.union(gap))) <= most:
            kept = kept.union(gap)
    return kept


class _Cutter:
    """Cuts each text to what the others do not say. A battery of questions shares a stem, before a separator."""

    def __init__(self, texts: Iterable[str]) -> None:
        self.items: defaultdict[tuple[str, str], set[str]] = defaultdict(set)  # By stem and separator.
        self.done: dict[tuple[str, int, bool], str] = {}
        parts: set[str] = set()
        for text in texts:
            for separator in SEPARATORS:
                stem, _, item = text.partition(separator)
                if stem and item:
                    self.items[stem, separator].add(item)
                    parts.add(item)
                    text = stem
            parts.add(text)
        self.uses = Counter(word for part in parts for word in set(map(_bare, WORD.findall(part))))

    def cut(self, text: str, most: int, is_stem: bool = False) -> str:
        if len(text) <= most:
            return text
        if (text, most, is_stem) not in self.done:
            short = self._stem_and_item(text, most) or self._telling_words(text, most, is_stem)
            self.done[text, most, is_stem] = short or f"{text[: most // 2]}…{text[1 - most // 2 :]}"
        return self.done[text, most, is_stem]

    def _stem_and_item(self, text: str, most: int) -> str | None:
        """Both parts, with the stem cut alike for all its items."""
        for separator, stem_share in SEPARATORS.items():
            stem, _, item = text.partition(separator)
            items = self.items.get((stem, separator), set())
            room = most - len(separator)
            if item and len(items) > 1 and room >= 14:
                longest = max(map(len, items)) if len(items) <= MOST_ITEMS else room
                stem = self.cut(stem, max(room - longest, round(stem_share * room)), is_stem=separator != "=")
                return stem + separator + self.cut(item, room - len(stem))
        return None

    def _telling_words(self, text: str, most: int, is_stem: bool) -> str | None:
        """The words of substance that the fewest texts share; None for a code that is better cut in its middle."""
        words = WORD.findall(text)
        counts = [self.uses[_bare(word)] for word in words]
        shared = sum(len(word) for word, count in zip(words, counts) if count > 1)
        if " " not in text and (2 * shared < len(text) or len(set(counts)) == 1):
            return None
        telling = [i for i in range(len(words)) if not _is_filler(words, i)] or list(range(len(words)))
        asked = _in_question(words)
        # A stem starts with what it asks. Elsewhere both ends tell, so words are taken from each in turn.
        depth = {i: place if is_stem else min(place, len(telling) - 1 - place) for place, i in enumerate(telling)}
        kept: set[int] = set()
        for i in sorted(telling, key=lambda i: (counts[i], not asked[i], depth[i])):
            more = kept | {i} | _negations_before(words, i)
            if len(_spelled(words, more)) > most:
                break
            kept = more
        return _spelled(words, _with_gaps_filled(words, kept, most)) if kept else None


def shortened(names: Iterable[Any], most: int = LONGEST) -> list[str]:
    """Names of about ``most`` characters at most. Those that differ stay different."""
    whole = [str(name) for name in names]
    texts = {name: " ".join(name.split()) for name in whole}
    distinct = dict.fromkeys(texts.values())
    cutter = _Cutter(distinct if any(len(text) > most for text in distinct) else ())
    groups = defaultdict(list)
    for text in distinct:
        groups[cutter.cut(text, most)].append(text)
    short: dict[str, str] = {}
    for cut, alike in groups.items():
        short |= _told_apart(alike, most) if len(alike) > 1 else {alike[0]: cut}
    uses, seen, final = Counter(short[text] for text in texts.values()), Counter[str](), {}
    for name, text in texts.items():
        seen[short[text]] += 1
        final[name] = short[text] if uses[short[text]] == 1 else f"{short[text]} [{seen[short[text]]}]"
    return [final[name] for name in whole]
