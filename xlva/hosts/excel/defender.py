"""Whether Microsoft Defender forbids Excel to start Python."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import PureWindowsPath
from typing import Any

_RULE = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"
# Block, and warn, which blocks until the user answers. The others are off and audit.
_BLOCKING = ("1", "6")
_POLICIES = r"SOFTWARE\Policies\Microsoft\Windows Defender"
_RULES = r"Windows Defender Exploit Guard\ASR\Rules"
_QUERY = "Get-MpPreference | Select-Object AttackSurfaceReduction* | ConvertTo-Json"
_SECONDS_TO_ASK = 30


def troubles() -> Iterator[str]:
    preferences = _preferences()
    rules, actions, exclusions = (
        _listed(preferences.get(f"AttackSurfaceReduction{name}"))
        for name in ("Rules_Ids", "Rules_Actions", "OnlyExclusions")
    )
    action = dict(zip(map(str.upper, rules), actions, strict=False)).get(_RULE) or _in_registry()
    python = PureWindowsPath(sys.executable)
    if action in _BLOCKING and not any(map(python.is_relative_to, exclusions)):
        yield (
            "Microsoft Defender's rule \"Block all Office applications from creating child "
            f'processes" ({_RULE}) keeps Excel from starting Python. Unless that is done, ask '
            f"your administrator to exclude {python} from it. Or use xlva calc, or xlwings Lite."
        )


def _listed(setting: object) -> list[str]:
    """PowerShell writes a list of one as that one."""
    values = setting if isinstance(setting, list) else [setting]
    return [str(value) for value in values if value not in (None, "")]


def _preferences() -> dict[str, Any]:
    folder = os.environ.get("SYSTEMROOT", r"C:\Windows")
    powershell = rf"{folder}\System32\WindowsPowerShell\v1.0\powershell.exe"
    command = [powershell, "-NoProfile", "-NonInteractive", "-Command", _QUERY]
    with suppress(OSError, ValueError, TypeError, subprocess.TimeoutExpired):
        run = subprocess.run(command, capture_output=True, timeout=_SECONDS_TO_ASK)
        return dict(json.loads(run.stdout.decode(errors="replace")))
    return {}


def _in_registry() -> str | None:
    """For a desktop that forbids PowerShell: a group policy, Intune, then the machine's own."""
    managed = str(_setting(rf"{_POLICIES}\Policy Manager", "ASRRules"))
    by_intune = re.search(rf"{_RULE}=(\d)", managed, re.IGNORECASE)
    return (
        _setting(rf"{_POLICIES}\{_RULES}", _RULE)
        or (by_intune[1] if by_intune else None)
        or _setting(rf"SOFTWARE\Microsoft\Windows Defender\{_RULES}", _RULE)
    )


def _setting(path: str, name: str) -> str | None:
    if sys.platform == "win32":
        import winreg

        with suppress(OSError), winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, path) as key:
            return str(winreg.QueryValueEx(key, name)[0])
    return None
