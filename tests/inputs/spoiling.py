"""Ways to spoil one heading or cell, as typing and exporting do. None leaves a valid number."""

import random

_JUNK = ("", "?", "n/a", "#REF!", "x", "-", "TRUE", "see note")


def spoiled(text: str, chance: random.Random) -> str:
    at = chance.randrange(len(text))
    slips = (
        text[:at] + chance.choice("qzjO") + text[at:],
        text[:at] + chance.choice("qzjO") + text[at + 1 :],
        text + chance.choice(("*", " (p)", "?", " e")),
        chance.choice(_JUNK),
        chance.choice(_JUNK),
    )
    return chance.choice(slips)


def each_spoiled(rows: list[list[str]], seed: int):
    """For each cell in turn: its row and column, what it now holds, and the whole table."""
    chance = random.Random(seed)
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            table = [list(each) for each in rows]
            table[r][c] = spoiled(cell, chance)
            yield r, c, table[r][c], table
