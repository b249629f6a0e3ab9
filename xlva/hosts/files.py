"""Reads and writes users' files: whole or not at all, with errors that say what to do."""

import ctypes
import errno
import os
import secrets
import shutil
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from xlva.errors import InputError

# Windows' DACL_SECURITY_INFORMATION: who may do what with a file.
_ACCESS_LIST = 4


def read_whole(path: Path, limit: int) -> bytes:
    """The contents of a file of at most `limit` bytes."""
    try:
        _refuse_unless_file(path)
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{path} does not exist. Check its name and folder.") from None
    except PermissionError:
        raise InputError(
            f"{path} cannot be read. Close it if it is open in Excel, or check its permissions."
        ) from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    if len(data) > limit:
        raise InputError(f"{path} is larger than the limit of {limit / 1e6:g} MB. Split it up.")
    return data


def check_output(path: Path, *extensions: str, may_replace: bool) -> None:
    """Refuse before the work is done, rather than after."""
    if path.suffix.lower() not in map(str.lower, extensions):
        endings = " or ".join(extensions)
        raise InputError(f"{path} would not open under that name. End it in {endings}.")
    if path.exists() and not may_replace:
        raise InputError(f"{path} already exists. Give another name with -o, or add --force.")


def write_whole(path: Path, data: bytes | Iterable[bytes], *, overwrite: bool) -> None:
    """Write a file, or leave things as they were. A symbolic link is written through.

    `data` may come in blocks, which are written as they are made.
    """
    try:
        _refuse_unless_file(path)
        target = Path(os.path.realpath(path))
        if target.exists():
            if not overwrite:
                raise FileExistsError
            # Replacing needs only the folder's permission, so ask the file itself.
            if not (os.access(target, os.W_OK) and target.stat().st_mode & 0o222):
                raise InputError(f"{path} is read-only. Make it writable or choose another name.")
        _write_beside_then_move(target, [data] if isinstance(data, bytes) else data, overwrite)
    except FileExistsError:
        raise InputError(f"{path} already exists. Choose another name or remove it.") from None
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"The folder of {path} does not exist. Create it first.") from None
    except PermissionError:
        raise InputError(
            f"{path} cannot be written. Close it if it is open in Excel, "
            "or choose a folder that you may write to."
        ) from None
    except OSError as error:
        remedy = "Free some space" if error.errno == errno.ENOSPC else "Choose another place"
        raise InputError(f"{path} cannot be written: {error.strerror}. {remedy}.") from None


def _refuse_unless_file(path: Path) -> None:
    if path.exists() and not path.is_file():
        kind = "a folder" if path.is_dir() else "not an ordinary file"
        raise InputError(f"{path} is {kind}. Give the name of a file.")


def _write_beside_then_move(target: Path, blocks: Iterable[bytes], overwrite: bool) -> None:
    # Not tempfile, whose files only their owner may read.
    draft = target.with_name(f".xlva-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            if target.exists():
                _copy_permissions(target, draft)
            for block in blocks:
                file.write(block)
            file.flush()
            os.fsync(file.fileno())
        # Another program may have taken the name while the draft was written.
        if not overwrite and target.exists():
            raise FileExistsError
        _move(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _copy_permissions(target: Path, draft: Path) -> None:
    """Before anything is written, so that the draft is never open to more readers."""
    shutil.copymode(target, draft)
    if sys.platform == "win32":
        security, size = ctypes.WinDLL("advapi32"), ctypes.c_ulong()
        security.GetFileSecurityW(str(target), _ACCESS_LIST, None, 0, ctypes.byref(size))
        found = ctypes.create_string_buffer(size.value)
        # Some disks and shares have no such lists.
        if security.GetFileSecurityW(str(target), _ACCESS_LIST, found, size, ctypes.byref(size)):
            security.SetFileSecurityW(str(draft), _ACCESS_LIST, found)


def _move(draft: Path, target: Path) -> None:
    if sys.platform == "win32" and target.exists():
        # Unlike a rename, this keeps the file's own permissions and its Mark of the Web.
        kernel = ctypes.WinDLL("kernel32", use_last_error=True)
        old = draft.with_suffix(".old")
        failed = not kernel.ReplaceFileW(str(target), str(draft), str(old), 0, None, None)
        error = ctypes.WinError(ctypes.get_last_error())
        with suppress(OSError):
            # It can fail after it has moved the old file aside.
            old.unlink() if target.exists() else old.rename(target)
        if failed:
            raise error
    else:
        draft.replace(target)
