import io
import re

import openpyxl
import pytest
from openpyxl.formatting.rule import FormulaRule
from openpyxl.packaging.relationship import Relationship
from openpyxl.workbook.external_link.external import ExternalBook, ExternalLink

from tests.hosts.headless_books import SHEET, draft, parts, saved, values, zipped
from xlva import InputError
from xlva.cli import main
from xlva.hosts.conversion import convert
from xlva.hosts.headless import calculate
from xlva.udfs import VA_ZCB

MARKET = "model=BS; vol=20%; rate=5%"
SPELLINGS = {"excel": "[1]!", "lite": "_xldudf_", "plain": ""}
THEIR_ADDIN = "file:///C:\\Users\\Zo%C3%AB\\XLSTART\\XLVA.xlam"


@pytest.fixture(autouse=True)
def roaming(tmp_path, monkeypatch):
    monkeypatch.setenv("APPDATA", str(tmp_path / "R&D 100%"))


def loaded(book):
    return openpyxl.load_workbook(io.BytesIO(book))


def linked(cells, *files):
    workbook = draft(cells)
    for file in files:
        link = ExternalLink(externalBook=ExternalBook(id="rId1"))
        link.file_link = Relationship(type="externalLinkPath", Target=file, TargetMode="External")
        workbook._external_links.append(link)
    return saved(workbook)


def files(book):
    return [re.split(r"[\\/]", x.file_link.Target)[-1] for x in loaded(book)._external_links]


@pytest.mark.parametrize(("spelling", "prefix"), SPELLINGS.items())
def test_only_calls_are_respelled_and_they_calculate(spelling, prefix):
    others = '="VA_ZCB(""VA_BS("&MY_VA_ZCB(1)&VA_MINE(1)&\'VA_BS(\'!A1&T[VA_BS(]&VA_BS'
    cells = {"A1": "=1+va_zcb(10, Market)", "A2": others, "A3": "VA_ZCB(1)"}
    workbook = draft(cells, {"Market": "VA_BS(0.2, 0.05)"})
    workbook.active.conditional_formatting.add("A1", FormulaRule(['VA_VERSION()<>""']))
    conversion = convert(saved(workbook), spelling)
    found = loaded(conversion.book)
    expected = [f"=1+{prefix}va_zcb(10, Market)", others, "VA_ZCB(1)"]
    assert [cell.value for (cell,) in found.active] == expected
    assert found.defined_names["Market"].value == f"{prefix}VA_BS(0.2, 0.05)"
    assert f">{prefix}VA_VERSION()" in parts(conversion.book)[SHEET].decode()
    assert conversion.formula_count == 3
    assert values(calculate(conversion.book), "A1") == 1 + VA_ZCB(10, MARKET)


def test_the_link_names_the_add_in_and_each_function():
    book = convert(saved(draft({"A1": "=VA_ZCB(1, VA_BS(0.2, 0))"})), "excel").book
    (link,) = loaded(book)._external_links
    assert re.fullmatch(r"file:///.*R&D%20100%25.*XLSTART.xlva\.xlam", link.file_link.Target)
    assert [name.name for name in link.externalBook.definedNames] == ["VA_BS", "VA_ZCB"]
    assert b"</sheets><externalReferences>" in parts(book)["xl/workbook.xml"]
    assert b"/xl/externalLinks/externalLink1.xml" in parts(book)["[Content_Types].xml"]
    assert parts(convert(book, "excel").book) == parts(book)


@pytest.mark.parametrize("name", ["pricing", "portfolio"])
def test_a_round_trip_gives_back_every_byte_of_every_part(root, name):
    book = original = (root / "tests" / "saved" / f"{name}-format-1.xlsx").read_bytes()
    for spelling in ("excel", "lite", "excel", "plain"):
        before, book = book, convert(book, spelling).book
        assert parts(book) != parts(before)
    assert parts(book) == parts(original)


@pytest.mark.parametrize(
    "called",
    [
        "[1]!VA_ZCB",
        "_xldudf_VA_ZCB",
        "_xldudf_MY_SPACE_VA_ZCB",
        "_xludf.VA_ZCB",
        "xlva.xlam!VA_ZCB",
        "'C:\\O''Neil (2)\\xlva.xlam'!VA_ZCB",
    ],
)
def test_every_saved_spelling_is_read(called):
    book = linked({"A1": f'={called}(10, "{MARKET}")'}, THEIR_ADDIN)
    assert values(calculate(book), "A1") == VA_ZCB(10, MARKET)
    plain = convert(book, "plain").book
    assert (loaded(plain).active["A1"].value, files(plain)) == (f'=VA_ZCB(10, "{MARKET}")', [])


def test_links_to_other_files_keep_their_meaning():
    formula = (
        "=[{0}]!VA_ZCB([{1}]Rates!A1, '[{1}]My rates'!B1)+[{2}]!Tax(T[2], T[[2]:[3]], \"[2]\")"
    )
    book = linked({"A1": formula.format(1, 2, 3)}, THEIR_ADDIN, "rates.xlsx", "tax.xlam")
    plain, excel = (convert(book, spelling).book for spelling in ("plain", "excel"))
    assert loaded(plain).active["A1"].value == formula.format(0, 1, 2).replace("[0]!", "")
    assert files(plain) == ["rates.xlsx", "tax.xlam"]
    assert loaded(excel).active["A1"].value == formula.format(3, 1, 2)
    assert files(excel) == ["rates.xlsx", "tax.xlam", "xlva.xlam"]


def test_a_link_that_something_else_needs_stays():
    book = linked({"A1": "=[1]!VA_VERSION()&[1]!VA_FROM_A_LATER_RELEASE()"}, THEIR_ADDIN)
    assert files(convert(book, "lite").book) == ["XLVA.xlam"]


def test_quotes_that_libreoffice_escapes_are_still_quotes():
    contents = parts(saved(draft({"A1": '="VA_BS("&VA_VERSION()'})))
    contents[SHEET] = contents[SHEET].replace(b'"VA_BS("', b"&quot;VA_BS(&quot;")
    converted = parts(convert(zipped(contents), "lite").book)[SHEET]
    assert b"&quot;VA_BS(&quot;&amp;_xldudf_VA_VERSION()" in converted


def test_a_workbook_without_calls_is_unchanged_and_a_damaged_one_refused():
    book = saved(draft({"A1": "=SUM(1)"}))
    assert convert(book, "excel").book == book
    with pytest.raises(InputError, match="damaged"):
        convert(zipped(parts(book) | {"xl/workbook.xml": b"<workbook"}), "excel")


def test_a_template_follows_the_add_in_and_every_command_reads_it(tmp_path, monkeypatch, capsys):
    def spelling():
        return set(re.findall(r"([\w\[\]!]*)VA_GREEKS\(", formulas()))

    def formulas():
        sheet = openpyxl.load_workbook("risk.xlsx").active
        cells = (cell for row in sheet for cell in row if cell.data_type == "f")
        return " ".join(getattr(cell.value, "text", cell.value) for cell in cells)

    monkeypatch.chdir(tmp_path)
    assert main(["install", "excel"]) == main(["template", "risk"]) == 0
    assert spelling() == {"[1]!"}
    assert main(["convert", "risk.xlsx", "--for", "Lite"]) == 0
    assert spelling() == {"_xldudf_"}
    capsys.readouterr()
    assert main(["calc", "risk.xlsx"]) == 0
    assert "Check: OK" in capsys.readouterr().out
    assert main(["report", "risk.xlsx", "-o", "risk.html"]) == 0
