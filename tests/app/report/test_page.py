import io
import shlex

import numpy as np
import pytest
from pypdf import PdfReader

from support import networks
from support.cli import tandelta_json
from tandelta.analysis import Fixture
from tandelta.app.report.document import Page, Section, Summary, Text
from tandelta.app.report.page import run_page
from tandelta.app.report.pdf import report_pdf
from tandelta.app.terminal.output import Table
from tandelta.db import Log
from tandelta.models import Guide

WHAT_IF = (
    *("--walls", "1.5e7S/m", "--gap", "3um", "--gap-model", "capacitor", "--length", "6.001mm"),
    *(
        "--magnetic",
        "--u-length",
        "3um",
        "--u-gap",
        "1um",
        "--u-walls",
        "20%",
        "--u-cable",
        "0.2deg",
    ),
)


@pytest.fixture(scope="module")
def reanalysed(tmp_path_factory):
    db, guide = tmp_path_factory.mktemp("page") / "my lab.sqlite", Guide.named("WR90")
    sweep = networks.sweep(guide, np.linspace(8.5e9, 12e9, 15), 4 - 0.1j, 6e-3)
    with Log(db, create=True) as log:
        log.import_run([sweep], Fixture(guide))
        before = run_page(log, 1, None)
    found = tandelta_json("analyze", 1, "--db", db, *WHAT_IF)
    with Log(db) as log:
        return db, found, before, run_page(log, 1, log.current_analysis(1))


def blocks(page, anchor):
    return next(section.blocks for section in page.sections if section.anchor == anchor)


def test_the_command_gives_the_same_result_again(reanalysed, monkeypatch):
    db, found, _, page = reanalysed
    monkeypatch.chdir(db.parent)
    again = tandelta_json(*shlex.split(blocks(page, "settings")[0].text)[1:])
    for key in ("eps", "u_eps", "mu", "u_tan_delta"):
        assert again[key] == pytest.approx(found[key], rel=1e-6)


def test_the_budget_s_total_is_the_answer_s_uncertainty(reanalysed):
    _, found, _, page = reanalysed
    *_, combined, expanded = blocks(page, "budget")[0].rows
    u = np.array([found[f"u_{key}"] for key in ("eps", "tan_delta", "mu", "mu_tan_delta")])
    assert list(map(float, combined[2:])) == pytest.approx(u, rel=0.05)
    assert list(map(float, expanded[2:])) == pytest.approx(2 * u, rel=0.05)
    assert float(dict(page.summary.answer)["ε′"].split("±")[1]) == float(expanded[2])


def test_a_run_with_no_analysis_shows_its_fixture_and_readings(reanalysed):
    page = reanalysed[2]
    assert not page.summary.answer
    assert list(page.pictures) == ["fixture", "sweep-0"]


def test_a_pdf_loses_no_text_however_long_or_strange():
    long = " ".join(f"w{i}" for i in range(2500))
    rows = [[f"row{i}", "<b>&amp;</b>"] for i in range(90)]
    parts = [Text(long, "note"), Table("T", ["a", "b"], rows), Table("U", ["a"], [[f"{long} z"]])]
    parts += [Table("V", ["a"], [[f"abreast{i}"] for i in range(90)])] * 2
    facts = [("Material", "試料 시료 \u0e01\x07"), ("Operator", long)]
    summary = Summary(facts, [("ε′", "2 ± 1")], "", [])
    page = Page(long[:3000], "Run 1", summary, [Section("a", "A", parts)], "")
    sheets = [sheet.extract_text() for sheet in PdfReader(io.BytesIO(report_pdf(page))).pages]
    text = " ".join(sheets)
    assert (text.count("w2499"), text.count("<b>&amp;</b>")) == (3, 90)
    assert text.count("abreast89") == 2
    for each in ("試料", "[U+0E01][U+0007]", "ε′"):
        assert each in text


def test_a_table_drops_its_empty_columns_and_keeps_its_alignment():
    table = Table("T", ["name", "", "length", "count"], [["a", "", "–", "2"]], left=3)
    assert Section("a", "A", [table]).rows == [[Table("T", ["name", "count"], [["a", "2"]])]]
