"""What can be tested of the LibreOffice host without LibreOffice."""

import socket
import subprocess
import sys
import zipfile
from dataclasses import replace

import pytest
from defusedxml.ElementTree import fromstring

from xlva.errors import InputError
from xlva.hosts.libreoffice import diagnose, install, installation, launcher, office, uninstall
from xlva.hosts.libreoffice.basic import MODULE, module_file
from xlva.hosts.libreoffice.extension import extension_version
from xlva.hosts.libreoffice.office import Office
from xlva.hosts.libreoffice.standard_library import StandardLibrary
from xlva.hosts.libreoffice.worker import reply
from xlva.udfs.declaration import FUNCTIONS

OPENING = b'<library:library xmlns:library="http://openoffice.org/2000/library" library:name="S"'
INDEX = OPENING + b'>\r\n <library:element library:name="Caf\xc3\xa9"/>\r\n</library:library>'


@pytest.fixture
def macros(tmp_path):
    folder = tmp_path / "user/basic/Standard"
    folder.mkdir(parents=True)
    (folder / "script.xlb").write_bytes(INDEX)
    (folder / "Café.xba").write_text(module_file("Café", "Sub Mine\nEnd Sub"), encoding="utf-8")
    return folder


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def listed(macros):
    return [next(iter(each.attrib.values())) for each in fromstring(contents(macros)["script.xlb"])]


def test_the_extension_builds_anywhere_with_every_function(tmp_path):
    install(to=tmp_path / "new")
    with zipfile.ZipFile(tmp_path / "new/xlva.oxt") as archive:
        xml = {n: fromstring(archive.read(n)) for n in archive.namelist() if n != "launcher.py"}
    assert all(f"\nFunction {name}(" in xml[f"xlva/{MODULE}.xba"].text for name in FUNCTIONS)


def test_the_version_tells_of_another_interpreter_or_function(monkeypatch, tmp_path):
    versions = {extension_version()}
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    versions.add(extension_version())
    monkeypatch.delitem(FUNCTIONS, "VA_ZCB")
    assert len(versions | {extension_version()}) == 3


def test_adding_twice_and_removing_leaves_the_users_macros_byte_for_byte(tmp_path, macros):
    library, before = StandardLibrary(tmp_path), contents(macros)
    library.add_module()
    library.add_module()
    assert library.is_up_to_date
    assert listed(macros) == ["Café", MODULE]
    assert library.remove_module()
    assert contents(macros) == before
    assert not library.is_up_to_date


def test_a_library_without_modules_takes_ours(tmp_path, macros):
    (macros / "script.xlb").write_bytes(OPENING + b"/>")
    StandardLibrary(tmp_path).add_module()
    assert listed(macros) == [MODULE]


@pytest.mark.parametrize("name", [MODULE, MODULE.lower()])
def test_a_users_module_of_our_name_is_neither_replaced_nor_removed(tmp_path, macros, name):
    (macros / f"{name}.xba").write_text(module_file(name, "REM Mine"))
    library, before = StandardLibrary(tmp_path), contents(macros)
    with pytest.raises(InputError, match="Rename it"):
        library.add_module()
    assert not library.remove_module()
    assert contents(macros) == before


def test_without_libreoffice_only_installing_is_an_error(monkeypatch):
    monkeypatch.setattr(installation, "find_office", lambda: None)
    with pytest.raises(InputError, match="LibreOffice was not found"):
        install()
    assert "nothing to remove" in uninstall()[0]
    assert diagnose() == []


@pytest.mark.parametrize("command", [install, uninstall])
def test_nothing_changes_while_libreoffice_is_open(monkeypatch, tmp_path, command):
    monkeypatch.setattr(installation, "find_office", lambda: Office(tmp_path))
    monkeypatch.setenv("UserInstallation", tmp_path.as_uri())
    (tmp_path / ".lock").touch()
    with pytest.raises(InputError, match="LibreOffice is open"):
        command()


@pytest.mark.parametrize(
    ("platform", "unopkg", "bootstrap", "settings"),
    [
        ("linux", "program/unopkg", "program/bootstraprc", "config 100%"),
        ("win32", "program/unopkg.com", "program/bootstrap.ini", "Röaming"),
        ("darwin", "MacOS/unopkg", "Resources/bootstraprc", "Library/Application Support"),
    ],
)
def test_the_profile_is_where_the_bootstrap_file_says(
    monkeypatch, tmp_path, platform, unopkg, bootstrap, settings
):
    for name in (unopkg, bootstrap):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(b"[Bootstrap]\r\nUserInstallation=$SYSUSERCONFIG/LO/4\r\n")
    folders = {
        "HOME": "",
        "USERPROFILE": "",
        "APPDATA": "Röaming",
        "XDG_CONFIG_HOME": "config 100%",
    }
    for variable, folder in folders.items():
        monkeypatch.setenv(variable, str(tmp_path / folder))
    monkeypatch.delenv("UserInstallation", raising=False)
    monkeypatch.setattr(office, "_program_folders", lambda: [tmp_path, (tmp_path / unopkg).parent])
    monkeypatch.setattr(sys, "platform", platform)
    assert office.find_office().profile == tmp_path / settings / "LO/4"


@pytest.mark.parametrize(
    ("result", "fields"),
    [
        (0.1, ["0", "n0.1"]),
        ("", ["0", "t"]),
        ([["a\x1fb\x1ec", None], [1, "2"]], ["2", "ta b c", "t", "n1.0", "t2"]),
        (float("nan"), ["error"]),
        ([], ["error"]),
    ],
)
def test_a_result_keeps_its_shape_and_types(monkeypatch, result, fields):
    monkeypatch.setitem(FUNCTIONS, "VA_X", replace(FUNCTIONS["VA_VERSION"], call=lambda: result))
    assert reply('["VA_X", []]').split("\x1f") == fields


@pytest.mark.parametrize(
    ("arguments", "answer"),
    [
        ('"GMDB", 1, 0, 5, "model=BS; vol=20%; rate=0", "none"', "Caution: age is 0"),
        ('"VA_GMAB", 1, 65, 0, "model=BS; vol=20%; rate=0", "none"', "Caution: term is 0"),
        ('"VA_GMAB", 1, 65, 5, "model=BS; vol=20%; rate=0", "none", 0, 0', "OK"),
        ('"VA_GMAB", 0, 0, 5, "model=BS; vol=20%; rate=0", "none"', "premium is 0"),
        ('"=VA_SURVIVAL(0, 1, \\"none\\")"', "OK"),
        ("nan", "VA_CHECK failed with JSONDecodeError"),
    ],
)
def test_check_doubts_a_zero_that_may_have_been_skipped(arguments, answer):
    assert reply(f'["VA_CHECK",[{arguments}]]').startswith(f"0\x1ft{answer}")


def ask(port, *messages):
    framed = "".join(f"{len(message):010}{message}" for message in messages)
    with socket.create_connection(("127.0.0.1", int(port)), timeout=30) as connection:
        connection.sendall(framed.encode("utf-16-le"))
        return connection.recv(100)


def test_a_worker_answers_only_to_its_password(tmp_path):
    subprocess.run([sys.executable, *launcher.FLAGS, launcher.__file__, tmp_path / "said"])
    *_, port, password = (tmp_path / "said").read_text().split()
    assert ask(port, "x" * len(password)) == b""
    with socket.create_connection(("127.0.0.1", int(port))) as silent:
        assert ask(port, password, '["VA_SURVIVAL", [0, 1, "none"]]') == b"00000000060\x1fn1.0"
        assert silent.recv(1) == b""


def test_the_launcher_and_install_give_the_reason_for_a_broken_xlva(monkeypatch, tmp_path):
    for module in (launcher, installation):
        monkeypatch.setattr(module, "WORKER", "xlva.gone")
    assert "No module named xlva.gone" in launcher.launch()
    monkeypatch.setattr(installation, "find_office", lambda: Office(tmp_path))
    monkeypatch.setenv("UserInstallation", tmp_path.as_uri())
    with pytest.raises(InputError, match=r"could not start xlva.*No module named"):
        install()
