"""Text that is safe to print: it cannot steer a terminal, and the stream can encode it."""

import unicodedata
from typing import Any

JOINERS = "\u200c\u200d"  # Invisible, but a part of the spelling in Persian, in Indian scripts and in emoji.
# The signs in our own words, for a stream that lacks them. All are in cp1252, as a file opened on Windows needs.
PLAIN_SIGNS = {"²": "^2", "×": "x", "…": "..."}


def _is_shown(char: str) -> bool:
    return char.isprintable() or char in JOINERS or unicodedata.category(char) == "Zs"


def printable(value: Any) -> str:
    r"""One line, with control characters, line breaks and changes of direction spelled out.

    >>> from clustcore.base.terminal import printable
    >>> print(printable("a\x1b[2J\nb"))
    a\x1b[2J\nb
    """
    text = str(value)
    if text.isprintable():
        return text
    return "".join(char if _is_shown(char) else repr(char)[1:-1] for char in text)


def encodable(text: str, stream: Any) -> str:
    """The text, with each character that the stream's encoding lacks spelled in ASCII."""
    if text.isascii():
        return text
    encoding = getattr(stream, "encoding", None) or "utf-8"
    for sign, plain in PLAIN_SIGNS.items():
        if not sign.encode(encoding, "ignore"):
            text = text.replace(sign, plain)
    return text.encode(encoding, "backslashreplace").decode(encoding)
