"""Installs, removes and checks the extension."""

import os
import re
import sys
import tempfile
from pathlib import Path

from xlva.errors import InputError
from xlva.hosts.files import write_whole
from xlva.hosts.libreoffice.basic import EXTENSION, MODULE
from xlva.hosts.libreoffice.extension import FILE_NAME, extension, extension_version
from xlva.hosts.libreoffice.launcher import FLAGS, WORKER
from xlva.hosts.libreoffice.office import Office, find_office, run
from xlva.hosts.libreoffice.standard_library import StandardLibrary

_FOR_ALL_USERS = ("--shared",)
_INSTALL = "Run: xlva install libreoffice"


def install(to: Path | None = None) -> list[str]:
    """Install the extension, or only build it in the folder `to`. Gives lines to print."""
    if to is not None:
        return [
            f"Wrote {_write_extension(to)}, which calculates with {sys.executable}",
            "Add it in LibreOffice under Tools > Extension Manager, and restart LibreOffice.",
            "Then run My Macros > xlva > Setup > AddFunctions once, under Tools > Macros.",
        ]
    office = find_office()
    if office is None:
        raise InputError(
            "LibreOffice was not found. Install it (not as a Snap or Flatpak), "
            "or put the folder of soffice on the PATH."
        )
    _require_closed(office)
    _check_worker()
    library = StandardLibrary(office.profile)
    library.check_room()
    if not library.exists:
        _create_profile(office, library)
    with tempfile.TemporaryDirectory() as folder:
        _change(office, "add", "--force", str(_write_extension(Path(folder))))
    library.add_module()
    return [
        f"Installed the LibreOffice extension, which calculates with {sys.executable}",
        f"Added the Basic module {MODULE} to the profile in {office.profile}",
        "To prove it, run `xlva template selfcheck` and open selfcheck.xlsx in LibreOffice.",
    ]


def uninstall() -> list[str]:
    """Remove the extension and its Basic module. Gives lines to print."""
    office = find_office()
    if office is None:
        return ["LibreOffice was not found, so there is nothing to remove."]
    _require_closed(office)
    lines = []
    if _listing(office, _scope()):
        _change(office, "remove", EXTENSION)
        lines.append("Removed the LibreOffice extension.")
    if StandardLibrary(office.profile).remove_module():
        lines.append(f"Removed its Basic module, {MODULE}. Your own macros are as they were.")
    if not _scope() and _listing(office, _FOR_ALL_USERS):
        lines.append("An extension for all users remains. To remove it, run this as root.")
    return lines or ["The LibreOffice extension is not installed."]


def diagnose() -> list[tuple[bool, str]]:
    """Whether each check passed, and a line on it. Empty when LibreOffice is absent."""
    office = find_office()
    if office is None:
        return []
    try:
        listing = _listing(office, _scope()) or _listing(office, _FOR_ALL_USERS)
        library = StandardLibrary(office.profile)
        if not (listing or library.has_module):
            return [
                (
                    True,
                    "The LibreOffice extension is not installed. xlva install libreoffice adds it.",
                )
            ]
        _check_installed(listing, library)
        _check_worker()
    except (InputError, OSError) as error:
        return [(False, str(error))]
    return [(True, "The LibreOffice extension is installed and up to date.")]


def _write_extension(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder} cannot be made: {error.strerror}. Choose another.") from None
    write_whole(folder / FILE_NAME, extension(), overwrite=True)
    return folder / FILE_NAME


def _require_closed(office: Office) -> None:
    # An open LibreOffice would write its own copy of the macro library back.
    if office.is_open:
        raise InputError(
            "LibreOffice is open. Close it, with its Quickstarter, and try again. "
            f"If it is not open, delete {office.profile / '.lock'}"
        )


def _scope() -> tuple[str, ...]:
    """unopkg lets root install only for all users."""
    return _FOR_ALL_USERS if sys.platform != "win32" and os.geteuid() == 0 else ()


def _create_profile(office: Office, library: StandardLibrary) -> None:
    """LibreOffice makes it at its first start, over whatever is there."""
    office.run("soffice", "--headless", "--terminate_after_init")
    if not library.exists:
        raise InputError(
            f"LibreOffice has no profile in {office.profile}. Start it once, close it and try "
            "again. If its profile is elsewhere, set UserInstallation to that folder's file: URL."
        )


def _change(office: Office, command: str, *arguments: str) -> None:
    status, said = _unopkg(office, command, *_scope(), *arguments)
    if status:
        raise InputError(
            f"LibreOffice could not {command} the extension: {' '.join(said.split())} "
            "Try it under Tools > Extension Manager, with a file from --to."
        )


def _unopkg(office: Office, *arguments: str) -> tuple[int, str]:
    outcome = office.run("unopkg", *arguments)
    # On Windows it may write UTF-16.
    return outcome.returncode, outcome.stdout.replace("\0", "")


def _listing(office: Office, scope: tuple[str, ...]) -> str:
    """What unopkg says of our extension, if that is installed."""
    _, said = _unopkg(office, "list", *scope, EXTENSION)
    return said if f"Identifier: {EXTENSION}" in said else ""


def _check_installed(listing: str, library: StandardLibrary) -> None:
    library.check_room()
    if not listing:
        trouble = "is not installed"
    elif set(re.findall(r"is registered: (\w+)", listing)) != {"yes"}:
        trouble = "is disabled"
    elif extension_version() not in listing.split():
        trouble = "is for another Python or version of xlva"
    elif not library.is_up_to_date:
        trouble = f"needs its Basic module, {MODULE}, which is missing or has changed"
    else:
        return
    raise InputError(f"The LibreOffice extension {trouble}. {_INSTALL}")


def _check_worker() -> None:
    outcome = run(sys.executable, *FLAGS, "-c", f"import {WORKER}")
    if outcome.returncode:
        reason = outcome.stdout.strip().rpartition("\n")[-1]
        raise InputError(
            f"LibreOffice could not start xlva in {sys.executable}: {reason}. "
            "Install xlva there with pip, since PYTHONPATH does not count."
        )
