"""Every relative link in the manual leads to a file, and to a heading if it names one."""

import re
import runpy
from collections import Counter


def prose(page):
    return "".join(page.read_text("utf-8").split("```")[::2])


def anchors(page):
    """As GitHub makes them, with a number after each repeat of a heading."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    slugs = Counter(re.sub(r"[^\w -]", "", x.lower()).replace(" ", "-") for x in headings)
    return {f"{slug}-{n}" if n else slug for slug, count in slugs.items() for n in range(count)}


def resolves(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


def test_every_relative_link_resolves(root):
    links = [
        (page, link)
        for page in (root / "README.md", *sorted(root.glob("docs/*.md")))
        for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(page))
    ]
    assert len(links) > 100
    broken = [f"{page.name}: {link}" for page, link in links if not resolves(page, link)]
    assert not broken, "\n".join(broken)


def test_the_script_draws_every_picture_that_is_shown(root):
    pages = (root / "README.md", *root.glob("docs/*.md"))
    shown = {name for page in pages for name in re.findall(r"images/(.+?)\.png", prose(page))}
    drawn = set(runpy.run_path(str(root / "docs" / "pictures.py"))["PICTURES"])
    assert shown == drawn == {path.stem for path in root.glob("docs/images/*")}
