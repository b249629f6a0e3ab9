import openpyxl
import pytest

from xlva.cli import main


@pytest.fixture
def both(tmp_path):
    lines = (f"{age},{age / 2000},{age / 4000}" for age in range(20, 111))
    (path := tmp_path / "=own.csv").write_text("\n".join(["Age,Men,Women", *lines]))
    return str(path)


def test_table_prints_csv(both, capsys):
    assert main(["table", both, "--sex", "female"]) == 0
    assert capsys.readouterr().out.startswith("age,qx\n20,0.005\n21,0.00525\n")
    assert main(["table", "428"]) == 0
    out, err = capsys.readouterr()
    assert "\n65,0.01749\n" in out
    assert "ultimate" in err


def test_table_says_what_it_read(tmp_path, capsys):
    (path := tmp_path / "t.csv").write_text("A1,Tod (per mille)\n65,10\n66,20\n67,")
    assert main(["table", str(path), "--columns", "A1:age"]) == 0
    out, err = capsys.readouterr()
    assert out == "age,qx\n65,0.01\n66,0.02\n"
    assert "q(x) per 1,000 from column 2 ('Tod (per mille)'), by the ages in column 1" in err
    assert "for ages 65 to 66.\nCaution: " in err


def test_errors_name_the_flags(both, capsys):
    assert main(["table", both]) == 2
    assert "--sex male or female" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "sex", "first_male", "male_origin"),
    [([], "Male", 0.01, "=own.csv"), (["--sex", "female"], "Female", 0.001783, "table 2581")],
)
def test_a_template_takes_the_file_and_says_so(both, tmp_path, flags, sex, first_male, male_origin):
    path = tmp_path / "book.xlsx"
    assert main(["template", "pricing", "--mortality", both, *flags, "-o", str(path)]) == 0
    book = openpyxl.load_workbook(path, data_only=True)
    sheet = book["Mortality"]
    assert (sheet["C6"].value, sheet["F6"].value) == (first_male, 0.005)
    notes = {str(cell.value).partition(",")[0]: cell.value for cell in sheet["H"]}
    assert male_origin in notes["Male"]
    assert "=own.csv" in notes["Female"]
    ((name, address),) = book.defined_names["Sex"].destinations
    assert book[name][address].value == sex


@pytest.mark.parametrize(
    "words", [["pricing", "--sex", "male"], ["selfcheck", "--mortality", "2012 IAM Basic"]]
)
def test_mortality_flags_are_never_ignored(tmp_path, words):
    assert main(["template", *words, "-o", str(tmp_path / "book.xlsx")]) == 2
    assert not (tmp_path / "book.xlsx").exists()
