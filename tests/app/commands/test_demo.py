import json
import subprocess

import pytest

from support.cli import COMMAND, tandelta, tandelta_json


def test_the_demo_recovers_the_material_and_its_log_gives_the_same_numbers(tmp_path):
    for name in ("analysis.py", "models.py", "db.py", "app.py", "bench.py"):
        (tmp_path / name).write_text(
            "raise SystemExit('a user file was imported')", encoding="utf-8"
        )
    done = subprocess.run(
        [*COMMAND, "demo", "--out", "a/b", "--json"], cwd=tmp_path, capture_output=True, check=True
    )
    demo = json.loads(done.stdout)
    assert demo["eps"] == pytest.approx(demo["truth"]["eps"], rel=1e-3)
    assert demo["tan_delta"] == pytest.approx(demo["truth"]["tan_delta"], rel=0.02)
    assert abs(demo["tan_delta"] - demo["truth"]["tan_delta"]) < 3 * demo["u_tan_delta"]
    assert demo["warnings"] == []
    assert demo["predictions"].keys() == {"frequency_hz", "fiber", "rect", "wedge"}
    assert "synthetic" in (tmp_path / "a" / "b" / "report.html").read_text(encoding="utf-8")
    again = tandelta_json("analyze", demo["run"], "--db", tmp_path / "a" / "b" / "lab.sqlite")
    assert again == {key: demo[key] for key in again}


def test_the_demo_needs_a_folder(tmp_path):
    (tmp_path / "file").touch()
    outcome = tandelta("demo", "--out", tmp_path / "file")
    assert (outcome.status, "folder" in outcome.err) == (2, True)
