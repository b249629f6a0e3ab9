import codecs
import datetime
import io
import tracemalloc
import zipfile

import openpyxl
import pytest

from xlva import InputError
from xlva.tabular.files import read_numbers, read_sheets, reading, stream_rows

ROWS = (("id", "Größe"), ("007", "1.5"), ("008", "2.25"))


@pytest.fixture
def saved(tmp_path):
    def save(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def workbook(**cells):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for address, value in cells.items():
        book.active[address] = value
    book.create_sheet("Empty")
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize(
    ("separator", "ending"), [(",", "\n"), (";", "\r\n"), ("\t", "\r"), ("|", "\n"), ("  ", "\n")]
)
def test_encodings_and_separators(saved, encoding, separator, ending):
    text = ending.join(separator.join(row) for row in ROWS)
    assert read_sheets(saved(text.encode(encoding))) == {"": ROWS}


@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("65;0,01\n66;0,02", ("66", "0,02")),
        ("age q\n65 0,01\n66 0,02", ("66", "0,02")),
        ("65, 0.01\n66, 0.02", ("66", "0.02")),
        ("Date,Close\n31 Jan 2020,5\n28 Feb 2020,6", ("28 Feb 2020", "6")),
        ('Date,Close\n2020-01-31,"1,234.5"', ("2020-01-31", "1,234.5")),
        ('sep=:\nid:x\n="007":a;b', ("007", "a;b")),
        ("Age    M    F  All\n 65  0.1  0.2  0.3\n 66       0.4  0.5", ("66", None, "0.4", "0.5")),
    ],
)
def test_the_separator_leaves_figures_whole(saved, text, last):
    assert read_sheets(saved(text))[""][-1] == last


def test_a_workbook_is_known_by_its_content(saved):
    day = datetime.date(2024, 12, 31)
    path = saved(workbook(A1="007", B1=7, A2=day, B2=True), "misnamed.csv")
    rows = (("007", 7.0), (day, "TRUE"))
    assert read_sheets(path) == {"Sheet": rows}
    assert tuple(stream_rows(path)) == rows
    assert read_sheets(saved("a,b\n1,2", "misnamed.xlsx"))[""][1] == ("1", "2")


def test_an_ods_workbook(saved):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            '<office:document-content><table:table table:name="Rates"><table:table-row>'
            '<table:table-cell office:value-type="float" office:value="0.5"/>'
            "</table:table-row></table:table></office:document-content>",
        )
    assert read_sheets(saved(stream.getvalue())) == {"Rates": ((0.5,),)}


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ("", "no values"),
        (bytes(range(256)), "not a table"),
        (codecs.BOM_UTF16_LE + b"a\0b", "damaged"),
        ("<html><table></table></html>", "web page"),
        ('age,q\n65,"0.01\n66,0.02\n', "Line 2 opens a quotation mark"),
        ("age,q\n65,0,01\n66,0,02\n", "Row 2 has 3 cells under 2 headings"),
        ("age,m,f\n65,0.1,0.2\n66,0.1,0.2\n67,0.", "cut short"),
        ("65 0.1 0.2\n100 0.25\n101 0.125 0.3\n", "Line 2 has 2 values"),
        (workbook(A1=1)[:900], "cut short"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (workbook(A1=1, XFD1048576=1), "stray cells"),
    ],
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_a_faulty_file_is_refused_by_name(saved, content, reason):
    with pytest.raises(InputError, match=f"table.csv: .*{reason}"):
        read_sheets(saved(content))


@pytest.mark.parametrize(("limit", "reason"), [("MOST_BYTES", "MB"), ("MOST_ROWS", "rows")])
def test_limits(saved, monkeypatch, limit, reason):
    monkeypatch.setattr(reading, limit, 10)
    with pytest.raises(InputError, match=reason):
        read_sheets(saved("1,2\n" * 11))


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_sheets(tmp_path / "absent.csv")


def test_streaming_holds_only_a_part_of_the_file(saved):
    path = saved("id,note\n" + f"007,{'x' * 2000}\n" * 10_000)
    tracemalloc.start()
    count = sum(row[0] == "007" for row in stream_rows(path))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 10_000
    assert peak < path.stat().st_size / 3


@pytest.mark.parametrize(
    ("cells", "decimal", "numbers"),
    [
        (["1,234", "0,5"], None, [1.234, 0.5]),
        (["1,234", "999.5"], None, [1234, 999.5]),
        (["1.234", "1.234,5"], None, [1234, 1234.5]),
        (["1.234", "2.345"], None, [1.234, 2.345]),
        (["1.234", "987", "-"], "comma", [1234, 987, None]),
    ],
)
def test_the_column_settles_the_decimal_mark(cells, decimal, numbers):
    assert read_numbers("level", cells, decimal) == numbers


@pytest.mark.parametrize("cells", [["1,234", "2,345"], ["1.234", "987"], ["1,234", "0,5", "0.5"]])
def test_thousands_or_decimals_are_not_guessed(cells):
    with pytest.raises(InputError, match="decimal=point or decimal=comma"):
        read_numbers("level", cells)
