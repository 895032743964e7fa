"""The content of a file, whether or not it is compressed."""

import bz2
import gzip
import lzma
import re
import shutil
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from clustcore.base.advice import Argument, Refusal
from clustcore.base.checks import quoted
from clustcore.files.limits import BINARY, LINE_LENGTH, LINES, PIPE, TEXT, Allowance, Limit

SIGNATURES = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9](1AY|\x17rE)",
    "xz": rb"\xfd7zXZ",
    "zip": rb"PK(\x03\x04|\x05\x06)",
}
OPENERS: dict[str, Any] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
SUFFIXES = (".gz", ".gzip", ".bz2", ".xz", ".zip")
# RuntimeError is what zipfile raises for a password, or a method that it lacks.
DAMAGE = (OSError, EOFError, RuntimeError, MemoryError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def limited_blocks(stream: Any, allowance: Allowance, limit: Limit) -> Iterator[bytes]:
    size = 0
    while block := stream.read(2**20):
        size += len(block)
        if size > allowance.size:  # Only what was packed can come near a limit.
            allowance.observe(block)
        allowance.check(limit, size)
        yield block


class InputFile:
    """A file that can be read as a stream, as often as needed. ``suffix`` is that of its content.

    A pipe can be read only once, so ``path`` is then that of a copy, which lasts as long as this object.
    """

    def __init__(self, path: Path, member: str | None = None) -> None:
        path = path.expanduser()
        # On macOS, each opening of /dev/stdin goes on where the last one stopped, even in a plain file.
        if not path.is_file() or path.parent in (Path("/dev"), Path("/dev/fd")):
            path = self._copied(path)
        with path.open("rb") as file:
            start = file.read(10)
        self.size = path.stat().st_size
        self.path, self.member, self.is_workbook = path, "", False
        self.compression = next((kind for kind, sign in SIGNATURES.items() if re.match(sign, start)), None)
        if self.compression == "zip":
            with self._explaining_damage(), zipfile.ZipFile(path) as archive:
                names = archive.namelist()
            if "[Content_Types].xml" in names or {"mimetype", "content.xml"} <= set(names):
                self.compression, self.is_workbook = None, True
            else:
                self.member = _choose(names, member)
        inner = self.member or (path.stem if path.suffix.lower() in SUFFIXES else path.name)
        self.suffix = PurePosixPath(inner).suffix.lower()
        with self.open() as stream:
            self.start: bytes = stream.read(2000)

    def _copied(self, pipe: Path) -> Path:
        with pipe.open("rb") as stream:
            folder = tempfile.mkdtemp(prefix="clustvar-")
            weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
            path = Path(folder, pipe.name)
            with path.open("wb") as copy:
                copy.writelines(limited_blocks(stream, Allowance(0), PIPE))
        return path

    @contextmanager
    def _explaining_damage(self) -> Iterator[None]:
        try:
            yield
        except DAMAGE as error:
            raise ValueError(
                f"The {self.compression} file is damaged, incomplete or locked ({error}). "
                "Copy it again, or unpack it and read what it holds."
            ) from None

    @contextmanager
    def open(self) -> Iterator[Any]:
        if self.compression is None:
            with self.path.open("rb") as stream:
                yield stream
        elif self.compression == "zip":
            with self._explaining_damage(), zipfile.ZipFile(self.path) as archive, archive.open(self.member) as member:
                yield member
        else:
            with self._explaining_damage(), OPENERS[self.compression](self.path) as stream:
                yield stream

    def blocks(self) -> Iterator[bytes]:
        """The content of a text file, within the limits of reading."""
        allowance = Allowance(self.size)
        line_length = 0
        with self.open() as stream:
            for block in limited_blocks(stream, allowance, TEXT):
                if self.compression:
                    allowance.spend(LINES, max(block.count(b"\n"), block.count(b"\r")))
                    line_length += len(block.partition(b"\n")[0].partition(b"\r")[0])
                    allowance.check(LINE_LENGTH, line_length)
                    last_break = max(block.rfind(b"\n"), block.rfind(b"\r"))
                    if last_break >= 0:
                        line_length = len(block) - last_break - 1
                yield block

    def binary_blocks(self) -> Iterator[bytes]:
        """The content of any other file, within the limits of reading."""
        with self.open() as stream:
            yield from limited_blocks(stream, Allowance(self.size), BINARY)


def _choose(names: list[str], wanted: str | None) -> str:
    """The one file of an archive, apart from folders and what macOS adds."""
    files = [name for name in names if not re.search(r"/$|^__MACOSX/|(^|/)\.[^./]", name)]
    if not files:
        raise ValueError("The zip file is empty.")
    chosen = files if len(files) == 1 else [name for name in files if wanted in (name, PurePosixPath(name).name)]
    if len(chosen) != 1:
        raise Refusal.of(
            f"The zip file holds several files: {quoted(files, 20)}. Choose one with ", Argument("name"), "."
        )
    return chosen[0]
