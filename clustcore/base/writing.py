"""Writing files so that a failure or an interruption leaves the old ones as they were."""

import os
import secrets
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

MOST_TRIES = 20  # Of a random name for a folder.


def expanded(path: str | os.PathLike[str]) -> Path:
    """A path with ``~`` as the home folder. Unlike `Path.expanduser`, this accepts a file called ``~draft.csv``."""
    return Path(os.path.expanduser(path))


def _new_folder(parent: Path, private: bool = False) -> Path:
    """An empty folder with a name of its own, and the usual permissions unless it is ``private``.

    `tempfile.mkdtemp` will not do on Windows: a file keeps that folder's owner-only permissions when it is moved out,
    and a denied ``parent`` is tried without end (CPython issues 118486 and 66305).
    """
    for _ in range(MOST_TRIES):
        folder = parent / f".clustvar-{secrets.token_hex(4)}"
        with suppress(FileExistsError):
            folder.mkdir(mode=0o700 if private else 0o777)
            return folder
    raise FileExistsError(f"No name for a temporary folder is free in {str(parent)!r}. Write elsewhere.")


@contextmanager
def temporary_folder(parent: Path, *, private: bool = False) -> Iterator[Path]:
    """A folder in ``parent``, removed afterwards. Only one from which no file is moved may be ``private``."""
    folder = _new_folder(parent, private)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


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
    work = _new_folder(folder)
    new = work / "new"
    old = work / "old"
    begun = []
    try:
        new.mkdir()
        old.mkdir()
        for name, content in contents.items():
            is_replacement = (folder / name).exists()
            if is_replacement:  # The old file may be private, so nobody else may read this one meanwhile.
                (new / name).touch(mode=0o600)
            (new / name).write_bytes(content)
            if is_replacement:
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
