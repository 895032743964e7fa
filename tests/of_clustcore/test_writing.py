"""Files are staged with the usual permissions, and a folder that refuses is not tried for ever."""

import os
import stat
from pathlib import Path

import pytest

from clustcore.base import writing
from clustcore.files.data.download import _store

WRITERS = {"output": writing.write_file, "download": lambda path, content: _store(content, path)}
writers = pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")


def mode_of(path):
    return stat.S_IMODE(path.stat().st_mode)


@writers
def test_no_folder_on_the_way_is_for_its_owner_alone(write, tmp_path, monkeypatch):
    # On Windows, a file inherits the permissions of the folder in which it was made.
    modes = []
    mkdir = os.mkdir

    def recording(path, mode=0o777):
        modes.append(mode)
        mkdir(path, mode)

    monkeypatch.setattr(os, "mkdir", recording)
    write(tmp_path / "file", b"new")
    assert set(modes) == {0o777}
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new"]


@writers
@pytest.mark.parametrize(("error", "expected"), [(PermissionError, 1), (FileExistsError, writing.MOST_TRIES)])
def test_the_tries_are_bounded(write, error, expected, tmp_path, monkeypatch):
    tries = []

    def refusing(path, mode=0o777):
        if Path(path) != tmp_path:
            tries.append(path)
        raise error

    monkeypatch.setattr(os, "mkdir", refusing)
    with pytest.raises(error):
        write(tmp_path / "file", b"new")
    assert len(tries) == expected


@posix
def test_a_private_file_is_never_open_to_others(tmp_path, monkeypatch):
    path = tmp_path / "file"
    path.touch(mode=0o600)
    modes = []
    write_bytes = Path.write_bytes

    def recording(staged, content):
        write_bytes(staged, content)
        modes.append(mode_of(staged))

    monkeypatch.setattr(Path, "write_bytes", recording)
    writing.write_file(path, b"new")
    assert [*modes, mode_of(path)] == [0o600, 0o600]


@posix
def test_a_private_folder_is_its_owners_and_is_removed(tmp_path):
    with writing.temporary_folder(tmp_path, private=True) as folder:
        (folder / "copy").touch()
        assert mode_of(folder) == 0o700
    assert not list(tmp_path.iterdir())
