"""The encoding of a text file."""

import codecs
import re
from collections import Counter

from clustcore.base.advice import Advice, Argument, ArgumentName, Caution, Refusal
from clustcore.base.checks import warn
from clustcore.files.compression import InputFile

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
LATIN = ["cp1252", "cp1250", "cp1254", "cp1257", "mac_roman", "cp850"]
OTHERS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949"]
WORD = re.compile(rb"(?<![^\x00-\x2f;|])[^\x00-\x2f;|\x80-\xff]*+[\x80-\xff][^\x00-\x2f;|]*")
ASCII = bytes(range(128))
NOT_TEXT = Advice.of(
    "This is not a text table, nor in another format that can be read. Save it as CSV, or pass ",
    Argument("encoding"),
    ".",
)

STRAYS = "clustvar-cp1252"


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(STRAYS, _as_cp1252)


def check_encoding(encoding: str | None) -> None:
    try:
        "a".encode(encoding or "utf-8")
    except (LookupError, TypeError):
        raise Refusal.of(
            ArgumentName("encoding"), f" must be the name of one, such as 'cp1250', not {encoding!r}."
        ) from None


def find_encoding(source: InputFile, given: str | None) -> tuple[str, str]:
    """An encoding and error handler that read the whole file. A guessed code page comes with a warning."""
    encoding = given or _marked(source.start)
    check_encoding(encoding)
    line = _first_bad_line(source, encoding or "utf-8")
    if line is None:
        return encoding or "utf-8", "strict"
    if encoding:
        raise Refusal.of(
            f"The file cannot be read as {encoding} (line {line}). Pass another ", Argument("encoding"), "."
        )
    return _guess_code_page(source, line)


def _marked(start: bytes) -> str | None:
    for mark, encoding in MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > 2 * min(even, odd) + len(start) // 8 and b"\0\0\0" not in start:
        return "utf-16-be" if even > odd else "utf-16-le"
    if 0 in start.rstrip(b"\0"):
        raise Refusal(NOT_TEXT)
    return None


def _first_bad_line(source: InputFile, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for block in source.blocks():
            if encoding != "utf-8" or not block.isascii() or decoder.getstate()[0]:
                decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeError:
        line = 1
        decoder = codecs.getincrementaldecoder(encoding)("replace")
        for block in source.blocks():
            try:
                before, bad, _ = decoder.decode(block).partition("\ufffd")
            except UnicodeError:  # UTF-16 without its mark.
                break
            line += before.count("\n") or before.count("\r")
            if bad:
                break
        return line
    return None


def _reads(word: bytes, encoding: str) -> bool:
    return "\ufffd" not in word.decode(encoding, "replace")


def _foreign_words(source: InputFile) -> list[bytes]:
    words: dict[bytes, None] = {}
    rest = b""
    for block in source.blocks():
        lines, _, rest = (rest + block).rpartition(b"\n")
        if not lines.isascii():
            words |= dict.fromkeys(WORD.findall(lines))
    return list(words | dict.fromkeys(WORD.findall(rest)))


def _oddities(text: str) -> int:
    """Symbols between letters, and capitals after small letters: the signs of a wrong code page."""
    return sum(
        not b.isascii()
        and a.isalpha()
        and c.isalpha()
        and b not in "’´–·"
        and (not b.isalpha() or a.islower() > b.islower())
        for a, b, c in zip(text, text[1:], text[2:])
    )


def _guess_code_page(source: InputFile, line: int) -> tuple[str, str]:
    words = _foreign_words(source)
    everything = b" ".join(words)
    candidates = [page for page in LATIN + OTHERS if _reads(everything, page)]
    accents = Counter[bool]()  # Bytes beyond ASCII, by whether their word is UTF-8.
    for word in words:
        accents[_reads(word, "utf-8")] += len(word.translate(None, ASCII))
    mostly_utf8 = accents[True] > 3 * accents[False]
    words = sorted(words, key=lambda word: _reads(word, "utf-8"))[:2000]
    sample = b" ".join(words)
    western = sum(byte > 127 for byte in sample) < 0.5 * len(sample) or len(sample) < 5
    if mostly_utf8 or (western and any(len(word) > 3 and _reads(word, "utf-8") for word in words)):
        warn(
            Caution.of(
                f"{source.path.name}: Line {line} is not UTF-8, though other text is. What is not was read as cp1252, "
                f"as in {words[0].decode('utf-8', STRAYS)[:40]!r}. If that is wrong, correct the file or pass ",
                Argument("encoding"),
                ".",
            )
        )
        return "utf-8", STRAYS
    latin = [page for page in candidates if page in LATIN]
    encoding = min(latin, key=lambda page: _oddities(sample.decode(page)))
    # Latin text has a few accents among plain letters, and too few of them for a detector to judge.
    if not western:
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=candidates).best()
        encoding = best.encoding if best else encoding
        candidates.sort(key=lambda page: page in LATIN[1:])
    else:
        candidates = [page for page in candidates if page not in OTHERS[1:]]
    candidates.sort(key=lambda page: page != encoding)
    # The word that tells the choice from its likeliest rival, then from the next, and so on.
    word = max(words, key=lambda word: [word.decode(page) != word.decode(encoding) for page in candidates])
    readings: dict[str, str] = {}
    for page in candidates:
        readings.setdefault(word.decode(page)[:40], page)
    shown = ", ".join(f"{reading!r} in {page}" for reading, page in readings.items())
    warn(
        Caution.of(
            f"{source.path.name}: Line {line} is not UTF-8, so the file was read as {encoding}. One word is {shown}. "
            "Pass the right one, as in ",
            Argument("encoding", encoding),
            ".",
        )
    )
    return encoding, "strict"
