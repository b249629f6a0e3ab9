"""Draws the manual's pictures again. From the root of a checkout: `python docs/pictures.py`."""

import contextlib
import os
import re
import shlex
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from xlva.cli import main
from xlva.workbooks import product
from xlva.workbooks.toolkit.book import Book
from xlva.workbooks.toolkit.saving import saved

DOCS = Path(__file__).resolve().parent
# What the tutorial asks its reader to type, by the names of the cells.
TUTORIAL_EDITS = {"ProductName": "GLWB with bonus and age bands", "Age": 60}
# Each picture is a printed page of a workbook, or the top of a web page down to so many pixels.
PICTURES = {
    "pricing": ("pricing.xlsx", 1),
    "product": ("as-supplied.xlsx", 1),
    "product-glwb": ("product.xlsx", 1),
    "product-fees": ("product.xlsx", 2),
    "product-report": ("product.html", 900),
    "report": ("report.html", 920),
    "movement": ("movement.html", 1310),
}

_DOTS_AN_INCH, _PAGE_WIDTH, _MARGIN = 130, 1100, 16
# The footer of a printed page starts at this share of its height.
_FOOTER = 0.94


def commands_of(page: str) -> Iterator[list[str]]:
    """The page's own commands, so that a picture shows what a reader gets."""
    for line in re.findall(r"^xlva (.*)", (DOCS / page).read_text("utf-8"), re.MULTILINE):
        if not line.startswith(("install", "doctor")):
            yield shlex.split(line)


def write_files() -> None:
    for command in (*commands_of("tutorial.md"), *commands_of("month-end.md")):
        if command[0] == "calc":
            shutil.copy("product.xlsx", "as-supplied.xlsx")
            write_edited_product()
        if main(command):
            raise SystemExit(f"xlva {shlex.join(command)} failed.")


def write_edited_product() -> None:
    """The template is built afresh, since openpyxl cannot read its charts back whole."""
    book = Book("")
    product.fill(book)
    for name, value in TUTORIAL_EDITS.items():
        ((sheet, address),) = book.workbook.defined_names[name].destinations
        book.workbook[sheet][address.replace("$", "")] = value
    Path("product.xlsx").write_bytes(saved(book))


def run(program: str, *arguments: str) -> None:
    if not (found := shutil.which(program)):
        raise SystemExit(f"The pictures need {program}. Install it, and put it on the PATH.")
    subprocess.run([found, *arguments], check=True, capture_output=True)


def print_page(book: Path, page: int) -> None:
    profile = f"-env:UserInstallation={Path('profile').resolve().as_uri()}"
    run("soffice", profile, "--headless", "--convert-to", "pdf", str(book))
    size = ("-r", str(_DOTS_AN_INCH), "-f", str(page), "-l", str(page), "-singlefile")
    run("pdftoppm", "-png", *size, str(book.with_suffix(".pdf")), "drawn")


def take_screenshot(page: Path, height: int) -> None:
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    run(
        "chromium",
        *("--headless", "--disable-gpu", "--hide-scrollbars", "--no-first-run"),
        *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
        *["--no-sandbox"] * is_root,
        f"--user-data-dir={Path('browser').resolve()}",
        f"--window-size={_PAGE_WIDTH},{height}",
        f"--screenshot={Path('drawn.png').resolve()}",
        page.resolve().as_uri(),
    )


def save_trimmed(target: Path, kept: float) -> None:
    """The top share `kept` of what was drawn, without its empty margins."""
    from PIL import Image, ImageChops, ImageOps

    with Image.open("drawn.png") as drawn:
        picture = drawn.convert("RGB").crop((0, 0, drawn.width, int(kept * drawn.height)))
    paper = picture.getpixel((0, 0))
    used = ImageChops.difference(picture, Image.new("RGB", picture.size, paper)).getbbox()
    framed = ImageOps.expand(picture.crop(used), _MARGIN, paper)
    framed.quantize().save(target, optimize=True)


if __name__ == "__main__":
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder, contextlib.chdir(folder):
        write_files()
        for name, (file, extent) in PICTURES.items():
            is_book = file.endswith(".xlsx")
            (print_page if is_book else take_screenshot)(Path(file), extent)
            save_trimmed(DOCS / "images" / f"{name}.png", _FOOTER if is_book else 1)
