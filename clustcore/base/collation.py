"""The order in which R sorts text in an English locale."""

import unicodedata

SIGNS = "\t\n _-–—,;:!?.'‘’\"“”«»()[]{}@*/\\&#%`^°+±<=>|~$£¥€"
ACCENTS = "\u0301\u0300\u0306\u0302\u030c\u030a\u0308\u030b\u0303\u0307\u0338\u0327\u0328\u0304"
LIGATURES = str.maketrans({"æ": "ae\u036f", "œ": "oe\u036f", "ø": "o\u0338", "ł": "l\u0335", "đ": "d\u0335"})


def english_order(text: str) -> tuple[list[int], list[int], str]:
    """A key that sorts signs before digits before letters, then by accent, then small before capital."""
    letters, accents = [], []
    for sign in unicodedata.normalize("NFKD", text.casefold().translate(LIGATURES)):
        if unicodedata.combining(sign):
            accents.append(ACCENTS.index(sign) + 1 if sign in ACCENTS else ord(sign))
        else:
            letters.append(SIGNS.index(sign) if sign in SIGNS else ord(sign) + 2**21 * sign.isalnum())
            accents.append(0)
    return letters, accents, text.swapcase()
