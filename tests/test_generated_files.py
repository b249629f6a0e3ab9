"""The generated files in the checkout are what `python -m xlva.cli.rebuild` would write."""

import io
import zipfile

import pytest

from xlva.cli.rebuild import generated_files, is_current


@pytest.mark.slow
def test_none_is_stale(root):
    stale = [name for name, new in generated_files().items() if not is_current(root / name, new)]
    assert not stale, "Run: python -m xlva.cli.rebuild"


def workbook(formula, value):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as package:
        package.writestr("sheet1.xml", f"<c><f>{formula}</f><v>{value}</v></c>")
    return content.getvalue()


@pytest.mark.parametrize(
    ("formula", "value", "current"),
    [
        ("1/3", "y0=18.136316752913224", True),
        ("1/3", "y0=18.1363", False),
        ("1/3", "eta=18.136316752913206", False),
        ("1/3.0000000000001", "y0=18.136316752913206", False),
    ],
)
def test_only_the_last_digits_of_a_result_may_differ(tmp_path, formula, value, current):
    path = tmp_path / "pricing.xlsx"
    path.write_bytes(workbook("1/3", "y0=18.136316752913206"))
    assert is_current(path, workbook(formula, value)) is current
