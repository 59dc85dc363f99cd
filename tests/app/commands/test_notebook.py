"""Labels, show, amend, filters, backup and what leaves for other tools. The data is synthetic."""

import csv
import shutil
from unittest import mock

import numpy as np
import openpyxl
import pytest

from support.cli import tandelta, tandelta_json
from support.data import DATA
from support.sheets import LINE, sheet
from tandelta.analysis import Fixture, Options, Result
from tandelta.analysis.result import Point
from tandelta.db import Log
from tandelta.models import Guide

NOTE = '=HYPERLINK("x") <b>`gap`\x07'


@pytest.fixture
def db(tmp_path):
    """One run of ε′ = 2.5, in which B's 11 mm was typed as 12 mm."""
    table, path = tmp_path / "sheet.csv", tmp_path / "lab.sqlite"
    table.write_text(sheet({("", ""): 2.5}).replace("B,11,", "B,12,"), encoding="utf-8")
    labels = ("--material", "@PE", "--temperature", "296.15K", "--note", NOTE, "--name", "=1+1")
    tandelta_json("import", table, "--db", path, *LINE, *labels)
    return ("--db", path)


def test_an_amended_length_gives_the_right_answer_and_the_entry_is_still_shown(db, tmp_path):
    assert tandelta("analyze", 1, *db).status in (0, 3)
    assert "stale" in tandelta("amend", 1, *db, "--length", "B=11mm", "--why", "<i>typo").text
    assert tandelta_json("analyze", 1, *db)["eps"] == pytest.approx(2.5, abs=2e-3)
    shown = tandelta_json("show", 1, *db)
    assert (shown["material"], shown["temperature_c"], shown["note"]) == ("@PE", 23, NOTE)
    assert (shown["samples"][2]["length_m"], shown["samples"][2]["entered_length_m"]) == (
        11e-3,
        12e-3,
    )
    assert [(each["stale"], each["counts"]) for each in shown["analyses"]] == [
        (True, False),
        (False, True),
    ]
    assert "entered as 12 mm" in tandelta("show", 1, *db).text
    # Drawing takes seconds, and the report's own tests look at its pictures.
    with mock.patch("tandelta.app.report.document.Picture.image", return_value=b"<svg/>"):
        tandelta_json("report", 1, *db, "--out", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert ("11 mm, was 12 mm" in page, "&lt;i&gt;typo" in page, "<b>" in page) == (
        True,
        True,
        False,
    )


def test_a_trial_stores_nothing_and_an_adopted_analysis_outlasts_later_ones(db, tmp_path):
    def exported():
        tandelta_json("export", 1, *db, "--out", tmp_path / "out.csv", "--what", "results")
        return next(csv.DictReader((tmp_path / "out.csv").read_text(encoding="utf-8").splitlines()))

    tandelta_json("amend", 1, *db, "--exclude", "B")
    before = db[1].read_bytes()
    tandelta_json("analyze", 1, *db, "--walls", "2e6S/m", "--trial")
    assert db[1].read_bytes() == before
    plain = tandelta_json("analyze", 1, *db)
    tandelta_json("amend", 1, *db, "--adopt", 1)
    assert "adopted analysis 1" in tandelta("analyze", 1, *db, "--walls", "2e6S/m").text
    assert float(exported()["eps"]) == plain["eps"] == pytest.approx(2.5, abs=2e-3)
    tandelta_json("amend", 1, *db, "--undo", 1)
    assert "Analysis 1 is stale" in exported()["warnings"]


def test_names_and_notes_stay_text_in_spreadsheets(db, tmp_path):
    tandelta_json("amend", 1, *db, "--exclude", "B", "--why", "-2+3")
    tandelta_json("export", 1, *db, "--out", tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert {cell.data_type for each in book for row in each for cell in row} <= {"s", "n", "b"}
    result = dict(book["Result"].values)
    assert (result["name"], result["material"]) == ("=1+1", "@PE")
    assert openpyxl.utils.escape.unescape(result["note"]) == NOTE
    assert result["eps"] == pytest.approx(2.5, abs=2e-3)
    assert book["Amendments"]["D2"].value == "-2+3"
    tandelta_json("export", 1, *db, "--out", tmp_path / "out.csv", "--what", "results")
    joint = next(csv.DictReader((tmp_path / "out.csv").read_text(encoding="utf-8").splitlines()))
    assert (joint["material"], joint["note"]) == ("'@PE", f"'{NOTE}")


def test_a_material_leaves_in_each_solvers_units_and_signs(tmp_path):
    points = tuple(
        Point(sample="a", frequency=f, eps=eps, tan_delta=0.1, mu=2.0, mu_tan_delta=0.25)
        for f, eps in ((2e9, 5.0), (4e9, 4.0))
    )
    result = Result(method="two-port", eps=4.5, tan_delta=0.1, dispersive=True, points=points)
    with Log(tmp_path / "lab.sqlite", create=True) as log:
        fixture = Fixture(Guide.named("coax"))
        log.add_analysis(log.import_run([], fixture), fixture, Options(), result)
    export = ("export", 1, "--db", log.path, "--out")
    assert "too few" in tandelta(*export, tmp_path / "m.tab").text
    assert np.loadtxt(tmp_path / "m.tab").tolist() == [[2e9, 5, 0.1], [4e9, 4, 0.1]]
    assert "outside" in tandelta(*export, tmp_path / "m.txt", "--frequency", "3GHz:7GHz:5").text
    assert np.loadtxt(tmp_path / "m.txt")[0].tolist() == [3, 4.5, 0.45]
    assert np.loadtxt(tmp_path / "m-mu.txt")[0].tolist() == [3, 2, 0.5]


def test_runs_are_filtered_and_backed_up(db, tmp_path):
    tandelta_json("backup", *db, "--out", tmp_path / "copy.sqlite")

    def count(*filters):
        return len(tandelta_json("runs", "--db", tmp_path / "copy.sqlite", *filters)["runs"])

    assert [count("--material", name) for name in ("pe", "PTFE")] == [1, 0]
    assert [count("--since", day) for day in ("2020-01-01", "2999-01-01 08:00")] == [1, 0]
    assert [count("--search", word) for word in ("hyperlink", "_")] == [1, 0]


def test_bad_input_is_named(db):
    for command, cause in [
        (("amend", 1, "--length", "11mm"), "Name the sample"),
        (("amend", 1, "--length", "B=11"), "no unit"),
        (("amend", 1, "--temperature", "23"), "like 23C"),
        (("amend", 1, "--temperature", "-300C"), "no temperature"),
        (("amend", 1, "--why", "nothing"), "such as --length"),
        (("runs", "--since", "3/1/26"), "2026-03-01"),
        (("backup", "--out", db[1]), "not overwritten"),
        (("export", 1, "--out", "a.tab", "--what", "results"), "cannot hold"),
    ]:
        outcome = tandelta(*command, *db)
        assert (outcome.status, cause in outcome.text) == (2, True), outcome.text


def test_an_older_log_is_read_as_it_lies_until_something_is_stored(tmp_path):
    original = DATA / "formats" / "0001" / "lab.sqlite"
    db = ("--db", shutil.copy(original, tmp_path))
    tandelta_json("export", 1, *db, "--out", tmp_path / "out.json")
    before = tandelta_json("show", 1, *db)
    assert (tmp_path / "lab.sqlite").read_bytes() == original.read_bytes()
    assert "lab.format-0001.sqlite" in tandelta("amend", 2, *db, "--material", "PTFE").err
    assert tandelta_json("show", 1, *db) == before


def test_columns_give_a_run_its_operator_and_notes(tmp_path):
    table, db = tmp_path / "sheet.csv", ("--db", tmp_path / "lab.sqlite")
    table.write_text(
        "sample,length_mm,frequency_GHz,minimum_mm,temperature_C,Operator,Remarks\n"
        "short,,9.4,46.7,,Ann,\nA,6,9.4,54.9,23,Ann,\nA,6,9.4,77.1,23,,'=chipped\n"
        "A,6,9.4,55.2,80,Bo,\n"
    )
    assert "'Remarks' as the note" in tandelta("import", table, *db, *LINE).text
    tandelta_json("import", table, *db, *LINE, "--operator", "Cy")
    assert [(run["operator"], run["note"]) for run in tandelta_json("runs", *db)["runs"]] == [
        ("Ann", "A: =chipped"),
        ("Ann; Bo", None),
        ("Cy", "A: =chipped"),
        ("Cy", None),
    ]
