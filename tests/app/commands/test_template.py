"""A blank sheet reads back once it is filled in."""

import openpyxl
import pytest

from support.cli import tandelta, tandelta_json
from tandelta.analysis import HandReadings, NetworkSweep, PowerReadings, Scan, read_records

PIECE = {"sample": "A", "length_mm": 6, "frequency_GHz": 9.4}
S11 = {"s11_dB": -6, "s11_deg": 40}


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize(
    ("method", "cells", "kind"),
    [
        ("hand", {"minimum_mm": 54.9}, HandReadings),
        ("scan", {"position_mm": 5, "voltage_mV": 2}, Scan),
        ("fabry-perot", {"transmitted": 0.4}, PowerReadings),
        ("one-port", S11, NetworkSweep),
        ("two-port", S11 | {"s21_dB": -2, "s21_deg": 10}, NetworkSweep),
    ],
)
def test_sheet_with_only_its_needed_cells_filled_is_read(tmp_path, suffix, method, cells, kind):
    path = tmp_path / f"sheet{suffix}"
    headings = tandelta_json("template", method, "--out", path)["columns"]
    row = [(PIECE | cells).get(heading, "") for heading in headings]
    if suffix == ".csv":
        with path.open("a", encoding="utf-8") as file:
            file.write(",".join(map(str, row)) + "\n")
    else:
        book = openpyxl.load_workbook(path)
        book.worksheets[0].append(row)
        book.save(path)
    (record,) = read_records(path)
    assert isinstance(record, kind)
    assert all(remark.severity == "note" for remark in record.remarks)


def test_readings_are_never_overwritten(tmp_path):
    (path := tmp_path / "sheet.csv").write_text("mine")
    assert tandelta("template", "--out", path).status == 2
    assert path.read_text() == "mine"
