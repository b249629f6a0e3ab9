"""The manual's commands run as shown, and paste into cmd, PowerShell and a POSIX shell alike."""

import re
import shlex
from pathlib import Path

import pytest

from xlva.cli import main

ROOT = Path(__file__).parent.parent
PAGES = {
    page.name: page.read_text("utf-8")
    for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
}
# These change or start a spreadsheet host.
NEED_A_HOST = ("install", "uninstall", "doctor")
# A text block straight after a block of commands holds lines that they print.
_EXAMPLE = re.compile(r"^```sh\n([^`]*)```\n(?:\n```text\n([^`]*)```)?", re.MULTILINE)


def examples(page):
    """For each block: the arguments of its xlva commands, and the lines that are shown."""
    for block, shown in _EXAMPLE.findall(page):
        lines = re.findall(r"^(?:python -m )?xlva (.*)", block, re.MULTILINE)
        if commands := [x for x in map(shlex.split, lines) if x[0] not in NEED_A_HOST]:
            yield commands, shown.splitlines()


def words_and_numbers(line, read_number=float):
    """Numbers are compared as such, since their last digits may differ between processors."""
    parts = re.split(r"(\d(?:,?\d)*(?:\.\d+)?)", " ".join(line.split()))
    return [read_number(x.replace(",", "")) if i % 2 else x for i, x in enumerate(parts)]


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, page in PAGES.items() if any(examples(page))])
def test_the_commands_of_a_page_run_in_order(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for commands, shown in examples(PAGES[name]):
        for arguments in commands:
            assert main(arguments) == 0, (arguments, capsys.readouterr().err)
        printed = "\n".join(capsys.readouterr())
        lines = [words_and_numbers(line) for line in printed.splitlines()]
        for line in shown:
            expected = words_and_numbers(line, lambda x: pytest.approx(float(x), rel=1e-4))
            assert expected in lines, (line, printed)


def test_no_command_needs_one_shell():
    blocks = (block for page in PAGES.values() for block in page.split("```")[1::2])
    commands = re.findall(r"^(?:xlva|pip|pytest|python) .*", "\n".join(blocks), re.MULTILINE)
    assert len(commands) > 10
    # Within double quotes, only a variable or an escape is special.
    special = re.compile(r"[%$`]|\\$"), re.compile(r"[#&;'(),@{}]|\.\.\.")
    unquoted = {command: re.sub(r'"[^"]*"', "", command) for command in commands}
    assert [
        x for x, rest in unquoted.items() if special[0].search(x) or special[1].search(rest)
    ] == []
