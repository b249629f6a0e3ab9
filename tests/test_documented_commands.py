"""The manual's commands paste into cmd and PowerShell as well as a POSIX shell."""

import re


def test_no_command_needs_one_shell(root):
    pages = (page.read_text("utf-8") for page in (root / "README.md", *root.glob("docs/*.md")))
    blocks = (block for page in pages for block in page.split("```")[1::2])
    commands = re.findall(r"^(?:xlva|pip|pytest|python) .*", "\n".join(blocks), re.MULTILINE)
    assert len(commands) > 10
    # Within double quotes, only a variable or an escape is special.
    special = re.compile(r"[%$`]|\\$"), re.compile(r"[#&;'(),@{}]|\.\.\.")
    unquoted = {command: re.sub(r'"[^"]*"', "", command) for command in commands}
    assert [
        x for x, rest in unquoted.items() if special[0].search(x) or special[1].search(rest)
    ] == []
