"""Users' names as text: short but still different, never mathematics, and in a font that has their script."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from clustcore.draw.sheet import current

LONGEST = 40  # Characters of a name.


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


def shortened(names: Iterable[Any], most: int = LONGEST) -> list[str]:
    """Names of about ``most`` characters at most. Those that differ stay different."""
    whole = [str(name) for name in names]
    texts = {name: " ".join(name.split()) for name in whole}
    groups = defaultdict(list)
    for text in dict.fromkeys(texts.values()):
        groups[text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"].append(text)
    short: dict[str, str] = {}
    for cut, alike in groups.items():
        short |= _told_apart(alike, most) if len(alike) > 1 else {alike[0]: cut}
    uses, seen, final = Counter(short[text] for text in texts.values()), Counter[str](), {}
    for name, text in texts.items():
        seen[short[text]] += 1
        final[name] = short[text] if uses[short[text]] == 1 else f"{short[text]} [{seen[short[text]]}]"
    return [final[name] for name in whole]


@cache
def _characters(path: str) -> frozenset[int]:
    from matplotlib.ft2font import FT2Font

    try:
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()


@cache
def _families_for(wanted: frozenset[int]) -> tuple[list[str], frozenset[int]]:
    """Installed fonts that have these characters between them, and the characters that none has."""
    from matplotlib.font_manager import fontManager

    plain = [font for font in fontManager.ttflist if font.style == "normal" and font.weight in (400, "normal")]
    fonts = sorted(
        (font for font in plain if "Last Resort" not in font.name), key=lambda f: ("Sans" not in f.name, f.name)
    )
    families = []
    while wanted and fonts:
        best = max(fonts, key=lambda font: len(wanted & _characters(font.fname)))
        if not wanted & _characters(best.fname):
            break
        families.append(best.name)
        wanted -= _characters(best.fname)
    return families, wanted


def plain(texts: Sequence[str]) -> dict[str, Any]:
    """The properties with which matplotlib draws these texts as they are."""
    from matplotlib import rcParams
    from matplotlib.font_manager import FontProperties, findfont

    foreign = {ord(sign) for text in texts if not text.isascii() for sign in text if sign.isprintable()}
    if not foreign or not (foreign := foreign - _characters(findfont(FontProperties()))):
        return {"parse_math": False}
    families, lacking = _families_for(frozenset(foreign))
    current().unwritable.update(map(chr, lacking))
    return {"parse_math": False, "fontfamily": [*rcParams["font.family"], *families]}
