"""Long names made short, but still different from each other."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

LONGEST = 40  # Characters of a name.
WORD = re.compile(r"[\W_]*[^\W_]+[\W_]*")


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


def _telling_words(text: str, most: int, uses: Counter[str]) -> str | None:
    """The words that the fewest names share, if most of the text is a stem that it has in common with others."""
    words = WORD.findall(text)
    counts = [uses[_bare(word)] for word in words]
    if 2 * sum(len(word) for word, count in zip(words, counts) if count > 1) < len(text) or len(set(counts)) == 1:
        return None

    def spelled(kept: set[int]) -> str:
        return re.sub(r"(\s*\0)+", "…", "".join(word if i in kept else "\0" for i, word in enumerate(words)))

    kept: set[int] = set()
    for i in sorted(range(len(words)), key=counts.__getitem__):
        if len(spelled(kept | {i})) > most:
            break
        kept.add(i)
    return spelled(kept) if kept else None


def _bare(word: str) -> str:
    return "".join(filter(str.isalnum, word))


def shortened(names: Iterable[Any], most: int = LONGEST) -> list[str]:
    """Names of about ``most`` characters at most. Those that differ stay different."""
    whole = [str(name) for name in names]
    texts = {name: " ".join(name.split()) for name in whole}
    groups = defaultdict(list)
    distinct = dict.fromkeys(texts.values())
    words = Counter(word for text in distinct if len(text) > most for word in set(map(_bare, WORD.findall(text))))
    for text in distinct:
        if len(text) <= most:
            groups[text].append(text)
        else:
            groups[_telling_words(text, most, words) or f"{text[: most // 2]}…{text[1 - most // 2 :]}"].append(text)
    short: dict[str, str] = {}
    for cut, alike in groups.items():
        short |= _told_apart(alike, most) if len(alike) > 1 else {alike[0]: cut}
    uses, seen, final = Counter(short[text] for text in texts.values()), Counter[str](), {}
    for name, text in texts.items():
        seen[short[text]] += 1
        final[name] = short[text] if uses[short[text]] == 1 else f"{short[text]} [{seen[short[text]]}]"
    return [final[name] for name in whole]
