"""What on a Windows machine would keep the add-in from running."""

import os
import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from xlva.hosts.excel import defender
from xlva.hosts.excel.connection import find_dll_folder, fits_code_page

ADDIN_NAME = "xlva.xlam"
# Settings of the Trust Center, by their names in the registry.
_BLOCKING_SETTINGS = {
    "DisableAllAddins": "Disable all Application Add-ins",
    "RequireAddinSig": "Require Application Add-ins to be signed by Trusted Publisher",
}
# Every Excel since 2016 is version 16.0. A policy overrules the user's own choice.
_SECURITY_KEYS = (
    r"Software\Policies\Microsoft\Office\16.0\Excel\Security",
    r"Software\Microsoft\Office\16.0\Excel\Security",
)


def startup_folder() -> Path | None:
    """XLSTART, whose files Excel trusts and opens as it starts. Only Windows has APPDATA."""
    roaming = os.environ.get("APPDATA")
    return Path(roaming, "Microsoft", "Excel", "XLSTART") if roaming else None


def addin_path() -> Path | None:
    """Where `xlva install excel` puts the add-in."""
    folder = startup_folder()
    return folder and folder / ADDIN_NAME


def has_addin() -> bool:
    path = addin_path()
    return path is not None and path.exists()


def python_troubles() -> Iterator[str]:
    if sys.platform != "win32":
        return
    import xlwings as xw

    if "windowsapps" in sys.base_prefix.lower():
        yield (
            "This Python is from the Microsoft Store, which hides what it writes from Excel. "
            "Install xlva in a Python from python.org or conda."
        )
    if not xw.has_pywin32:
        yield "pywin32 does not load. Run: python -m pip install --force-reinstall pywin32"
    if _needs_user_packages() and not fits_code_page(site.getusersitepackages()):
        yield (
            f"Packages are in {site.getusersitepackages()}, a name that xlwings' DLL garbles, so "
            "Python would not find them from Excel. Run: python -m venv C:\\xlva, and install "
            "xlva there, without --user."
        )
    if find_dll_folder():
        return
    if (platform := sysconfig.get_platform()) in ("win32", "win-arm64"):
        yield (
            f"This is a {'32-bit' if platform == 'win32' else 'native ARM64'} Python, for which "
            "xlwings comes without its DLLs. Install xlva in the 64-bit (x64) Python from "
            "python.org, which serves any Excel and also runs on ARM."
        )
    else:
        yield (
            f"The DLLs of xlwings {xw.__version__} are missing. Close Excel and run: "
            f"python -m pip install --force-reinstall xlwings=={xw.__version__}"
        )


def _needs_user_packages() -> bool:
    """Whether any package that is loaded came from pip install --user."""
    folder = site.getusersitepackages()
    files = [str(getattr(module, "__file__", "")) for module in list(sys.modules.values())]
    return any(file.startswith(folder) for file in files)


def excel_troubles() -> Iterator[str]:
    if sys.platform == "win32":
        yield from defender.troubles()
    local = os.environ.get("LOCALAPPDATA")
    if local and any(Path(local, "Packages").glob("Microsoft.Office.Desktop*")):
        yield (
            "Office from the Microsoft Store is installed, and its Excel cannot start Python. "
            "Remove it and install Office from office.com."
        )
    for name, label in _BLOCKING_SETTINGS.items():
        if _security_setting(name):
            yield (
                f'Excel is set to "{label}". Clear that in File > Options > Trust Center > '
                "Add-ins, or ask your administrator."
            )


def _security_setting(name: str) -> object:
    if sys.platform == "win32":
        import winreg

        for path in _SECURITY_KEYS:
            with suppress(OSError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, path) as key:
                return winreg.QueryValueEx(key, name)[0]
    return None
