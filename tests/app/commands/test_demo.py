from functools import partial
from unittest import mock

import pytest
from test_public_outputs import lost_keys, paths

from support.cli import tandelta, tandelta_json
from tandelta.app.commands.demo import chain


def test_the_demo_recovers_the_material_and_its_log_gives_the_same_numbers(tmp_path, monkeypatch):
    monkeypatch.setattr(chain, "Setup", partial(chain.Setup, realtime=False))
    outlooks, outlook = [], chain.outlook
    monkeypatch.setattr(chain, "outlook", lambda *x: outlooks.append(outlook(*x)) or outlooks[0])
    demo = tandelta_json("demo", "--out", tmp_path / "a" / "b")
    assert lost_keys("demo", paths(demo, "demo: ")) == []
    assert demo["eps"] == pytest.approx(demo["truth"]["eps"], rel=1e-3)
    assert demo["tan_delta"] == pytest.approx(demo["truth"]["tan_delta"], rel=0.02)
    assert abs(demo["tan_delta"] - demo["truth"]["tan_delta"]) < 3 * demo["u_tan_delta"]
    assert demo["warnings"] == []
    assert demo["predictions"].keys() == {"frequency_hz", "fiber", "rect", "wedge"}
    assert "Synthetic." in (tmp_path / "a" / "b" / "report.html").read_text(encoding="utf-8")
    again = tandelta_json("analyze", demo["run"], "--db", tmp_path / "a" / "b" / "lab.sqlite")
    assert again == {key: demo[key] for key in again}

    # The same run and predictions again, as text.
    stubs = {"_measure": demo["run"], "outlook": outlooks[0], "run_page": None, "save_report": None}
    for name, value in stubs.items():
        monkeypatch.setattr(chain, name, mock.Mock(return_value=value))
    monkeypatch.setattr(chain, "Setup", chain.Setup.func)
    monkeypatch.chdir(tmp_path)
    lines = tandelta("demo", "--out", "a/b").out.splitlines()
    assert (len(lines) < 24, max(map(len, lines)) < 80) == (True, True)
    assert all(word in " ".join(lines) for word in ("truth", "dB/m", "Next:", "report.html"))
    assert "Uncertainty budget" in tandelta("demo", "--out", "a/b", "--details").out


def test_the_demo_runs_on_an_analyser(tmp_path, monkeypatch):
    # The predictions and the page are slow, and the same as for the slotted line.
    monkeypatch.setattr(chain, "outlook", partial(chain.outlook, models=()))
    monkeypatch.setattr(chain, "run_page", lambda *_: None)
    monkeypatch.setattr(chain, "save_report", lambda *_: None)
    demo = tandelta_json("demo", "--analyser", "NanoVNA-V2", "--out", tmp_path)
    assert demo["eps"] == pytest.approx(demo["truth"]["eps"], rel=1e-3)
    assert demo["u_eps"] < 0.05 * demo["eps"]
    assert demo["warnings"] == []


def test_the_demo_needs_a_folder(tmp_path):
    (tmp_path / "file").touch()
    outcome = tandelta("demo", "--out", tmp_path / "file")
    assert (outcome.status, "folder" in outcome.err) == (2, True)
