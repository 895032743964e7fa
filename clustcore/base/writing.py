"""Writing files so that a failure or an interruption leaves the old ones as they were."""

import os
import shutil
import tempfile
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path


def expanded(path: str | os.PathLike[str]) -> Path:
    """A path with ``~`` as the home folder. Unlike `Path.expanduser`, this accepts a file called ``~draft.csv``."""
    return Path(os.path.expanduser(path))


def write_file(path: Path, content: bytes) -> None:
    """Write one file, whole or not at all. A link is followed, and a pipe or a device is simply written to."""
    if path.exists() and not path.is_file():
        path.write_bytes(content)
    else:
        target = path.resolve()
        replace_files(target.parent, {target.name: content})


def replace_files(folder: Path, contents: dict[str, bytes], stale: Collection[str] = ()) -> None:
    """Write all these files and remove the ``stale`` ones, or else change nothing. The folder is made if need be."""
    for name in (*contents, *stale):
        check_replaceable(folder / name)
    folder = folder.resolve()
    absent = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _write_beside_and_swap(folder, contents, stale)
    except BaseException:
        for path in absent:
            with suppress(OSError):
                path.rmdir()
        raise


def check_replaceable(path: Path) -> None:
    """Refuse what a rename would replace, though writing to it would not."""
    if path.exists() and not path.is_file():
        raise FileExistsError(f"{str(path)!r} is in the way: it is not a plain file. Move it, or write elsewhere.")
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(f"{str(path)!r} is read-only. Make it writable, or write elsewhere.")


def _write_beside_and_swap(folder: Path, contents: dict[str, bytes], stale: Collection[str]) -> None:
    # Inside the folder, since only a rename within one disk cannot stop half-way.
    work = Path(tempfile.mkdtemp(prefix=".clustvar-", dir=folder))
    new = work / "new"
    old = work / "old"
    begun = []
    try:
        new.mkdir()
        old.mkdir()
        for name, content in contents.items():
            (new / name).write_bytes(content)
            if (folder / name).exists():
                shutil.copymode(folder / name, new / name)
        for name in (*stale, *contents):
            begun.append(name)
            if os.path.lexists(folder / name):
                os.replace(folder / name, old / name)
            if name in contents:
                os.replace(new / name, folder / name)
    except BaseException:
        for name in begun:
            if os.path.lexists(old / name):
                os.replace(old / name, folder / name)
            elif name in contents and not (new / name).exists():
                (folder / name).unlink(missing_ok=True)
        # Not reached if an old file could not be put back: this is then its only copy.
        shutil.rmtree(work, ignore_errors=True)
        raise
    shutil.rmtree(work, ignore_errors=True)
