"""Several logged runs at once, and a law from the log to a solver. The readings are synthetic."""

import numpy as np
import pytest

from support.cli import tandelta, tandelta_json
from support.dispersive import by_hand, debye
from support.sheets import LINE, sheet
from tandelta.analysis import Fixture
from tandelta.db import Log

MATERIAL = debye(8.6, 5.0, 3.1e-12)


def test_each_run_of_a_joint_fit_keeps_the_law_and_its_own_readings(tmp_path):
    db = ("--db", tmp_path / "lab.sqlite")
    with Log(db[1], create=True) as log:
        for guide, lengths in (("WR90", [6e-3, 9e-3]), ("WR10", [1e-3, 1.4e-3])):
            fixture = Fixture(guide, mount="wafer", walls="perfect")
            log.import_run(by_hand(MATERIAL, guide, lengths, points=2), fixture)
    found = tandelta_json("analyze", 1, 2, *db, "--law", "Debye")
    assert found["law"]["parameters"]["eps_static"] == pytest.approx(8.6, rel=0.01)
    assert [run["id"] for run in found["runs"]] == [1, 2]
    tandelta_json("export", 1, *db, "--out", tmp_path / "m.tab", "--frequency", "40GHz")
    assert np.loadtxt(tmp_path / "m.tab")[1] == pytest.approx(MATERIAL(40e9).real, rel=0.01)
    with Log(db[1]) as log:
        second = log.current_analysis(2)
        assert (second.together_with, second.result.eps) == ((1,), found["eps"])
        assert {each.frequency for each in second.result.reflections} == {75e9, 110e9}
        log.amend(1, exclude=["6 mm"])
        assert log.current_analysis(2).stale


def test_temperatures_stay_apart_and_no_reading_counts_twice(tmp_path):
    db, table = ("--db", tmp_path / "lab.sqlite"), tmp_path / "sheet.csv"
    table.write_text(sheet({("PE", 23): 2.3, ("PE", 80): 2.2}), encoding="utf-8")
    for _ in range(2):
        tandelta_json("import", table, *db, *LINE)
    text = tandelta("analyze", 1, 2, *db).text
    assert all(part in text for part in ("Runs 1, 2:", "23 °C 2.30", "80 °C 2.20"))
    (stored,) = tandelta_json("show", 2, *db)["analyses"]
    assert (stored["eps"], stored["together_with"]) == (pytest.approx(2.2, abs=0.01), [])
    for runs in ((1, 1), (1, 3)):
        refused = tandelta("analyze", *runs, *db)
        assert (refused.status, "twice" in refused.err) == (2, True)
