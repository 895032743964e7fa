"""Files fetched once from a pinned address, verified, and kept in a cache."""

import hashlib
import os
import sys
import tempfile
import time
from pathlib import Path

TIMEOUT = 30.0  # Seconds of silence before an attempt is given up.
PAUSES = (1.0, 3.0)  # Seconds before each further attempt.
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


def _fetch(url: str, sha256: str) -> bytes:
    from http.client import HTTPException
    from urllib.request import urlopen

    for pause in (0.0, *PAUSES):
        time.sleep(pause)
        try:
            with urlopen(url, timeout=TIMEOUT) as response:
                content: bytes = response.read(MOST_BYTES)
        except (OSError, HTTPException) as error:
            problem = str(error)
            if getattr(error, "code", None) in (401, 403, 404, 410):  # Asking again will not help.
                break
        else:
            if hashlib.sha256(content).hexdigest() == sha256:
                return content
            problem = "what arrived does not have the expected SHA-256 checksum"
    raise OSError(problem)


def _store(content: bytes, path: Path) -> None:
    """Write beside the target, then rename, so that no reader ever sees half a file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        partial = Path(folder) / path.name
        partial.write_bytes(content)
        partial.replace(path)
