"""A command's two streams. A reader that leaves, as ``head`` does, stops neither the run nor its files."""

import errno
import os
import sys
from contextlib import suppress
from typing import TextIO

from clustcore.base.terminal import encodable

# Windows reports a closed pipe as an invalid argument.
READER_LEFT = (errno.EPIPE, errno.ECONNRESET, errno.EINVAL)


def _discard(stream: TextIO) -> None:
    """Send the rest nowhere. Python flushes again as it exits, and would report that failure too."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def _write(text: str, stream: TextIO | None) -> None:
    if stream is None:
        return
    try:
        stream.write(encodable(text, stream))
        stream.flush()
    except OSError:
        _discard(stream)
        raise


def show(text: str, end: str = "\n") -> None:
    """Print the answer, on standard output. A full disk is still an error."""
    try:
        _write(text + end, sys.stdout)
    except OSError as error:
        if error.errno not in READER_LEFT:
            raise


def tell(text: str) -> None:
    """Print an explanation, a warning or an error, on standard error. If that fails, there is nowhere to say so."""
    with suppress(OSError):
        _write(text + "\n", sys.stderr)
