import sys
from pathlib import Path

import pytest

from xlva.cli import main
from xlva.hosts import files, libreoffice
from xlva.hosts.excel import addin
from xlva.hosts.excel.connection import Connection


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    """Where the add-in goes, in a profile of the test's own."""
    monkeypatch.setenv("APPDATA", str(tmp_path / "Zoë Roaming"))
    monkeypatch.setattr(libreoffice, "diagnose", list)
    return tmp_path / "Zoë Roaming" / "Microsoft" / "Excel" / "XLSTART" / "xlva.xlam"


def test_install_twice_then_uninstall_leaves_only_what_was_there(installed, tmp_path, capsys):
    assert main(["install", "excel"]) == main(["install", "Excel"]) == 0
    assert (
        Connection.read(addin.read_modules(installed)["xlva_python"]).interpreter == sys.executable
    )
    personal = installed.with_name("PERSONAL.XLSB")
    personal.touch()
    assert main(["uninstall", "excel"]) == main(["uninstall", "excel"]) == 0
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [personal]
    assert capsys.readouterr().out.endswith(f"{installed}\nThe Excel add-in is not installed.\n")


def test_off_windows_the_add_in_is_only_built(tmp_path, monkeypatch, capsys):
    monkeypatch.delenv("APPDATA")
    assert main(["install", "excel"]) == 2
    assert "--to DIR" in capsys.readouterr().err
    assert main(["install", "excel", "--to", str(tmp_path / "a" / "b")]) == 0
    assert [path.name for path in tmp_path.rglob("*.*")] == ["xlva.xlam"]


@pytest.mark.parametrize("command", ["install", "uninstall"])
def test_another_file_of_that_name_is_left_alone(installed, capsys, command):
    installed.parent.mkdir(parents=True)
    installed.write_bytes(b"mine")
    assert main([command, "excel"]) == 2
    assert "not xlva's add-in" in capsys.readouterr().err
    assert installed.read_bytes() == b"mine"


@pytest.mark.parametrize(
    ("command", "step"), [("install", (files, "_move")), ("uninstall", (Path, "unlink"))]
)
def test_an_add_in_that_excel_holds_open(installed, monkeypatch, capsys, command, step):
    def locked(*_):
        raise PermissionError

    main(["install", "excel"])
    monkeypatch.setattr(*step, locked)
    assert main([command, "excel"]) == 2
    assert "Close " in capsys.readouterr().err
    assert list(installed.parent.iterdir()) == [installed]


@pytest.mark.parametrize("arguments", [[], ["word"], ["excel", "--to", __file__]])
def test_bad_arguments_get_one_line(capsys, arguments):
    assert main(["install", *arguments]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1


def test_libreoffice_has_the_same_commands(monkeypatch, capsys):
    monkeypatch.setattr(libreoffice, "install", lambda to: ["built", str(to)])
    monkeypatch.setattr(libreoffice, "uninstall", lambda: ["removed"])
    assert (
        main(["install", "libreoffice", "--to", "out"]) == main(["uninstall", "libreoffice"]) == 0
    )
    assert capsys.readouterr().out == "built\nout\nremoved\n"


def test_doctor_fails_for_a_broken_add_in_but_not_for_none(installed, capsys):
    assert main(["doctor"]) == 0
    report = capsys.readouterr().out
    assert all(words in report for words in (sys.executable, "as it should", "is not installed"))
    assert all(line.startswith("ok ") for line in report.splitlines())
    installed.parent.mkdir(parents=True)
    installed.write_bytes(b"cut")
    assert main(["doctor"]) == 1
    assert "PROBLEM" in capsys.readouterr().out
