import base64
import html
import re

import pytest
from pypdf import PdfReader

from support.cli import tandelta, tandelta_json
from support.data import SCANS

FIXTURE = ("--guide", "WR10", "--mount", "wafer", "--walls", "2e7S/m")
HOSTILE = r"<script>alert(1)</script>$\bad{$ 試料 {{7*7}}"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    scans = (SCANS / "krs5.csv").read_text(encoding="utf-8").replace("s1,", f"{HOSTILE},")
    (folder / "scans.csv").write_text(scans, encoding="utf-8")
    db, page = folder / "lab.sqlite", folder / "report.html"
    tandelta_json("import", folder / "scans.csv", "--db", db, *FIXTURE, "--name", HOSTILE)
    fiber = ("--predict", "fiber", "--radius", "0.1732mm")
    found = tandelta_json("report", 1, "--db", db, "--out", page, *fiber)
    return page.read_text(encoding="utf-8"), found, db


def test_the_result_comes_first_and_every_part_follows(report):
    page, _, _ = report
    assert re.findall(r'<section id="(\w+)"', page) == [
        *("result", "fixture", "readings", "branches", "points"),
        *("budget", "predictions", "history", "settings", "signatures"),
    ]
    assert re.search(r"<dd>31\.\d+ ± 0\.\d+</dd>", page)
    first_screen = page[: page.index("<nav")]
    for words in ("94.75 GHz", "Temperature", "wafer mount", "k = 2", "limits it most", "Air gap"):
        assert words in first_screen


def test_names_stay_text_and_nothing_is_fetched(report):
    page, _, _ = report
    assert "<script" not in page
    assert HOSTILE in html.unescape(page)
    assert all(
        link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)"', page)
    )


def test_every_plot_has_a_caption_and_labelled_axes(report):
    pictures = re.findall(r'<img src="data:image/svg\+xml;base64,([^"]+)" alt="([^"]+)"', report[0])
    assert len(pictures) == report[0].count("<img") == 10
    for data, caption in pictures:
        # Matplotlib writes each piece of text as a comment before its outlines.
        words = re.findall(r"<!-- ([^\d$−].*?) -->", base64.b64decode(data).decode())
        assert len(words) >= 2, caption


def test_its_predictions_are_those_of_the_commands(report):
    _, found, db = report
    command = ("fiber", "--frequency", "94.75GHz", "--radius", "0.1732mm", "--run", 1, "--db", db)
    assert set(found["predictions"]) == {"frequency_hz", "fiber"}
    mode, fiber = (
        tandelta_json(*command, "--mode", "HE11")["modes"][0],
        found["predictions"]["fiber"],
    )
    for key in ("loss_db_per_m", "u_loss_db_per_m"):
        assert fiber[key] == pytest.approx(mode[key], rel=1e-3)


def test_an_ambiguous_run_gets_a_pdf_with_its_branches_and_no_predictions(tmp_path):
    db, page = tmp_path / "lab.sqlite", tmp_path / "report.PDF"
    tandelta_json("import", SCANS / "one-length.csv", "--db", db, *FIXTURE, "--material", HOSTILE)
    assert tandelta("report", 1, "--db", db, "--out", page).status == 3
    text = " ".join(" ".join(sheet.extract_text() for sheet in PdfReader(page).pages).split())
    for words in ("<script>alert(1)</script>", "ε′", "tan δ", "probability", "Probe position (mm)"):
        assert words in text
    assert "No single answer" in text
    assert "nothing can be predicted" in text
    assert "reanalyse with --eps-near" in text
    assert "dB/m" not in text


@pytest.mark.parametrize(
    ("name", "more", "said"),
    [
        ("report.docx", (), ".html or .pdf"),
        ("report", (), ".html or .pdf"),
        ("report.pdf", ("--predict", "fibre"), "fiber"),
        ("report.pdf", ("--predict", "wedge", "--radius", "1mm"), "--radius is for a prediction"),
    ],
)
def test_what_cannot_be_written_is_refused(report, tmp_path, name, more, said):
    outcome = tandelta("report", 1, "--db", report[2], "--out", tmp_path / name, *more)
    assert (outcome.status, list(tmp_path.iterdir())) == (2, [])
    assert said in outcome.err


def test_the_log_is_never_overwritten(report):
    db = report[2]
    assert tandelta("report", 1, "--db", db, "--out", db).status == 2
    assert tandelta_json("runs", "--db", db)["runs"]
