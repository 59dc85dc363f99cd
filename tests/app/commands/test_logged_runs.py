"""import, runs, analyze and --run."""

import shutil

import pytest

from support.cli import tandelta, tandelta_json
from support.data import SCANS, measured
from tandelta.db import Log

FIXTURE = ("--guide", "WR10", "--mount", "wafer", "--walls", "2e7S/m", "--assume", "ideal")
FIBER = ("fiber", "--frequency", "94.75GHz", "--radius", "0.21mm")
WEDGE = ("wedge", *FIBER[1:3], "--angle", "20deg", "--incidence", "30deg")
PREDICTIONS = [
    (FIBER, "modes", "loss_db_per_m"),
    (("rect", *FIBER[1:3], "--width", "1mm", "--height", "0.5mm", "--modes", 1), "modes", "n_eff"),
    (WEDGE, "points", "echo_width_db"),
]


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    path = tmp_path_factory.mktemp("log") / "lab.sqlite"
    for name in ("krs5.csv", "one-length.csv"):
        tandelta_json("import", SCANS / name, "--db", path, *FIXTURE)
    tandelta_json("analyze", 1, "--db", path)
    return path


@pytest.fixture
def db(template, tmp_path):
    return shutil.copy(template, tmp_path)


def test_imports_are_listed(db):
    runs = tandelta_json("runs", "--db", db)["runs"]
    listed = [(run["id"], run["status"], run["readings"]) for run in runs]
    assert listed == [(1, "complete", 324), (2, "complete", 162)]


def test_a_logged_run_gives_exactly_what_its_file_gives(db):
    direct = tandelta_json("invert", SCANS / "krs5.csv", *FIXTURE)
    assert tandelta_json("analyze", 1, "--db", db) == {**direct, "run": 1}


def test_options_override_the_log_for_one_analysis(db):
    plain = tandelta_json("analyze", 1, "--db", db)
    perfect = tandelta_json("analyze", 1, "--db", db, "--walls", "perfect")
    assert perfect["tan_delta"] > plain["tan_delta"]
    with Log(db) as log:
        assert log.latest_analysis(1).fixture.walls == "perfect"
    assert tandelta_json("analyze", 1, "--db", db) == plain


def test_one_bad_file_imports_nothing(db, tmp_path):
    (tmp_path / "bad.csv").write_text("sample,frequency_GHz\nshort,x\n", encoding="utf-8")
    outcome = tandelta("import", SCANS / "krs5.csv", tmp_path / "bad.csv", "--db", db, *FIXTURE)
    assert outcome.status == 2
    assert len(tandelta_json("runs", "--db", db)["runs"]) == 2


@pytest.mark.parametrize(("command", "items", "key"), PREDICTIONS, ids=["fiber", "rect", "wedge"])
def test_a_run_predicts_what_its_typed_material_does_with_an_uncertainty(db, command, items, key):
    logged = tandelta_json(*command, "--run", 1, "--db", db)[items][0]
    (result,) = tandelta_json("show", 1, "--db", db)["analyses"]
    typed = tandelta_json(*command, "--eps", result["eps"], "--tan-delta", result["tan_delta"])
    assert logged[key] == pytest.approx(typed[items][0][key], rel=1e-9)
    assert 0 < logged[f"u_{key}"] < 0.2 * abs(logged[key])


def test_an_ambiguous_run_predicts_only_once_a_branch_is_chosen(db):
    outcome = tandelta(*WEDGE, "--run", 2, "--db", db)
    assert (outcome.status, outcome.out) == (3, "")
    tandelta_json("analyze", 2, "--db", db, "--eps-near", 30)
    assert "u_echo_width_db" in tandelta_json(*WEDGE, "--run", 2, "--db", db)["points"][0]
    assert tandelta_json(*FIBER, "--run", 2, "--db", db)["modes"][0]["name"] == "HE11"


def test_a_run_with_unknown_loss_needs_an_assumed_one(tmp_path):
    table, db = tmp_path / "minima.csv", tmp_path / "lab.sqlite"
    rows = "sample,length_mm,frequency_GHz,minimum_mm\nshort,,10,50\na,5,10,43\n"
    table.write_text(rows, encoding="utf-8")
    tandelta_json(
        "import", table, "--db", db, "--guide", "WR90", "--mount", "wafer", "--eps-near", 2
    )
    command = ("wedge", "--frequency", "10GHz", *WEDGE[3:], "--run", 1, "--db", db)
    refused = tandelta(*command)
    assert (refused.status, "unknown" in refused.err) == (2, True)
    assert "not measured" in tandelta(*command, "--tan-delta", 0.001).text


def test_a_magnetic_run_gives_the_wedge_its_permeability(tmp_path):
    db = tmp_path / "lab.sqlite"
    tandelta_json(
        "import", measured("shi-coax/22-2.txt"), "--db", db, "--guide", "coax", "--magnetic"
    )
    points = tandelta_json("analyze", 1, "--db", db)["points"]
    point = next(point for point in points if point["frequency_hz"] == 10e9)
    wedge = ("wedge", "--frequency", "10GHz", "--angle", "20deg", "--incidence", "30deg")
    keys = ("eps", "tan_delta", "mu", "mu_tan_delta")
    typed = [f"--{key.replace('_', '-')}={max(point[key], 0)}" for key in keys]
    logged = tandelta_json(*wedge, "--run", 1, "--db", db)["points"][0]
    assert logged["d_im"] == pytest.approx(tandelta_json(*wedge, *typed)["points"][0]["d_im"])
