"""Users' names as text: never mathematics, and in a font that has their script."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from clustcore.draw.sheet import current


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
