"""Rebuilds the checkout's generated files. From its root: `python -m xlva.cli.rebuild`.

Processors differ in the last digits of a result, so a workbook is written again only when its
content has changed, or a stored result has moved by more than its method's accuracy.
"""

import io
import math
import re
import zipfile
from pathlib import Path

from xlva.cli.books import calculated_template
from xlva.hosts.excel.wrappers import files_to_import
from xlva.hosts.files import write_whole
from xlva.udfs.reference import reference_page
from xlva.udfs.terms_page import terms_page
from xlva.workbooks import TEMPLATES

_STORED_VALUE = re.compile(r"(<v[ >].*?</v>)", re.DOTALL)
_DECIMAL = re.compile(r"(-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)")
# A search for a minimum finds only half of the digits, and these templates rest on one.
_FITTED_TEMPLATES = ("calibration", "gmwb")


def generated_files() -> dict[str, bytes]:
    """The content of each file, by its path from the root of the checkout."""
    return {
        "docs/functions.md": reference_page().encode(),
        "docs/terms.md": terms_page().encode(),
        **{f"udfs/{name}": content for name, content in files_to_import().items()},
        **{f"workbooks/{name}.xlsx": calculated_template(name) for name in TEMPLATES},
    }


def accuracy_of(path: Path) -> float:
    """The relative accuracy of the results that a template stores."""
    return 1e-6 if path.stem.startswith(_FITTED_TEMPLATES) else 1e-9


def same_result(old: str, new: str, accuracy: float) -> bool:
    """Whether two texts have the same words, and numbers that agree to `accuracy`.

    >>> same_result("eta=0.05293693716324483", "eta=0.05293693716324478", 1e-9)
    True
    """
    before, after = _DECIMAL.split(old), _DECIMAL.split(new)
    return before[::2] == after[::2] and all(
        math.isclose(float(x), float(y), rel_tol=accuracy, abs_tol=10 * accuracy)
        for x, y in zip(before[1::2], after[1::2], strict=True)
    )


def is_current(path: Path, content: bytes) -> bool:
    if not path.exists() or path.suffix != ".xlsx":
        return path.exists() and path.read_bytes() == content
    old, new = _pieces(path.read_bytes()), _pieces(content)
    return len(old) == len(new) and all(
        x == y or (x.startswith("<v") and same_result(x, y, accuracy_of(path)))
        for x, y in zip(old, new, strict=True)
    )


def _pieces(book: bytes) -> list[str]:
    """A workbook's text, cut before and after each stored value."""
    with zipfile.ZipFile(io.BytesIO(book)) as package:
        # That part holds only the version of openpyxl.
        names = (name for name in package.namelist() if name != "docProps/app.xml")
        parts = (name + package.read(name).decode() for name in names)
        return _STORED_VALUE.split("".join(parts))


def rebuild(root: Path) -> None:
    for name, content in generated_files().items():
        if not is_current(path := root / name, content):
            path.parent.mkdir(exist_ok=True)
            write_whole(path, content, overwrite=True)
            print(f"Wrote {name}")


if __name__ == "__main__":
    if not Path("xlva", "cli", "rebuild.py").exists():
        raise SystemExit("Run this from the root of a checkout of xlva.")
    rebuild(Path())
