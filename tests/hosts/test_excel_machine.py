"""What only Windows has, with its modules and folders made up."""

import locale
import site
import subprocess
import sys
from contextlib import nullcontext
from types import SimpleNamespace

import pytest
import xlwings as xw

from xlva import InputError
from xlva.hosts import excel
from xlva.hosts.excel import connection, defender, diagnosis, machine


@pytest.fixture
def registry(tmp_path, monkeypatch):
    """A Windows in good order, after pip install --user."""
    values = {}

    def query(key, name):
        if (policy := "Policies" in key, name) not in values:
            raise FileNotFoundError
        return values[policy, name], 4

    winreg = SimpleNamespace(
        HKEY_CURRENT_USER=0,
        HKEY_LOCAL_MACHINE=1,
        OpenKey=lambda _, path: nullcontext(path),
        QueryValueEx=query,
    )
    monkeypatch.setitem(sys.modules, "winreg", winreg)
    windows = SimpleNamespace(
        platform="win32",
        executable="C:\\env\\python.exe",
        prefix="C:\\env",
        base_prefix="C:\\py",
        modules={},
    )
    monkeypatch.setattr(diagnosis, "sys", SimpleNamespace(platform="without a real DLL"))
    monkeypatch.setattr(defender, "_preferences", dict)
    for module in (machine, connection, defender):
        monkeypatch.setattr(module, "sys", windows)
    monkeypatch.setattr(connection.sysconfig, "get_path", lambda _: "C:\\env")
    monkeypatch.setattr(xw, "has_pywin32", True)
    monkeypatch.setattr(locale, "getencoding", lambda: "cp1252")
    monkeypatch.setattr(site, "getuserbase", lambda: str(tmp_path))
    for bits in (32, 64):
        (tmp_path / f"xlwings{bits}-{xw.__version__}.dll").touch()
    for name in ("APPDATA", "LOCALAPPDATA"):
        monkeypatch.setenv(name, str(tmp_path))
    return values


def test_the_dll_is_found_where_pip_put_it(registry, tmp_path):
    assert connection.Connection.to_this_python().dll_folder == str(tmp_path)


@pytest.mark.parametrize("trouble", ["DLLs", "pywin32", "Microsoft Store"])
def test_a_python_that_excel_cannot_use_is_refused(registry, tmp_path, monkeypatch, trouble):
    if trouble == "DLLs":
        next(tmp_path.glob("*.dll")).unlink()
    elif trouble == "pywin32":
        monkeypatch.setattr(xw, "has_pywin32", False)
    else:
        machine.sys.base_prefix = "C:\\Program Files\\WindowsApps\\PythonSoftwareFoundation"
    with pytest.raises(InputError, match=trouble):
        excel.install()
    assert not machine.startup_folder().exists()
    assert trouble in excel.diagnose()[0][1]


def test_settings_of_excel_that_block_the_add_in_are_named(registry, tmp_path):
    registry[False, "DisableAllAddins"], registry[True, "DisableAllAddins"] = 1, 0
    assert list(machine.excel_troubles()) == []
    registry[True, "RequireAddinSig"] = 1
    (tmp_path / "Packages" / "Microsoft.Office.Desktop_8wekyb3d8bbwe").mkdir(parents=True)
    assert sum(line.startswith("Warning") for line in excel.install()) == 2
    (store_good, store), (signed_good, signed) = excel.diagnose()
    assert not store_good and "Microsoft Store" in store
    assert not signed_good and "signed" in signed


RULE = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"


@pytest.mark.parametrize(
    ("rules", "actions", "exclusions", "blocked"),
    [
        (["other", RULE.lower()], [0, 1], None, True),
        (RULE, 6, "N/A: Must be an administrator to view exclusions", True),
        (["other", RULE], [1, 2], None, False),
        (RULE, 1, ["c:\\ENV"], False),
        (None, None, None, False),
    ],
)
def test_defenders_rule_is_found(registry, monkeypatch, rules, actions, exclusions, blocked):
    settings = {"Rules_Ids": rules, "Rules_Actions": actions, "OnlyExclusions": exclusions}
    preferences = {f"AttackSurfaceReduction{name}": value for name, value in settings.items()}
    monkeypatch.setattr(defender, "_preferences", lambda: preferences)
    assert [RULE in trouble for trouble in machine.excel_troubles()] == [True] * blocked


@pytest.mark.parametrize(("name", "value"), [(RULE, "1"), ("ASRRules", f"a=2|{RULE.lower()}=1")])
def test_defenders_rule_comes_first_and_fails_only_an_installed_add_in(registry, name, value):
    registry[True, name], registry[True, "DisableAllAddins"] = value, 1
    assert all(good for good, _ in excel.diagnose())
    excel.install()
    good, finding = excel.diagnose()[0]
    assert not good and "exclude C:\\env\\python.exe" in finding


@pytest.mark.parametrize(("platform", "words"), [("win32", "32-bit"), ("win-arm64", "ARM64")])
def test_a_python_without_dlls_is_not_told_to_reinstall(
    registry, tmp_path, monkeypatch, platform, words
):
    next(tmp_path.glob("*.dll")).unlink()
    monkeypatch.setattr(machine.sysconfig, "get_platform", lambda: platform)
    (trouble,) = machine.python_troubles()
    assert words in trouble and "reinstall" not in trouble


@pytest.mark.parametrize(("user", "garbled"), [("Zoë", False), ("Łukasz", True)])
def test_user_packages_outside_the_code_page(registry, monkeypatch, user, garbled):
    monkeypatch.setattr(site, "getusersitepackages", lambda: f"C:\\{user}")
    assert list(machine.python_troubles()) == []
    machine.sys.modules["numpy"] = SimpleNamespace(__file__=f"C:\\{user}\\numpy\\__init__.py")
    assert ["--user" in trouble for trouble in machine.python_troubles()] == [True] * garbled


def test_a_path_outside_the_code_page_goes_by_its_short_name(registry, monkeypatch):
    short = {"C:\\Łukasz\\python.exe": "C:\\UKASZ~1\\python.exe"}
    win32api = SimpleNamespace(GetShortPathName=lambda path: short.get(path, path))
    monkeypatch.setitem(sys.modules, "win32api", win32api)
    for path in ("C:\\Zoë\\python.exe", *short):
        connection.sys.executable = path
        assert connection.Connection.to_this_python().interpreter == short.get(path, path)
    for connection.sys.executable in ("C:\\李\\python.exe", "C:\\$(a)\\python.exe"):
        with pytest.raises(InputError, match="plain name"):
            connection.Connection.to_this_python()


def test_python_starts_with_condas_libraries_and_without_the_current_folder(tmp_path, monkeypatch):
    (tmp_path / "conda-meta").mkdir()
    (tmp_path / "random.py").write_text("raise SystemExit(1)")
    monkeypatch.setattr(connection, "sys", SimpleNamespace(base_prefix=tmp_path))
    switches = connection.switches("import random; print(os.environ['PATH'])")
    assert '"' not in switches[-1]
    assert b"Library" in subprocess.check_output([sys.executable, *switches], cwd=tmp_path)
