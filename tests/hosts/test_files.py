import errno
import os
from pathlib import Path

import pytest

from xlva.errors import InputError
from xlva.hosts import files
from xlva.hosts.files import read_whole, write_whole

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and links")


@pytest.fixture
def book(tmp_path):
    path = tmp_path / "book.xlsx"
    path.write_bytes(b"old")
    return path


def failing(error):
    def fail(*_):
        raise error

    return fail


def test_a_file_is_overwritten_only_when_asked(book):
    with pytest.raises(InputError, match="already exists"):
        write_whole(book, b"new", overwrite=False)
    assert read_whole(book, 3) == b"old"
    write_whole(book, b"new", overwrite=True)
    assert read_whole(book, 3) == b"new"


def test_a_file_that_appears_during_the_write_is_kept(tmp_path, monkeypatch):
    path = tmp_path / "book.xlsx"
    monkeypatch.setattr(os, "fsync", lambda _: path.write_bytes(b"theirs"))
    with pytest.raises(InputError, match="already exists"):
        write_whole(path, b"ours", overwrite=False)
    assert path.read_bytes() == b"theirs"


@pytest.mark.parametrize(
    ("owner", "step", "error", "message"),
    [
        (files, "_move", PermissionError(), "open in Excel"),
        (os, "fsync", OSError(errno.ENOSPC, "No space left"), "Free some space"),
    ],
)
def test_a_failed_write_leaves_things_as_they_were(book, monkeypatch, owner, step, error, message):
    monkeypatch.setattr(owner, step, failing(error))
    with pytest.raises(InputError, match=message):
        write_whole(book, b"new", overwrite=True)
    assert list(book.parent.iterdir()) == [book]
    assert book.read_bytes() == b"old"


def test_a_read_only_file_is_not_replaced(book):
    book.chmod(0o444)
    with pytest.raises(InputError, match="read-only"):
        write_whole(book, b"new", overwrite=True)


@pytest.mark.parametrize(
    ("name", "message"), [("no/book.xlsx", "folder of .* does not exist"), (".", "is a folder")]
)
def test_a_place_that_cannot_hold_a_file(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        write_whole(tmp_path / name, b"new", overwrite=True)


@posix
def test_links_and_permissions_are_kept(book):
    book.chmod(0o640)
    link = book.with_name("link.xlsx")
    link.symlink_to(book)
    write_whole(link, b"new", overwrite=True)
    assert link.is_symlink()
    assert (book.read_bytes(), book.stat().st_mode & 0o777) == (b"new", 0o640)


@posix
def test_a_new_file_has_ordinary_permissions(book):
    write_whole(new := book.with_name("new.xlsx"), b"new", overwrite=False)
    assert new.stat().st_mode == book.stat().st_mode


@pytest.mark.parametrize(
    ("name", "message"), [("no.xlsx", "does not exist"), (".", "folder"), ("book.xlsx", "larger")]
)
def test_what_cannot_be_read(book, name, message):
    with pytest.raises(InputError, match=message):
        read_whole(book.parent / name, 2)


def test_a_locked_file_cannot_be_read(book, monkeypatch):
    monkeypatch.setattr(Path, "open", failing(PermissionError()))
    with pytest.raises(InputError, match="open in Excel"):
        read_whole(book, 9)
