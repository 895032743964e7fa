"""Files fetched once from a pinned address, verified, and kept in a cache."""

import hashlib
import os
import sys
import time
from datetime import UTC, datetime
from pathlib import Path

from clustcore.base.writing import temporary_folder

TIMEOUT = 30.0  # Seconds of silence before an attempt is given up.
PAUSES = (1.0, 3.0)  # Seconds before each further attempt.
LONGEST_WAIT = 60.0  # Seconds. A server that asks for more is not waited for.
MOST_BYTES = 2**25  # Far above any of the data sets: a wrong server cannot fill the memory.


def cache_folder() -> Path:
    """``CLUSTVAR_DATA``, or the platform's folder for caches."""
    if os.environ.get("CLUSTVAR_DATA"):
        return Path(os.environ["CLUSTVAR_DATA"]).expanduser()
    default = Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
    return Path(os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or default) / "clustvar"


def cached_file(url: str, sha256: str) -> Path:
    """The verified local copy of ``url``, downloaded first if it is absent or damaged."""
    path = cache_folder() / url.rpartition("/")[2]
    present = path.is_file()
    if present and hashlib.sha256(path.read_bytes()).hexdigest() == sha256:
        return path
    state = "does not have the expected SHA-256 checksum" if present else "is not in the cache"
    by_hand = f"Download {url} and save it as {path} (the variable CLUSTVAR_DATA names the folder)."
    if os.environ.get("CLUSTVAR_OFFLINE", "0").lower() not in ("", "0", "false"):
        raise OSError(f"{path.name} {state}, and CLUSTVAR_OFFLINE forbids downloads. {by_hand}")
    try:
        _store(_fetch(url, sha256), path)
    except OSError as error:
        raise OSError(f"{path.name} {state}, and fetching it failed: {error}. {by_hand}") from error
    return path


def _requested_wait(retry_after: str) -> float:
    """The seconds that a ``Retry-After`` header asks for, as a number or a date; 0 if it is neither."""
    from email.utils import parsedate_to_datetime

    if retry_after.strip().isdecimal():
        return float(retry_after)
    try:
        date = parsedate_to_datetime(retry_after)
    except (ValueError, OverflowError):
        return 0.0
    return (date.replace(tzinfo=date.tzinfo or UTC) - datetime.now(UTC)).total_seconds()


def _attempt(url: str, sha256: str) -> bytes:
    from http.client import IncompleteRead
    from urllib.request import urlopen

    with urlopen(url, timeout=TIMEOUT) as response:
        try:
            content: bytes = response.read(MOST_BYTES + 1)
        except (IncompleteRead, ConnectionError, TimeoutError):
            raise OSError("the download was truncated: the connection broke off or fell silent") from None
        promised = response.headers.get("Content-Length", "").strip()
        end_unmarked = not promised.isdecimal() and "Transfer-Encoding" not in response.headers
    if hashlib.sha256(content).hexdigest() == sha256:
        return content
    if len(content) > MOST_BYTES:
        raise OSError(f"the server sent more than {MOST_BYTES:,} bytes, so it is not the expected file")
    if promised.isdecimal() and len(content) < int(promised):
        raise OSError(f"the download was truncated after {len(content):,} of {int(promised):,} bytes")
    cause = "the server gave no length, so it may be incomplete" if end_unmarked else "it is another file"
    raise OSError(f"what arrived ({len(content):,} bytes) does not have the expected SHA-256 checksum: {cause}")


def _fetch(url: str, sha256: str) -> bytes:
    from http.client import HTTPException
    from urllib.error import HTTPError

    wait = 0.0
    for pause in (0.0, *PAUSES):
        time.sleep(max(pause, wait))
        try:
            return _attempt(url, sha256)
        except HTTPError as error:
            error.close()
            problem, wait = str(error), _requested_wait(error.headers.get("Retry-After", ""))
            if wait > 0:
                problem += f"; the server asks to try again in {wait:,.0f} seconds"
            if wait > LONGEST_WAIT or (wait <= 0 and error.code in (401, 403, 404, 410)):  # Asking will not help.
                break
        except (OSError, HTTPException) as error:
            problem, wait = str(error), 0.0
    raise OSError(problem)


def _store(content: bytes, path: Path) -> None:
    """Write beside the target, then rename, so that no reader ever sees half a file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with temporary_folder(path.parent) as folder:
        partial = folder / path.name
        partial.write_bytes(content)
        partial.replace(path)
