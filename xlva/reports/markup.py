"""Text that stays text in HTML and SVG."""

from html import escape

from xlva.reports.description import legible


def text(words: str) -> str:
    return escape(legible(words))


def tag(name: str, words: str, kind: str = "") -> str:
    """
    >>> tag("td", "<b>", "words")
    '<td class="words">&lt;b&gt;</td>'
    """
    opening = f'{name} class="{kind}"' if kind else name
    return f"<{opening}>{text(words)}</{name}>"
