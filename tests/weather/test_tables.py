"""The general reader of tables."""

from datetime import date, datetime

import numpy as np
import pytest

from grids.errors import InputError
from grids.tables import read_table

PLAIN = "trap,date,catch\nA,2015-03-12,1.5\nB,2015-03-13,20\nC,2015-03-14,3.25\n"
DATES = [date(2015, 3, day) for day in (12, 13, 14)]


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "table.csv").write_bytes(text.encode(encoding))
        return read_table(tmp_path / "table.csv", **options)

    return read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", "\t").replace("\n", "\r\n"),
        PLAIN.replace(",", "   "),
        PLAIN.replace(",", " ").replace(".", ","),
        PLAIN.replace(",", " | "),
        PLAIN.replace("\n", ",\n"),
        "sep=;\n" + PLAIN.replace(",", ";"),
        "Relevés, Hérault\nYear,2015\n\n" + PLAIN,
        "latitude,longitude,height\n1,2,3\n\n" + PLAIN,
        PLAIN + ",,\nTotal,,24.75\nSource: field book\n",
        PLAIN.replace("B,", "trap,date,catch\nB,"),
        PLAIN.replace("catch\n", "catch\n,,(flies)\n"),
        PLAIN.replace("catch\n", "catch\n,-,-\n"),
        "Survey,north\n" + PLAIN.replace("trap", "trap (n°)").replace("catch", "catch (%)"),
    ],
)
def test_layouts(read, text, encoding):
    table = read(text, encoding)
    assert table.text("Trap") == ["A", "B", "C"]
    assert table.numbers("catch").tolist() == [1.5, 20, 3.25]
    assert table.dates() == DATES


def test_tables_of_words_and_of_one_column(read):
    assert read("code,name\nD,Dense\nN,None\n").text("name") == ["Dense", "None"]
    assert read("code,name,value\nN,Town,NA\nD,Dense,2\nO,Open,3\n").text("code") == ["N", "D", "O"]
    assert read("count\n1\n2\n").numbers("count").tolist() == [1, 2]


def test_header_of_two_rows(read):
    table = read("Date,Catch,,Hours\n,male,female,open\n2015-03-12,1,2,3\n")
    assert table.columns == ["Date", "Catch male", "Catch female", "Hours open"]


@pytest.mark.parametrize(
    "spelling",
    [
        *("{}/03/2015", "3/{}/2015", "{}.03.2015", "2015/03/{}", "201503{}", "{} March 2015", "{}-Mar-15"),
        *("Mar {}, 2015", "{} mars 2015", "2015-03-{}T23:00:00-05:00", "201503{}06", "3/{}/2015 1:00 PM"),
    ],
)
def test_date_spellings(read, spelling):
    assert read("date;n\n" + "".join(f"{spelling.format(day)};1\n" for day in (12, 13, 14))).dates() == DATES


@pytest.mark.parametrize(
    "text",
    [
        "YEAR,MO,DY\n2015,3,12\n",
        "Year,Month,Date\n2015,3,12\n",
        "year,doy\n2015,71\n",
        "date,n\n42075,1\n",
        "date,n\n1426118400,1\n",
    ],
)
def test_dates_as_numbers(read, text):
    assert read(text).dates() == DATES[:1]


def test_day_and_month_are_not_guessed(read):
    table = read("date,n\n01/02/2015,1\n02/02/2015,1\n")
    with pytest.raises(InputError, match=r"line 2.*1 February 2015 or 2 January 2015.*date_order"):
        table.dates()
    assert table.dates(order="month_first")[0] == date(2015, 1, 2)
    with pytest.raises(InputError, match="line 3"):
        read("date,n\n13/02/2015,1\n02/14/2015,1\n").dates()


def test_thousands_are_not_guessed(read):
    for text in ("trap;n\nA;1.234\n", 'trap,n\nA,"1,234"\n'):
        with pytest.raises(InputError, match="decimal_mark"):
            read(text).numbers("n")
    assert read("trap;n\nA;1.234\n", decimal_mark=",").numbers("n").tolist() == [1234]
    assert read("trap;n\nA;1,234\nB;0,5\n").numbers("n").tolist() == [1.234, 0.5]


def test_missing_values(read):
    table = read("trap,n\nA,NA\nB,\nC,-1.0\nD,lost\nE,−2\n", missing_codes=[-1, "Lost"])
    np.testing.assert_array_equal(table.numbers("n"), [np.nan] * 4 + [-2])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Title\n\ntrap,n\nA,1\nB,lots\n", "line 5, column 'n': 'lots' is not a number"),
        ("trap,n\nA,1\nB,inf\n", "not a number"),
        ("trap,n\nA,1\nB,1,5\nC,2\n", "line 3 has 3 cells"),
        ('trap,n\nA,1\n"B,1\nC,2\n', "line 3: a quotation mark"),
        ("trap,n\n", "no rows"),
        ("1,2\n3,4\n", "no header"),
        ("n,n\n1,2\n", "2 columns called"),
    ],
)
def test_faults_are_placed(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text).numbers("n")


def test_workbook(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["Notes on the survey"])
    sheet = book.create_sheet("North")
    for row in [[], [None, "date", "n"], [None, datetime(2015, 3, 12), 1.234], [None, datetime(2015, 3, 13), "2,5"]]:
        sheet.append(row)
    book.save(path := tmp_path / "book.xlsx")
    table = read_table(path)
    assert (table.dates(), table.numbers("n").tolist(), table.lines) == (DATES[:2], [1.234, 2.5], [3, 4])
    book.copy_worksheet(sheet).title = "South"
    book.save(path)
    with pytest.raises(InputError, match="North, South"):
        read_table(path)
    assert len(read_table(path, sheet="South")) == 2
