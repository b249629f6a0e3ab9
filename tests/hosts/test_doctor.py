import sys
from dataclasses import replace
from types import SimpleNamespace

import pytest

from xlva.hosts import doctor, excel
from xlva.hosts.excel import addin, diagnosis, machine
from xlva.hosts.excel.connection import Connection
from xlva.udfs.declaration import FUNCTIONS


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setenv("APPDATA", str(tmp_path))
    # The real call has its own tests, in test_windows.py.
    monkeypatch.setattr(diagnosis, "sys", SimpleNamespace(platform="linux"))
    excel.install()
    return machine.startup_folder() / addin.FILE_NAME


def the_trouble():
    ((good, finding),) = excel.diagnose()
    assert not good
    return finding


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"interpreter": "C:\\Zoë\\python.exe"}, "a Python that is gone, C:\\Zoë\\python.exe"),
        ({"interpreter": __file__}, "another Python"),
        ({"xlwings": "0.1.2"}, "for xlwings 0.1.2"),
        ({"dll_folder": "C:\\old"}, "wrong DLL folder"),
    ],
)
def test_an_add_in_for_something_else_is_mended_by_the_remedy(path, change, words):
    path.write_bytes(addin.build(replace(Connection.to_this_python(), **change)))
    assert words in the_trouble()
    assert the_trouble().endswith("xlva install excel")
    excel.install()
    assert [good for good, _ in excel.diagnose()] == [True]


def test_a_function_that_the_add_in_lacks(path, monkeypatch):
    monkeypatch.setitem(FUNCTIONS, "VA_NEW", replace(FUNCTIONS["VA_ZCB"], name="VA_NEW"))
    assert "another version of xlva" in the_trouble()


def test_a_damaged_or_absent_add_in(path):
    path.write_bytes(path.read_bytes()[:5000])
    assert "damaged" in the_trouble()
    path.unlink()
    ((good, finding),) = excel.diagnose()
    assert good and "is not installed" in finding


@pytest.mark.parametrize(
    ("code", "words"), [("print(1.5)", "gives 1.5, not"), ("import absent", "named 'absent'")]
)
def test_a_sample_valuation_that_goes_wrong(monkeypatch, code, words):
    monkeypatch.setattr(doctor, "switches", lambda _: ["-c", code])
    good, finding = doctor._sample_valuation()
    assert not good and words in finding


def test_a_python_that_does_not_run_and_a_missing_package(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "gone"))
    monkeypatch.setattr(doctor, "_PACKAGES", ("numpy", "absent"))
    assert "does not run" in doctor._sample_valuation()[1]
    assert doctor._versions() == (False, "absent is not installed. Install xlva again with pip.")
