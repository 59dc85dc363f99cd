"""Tables in .xlsx workbooks."""

import datetime
import zipfile

import openpyxl
import pytest

from tandelta.analysis import HandReadings, Load
from tandelta.analysis.readers import read_records
from tandelta.models.errors import InputError

ROWS = [
    ["Sample", "Length (mm)", "Frequency (GHz)", "Minimum (mm)", "VSWR"],
    ["Short", None, 9.375, 48.4],
    [1, 1.125, 9.375, 46.9, 12],
    [1, 1.125, 9.375, 71.5, 13],
]
RECORDS = [
    HandReadings(Load(sample="short", frequency=9.375e9), (0.0484,)),
    HandReadings(Load(sample="1", frequency=9.375e9, length=1.125e-3), (0.0469, 0.0715), (12, 13)),
]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    return book


@pytest.fixture
def read(tmp_path):
    def read(book, edit=(b"", b""), **options):
        """`edit` replaces bytes of the XML, to give what only other programs write."""
        book.save(tmp_path / "saved.xlsx")
        with (
            zipfile.ZipFile(tmp_path / "saved.xlsx") as saved,
            zipfile.ZipFile(tmp_path / "named.csv", "w") as edited,
        ):
            for name in saved.namelist():
                edited.writestr(name, saved.read(name).replace(*edit))
        return read_records(tmp_path / "named.csv", **options)

    return read


def with_cell(place, value):
    book = workbook(data=ROWS)
    book["data"][place] = value
    return book


def test_table_is_found_below_a_title_and_behind_a_cover_sheet(read):
    rows = [["Slotted line", datetime.date(2026, 5, 2)], [], *([None, *row] for row in ROWS)]
    assert read(workbook(cover=[["By Ann"]], data=rows)) == RECORDS


@pytest.mark.parametrize("decimal", [None, "comma"])
def test_number_typed_as_text_does_not_change_the_stored_ones(read, decimal):
    assert read(with_cell("D3", " 46,9 "), decimal=decimal) == RECORDS


def test_rows_beyond_the_declared_size_are_read(read):
    assert read(workbook(data=ROWS), (b'ref="A1:E4"', b'ref="A1:B2"')) == RECORDS


def test_several_tables_need_the_sheet_option(read):
    book = workbook(Monday=ROWS[:2], Tuesday=ROWS)
    with pytest.raises(InputError, match=r"'Monday', 'Tuesday'.*`sheet"):
        read(book)
    with pytest.raises(InputError, match="Did you mean 'Tuesday'"):
        read(book, sheet="Teusday")
    assert read(book, sheet="tuesday") == read(book, sheet="2") == RECORDS
    book["Monday"].sheet_state, book.active = "hidden", 1
    assert read(book) == RECORDS


def test_formula_gives_its_saved_value(read):
    assert read(with_cell("E3", "=6*2"), (b"</f><v />", b"</f><v>12</v>")) == RECORDS


@pytest.mark.parametrize("saved", [b"<v />", b"<v>0</v>"])
@pytest.mark.parametrize("place", ["A3", "E3"])
def test_formula_never_calculated_is_not_an_empty_cell(read, place, saved):
    with pytest.raises(InputError, match=r"sheet 'data', row 3, column .* no saved value"):
        read(with_cell(place, "=6*2"), (b"<v />", saved))


def test_date_in_a_numeric_cell_is_not_its_serial_number(read):
    with pytest.raises(InputError, match=r"row 3, column 'VSWR'.* is a date"):
        read(with_cell("E3", datetime.date(2026, 5, 12)))


def test_percentage_is_read_as_it_is_shown(read):
    header = ["sample", "length_mm", "frequency_GHz", "transmitted (%)"]
    book = workbook(data=[header, ["k", 1, 94, 0.45], ["k", 2, 94, 30]])
    book["data"]["D2"].number_format = "0%"
    assert read(book)[0].power.tolist() == [0.45, 0.3]
