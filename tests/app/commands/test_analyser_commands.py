"""An analyser's bench file, through the commands."""

import pytest

from support.analyser import MODELS
from support.cli import tandelta, tandelta_json
from support.data import ROOT
from tandelta.app.bench_file import read_bench_file
from tandelta.app.live.simulation import simulated_analyser
from tandelta.bench import Operator
from tandelta.simulators.analysers import AnalyserSetup


@pytest.mark.parametrize("model", MODELS)
def test_each_model_measures_unattended_and_its_log_repeats_the_answer(model, tmp_path):
    bench, db = tmp_path / "bench.toml", ("--db", tmp_path / "lab.sqlite")
    setup, method = AnalyserSetup(model=model, eps=4.4, tan_delta=0.02), {"fieldfox": "sol"}
    with simulated_analyser(bench, setup, method=method.get(model), points=11) as sim:
        before = sim.panel
        assert tandelta_json("check", bench)["ok"]
        measured = tandelta_json("measure", bench, *db, "--material", "FR-4")
        assert sim.panel == before
    assert measured["eps"] == pytest.approx(4.4, rel=2e-3)
    assert measured["tan_delta"] == pytest.approx(0.02, abs=1e-3)
    # What follows no longer depends on the model, but only on the number of ports.
    if model in ("zna", "fieldfox"):
        for command in (("analyze", 1), ("recalibrate", 1, bench)):
            again = tandelta_json(*command, *db)
            assert (again["eps"], again["u_eps"]) == (measured["eps"], measured["u_eps"])
        assert tandelta_json("show", 2, *db)["material"] == "FR-4"


def test_the_example_is_a_sound_plan():
    plan, _ = read_bench_file(ROOT / "examples" / "analyser-x-band.toml", Operator(input, print))
    assert (plan.calibration.line, plan.holder) == pytest.approx((9.7e-3, 31.4e-3))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("line =", "offset_short =", "no use for [calibration] offset_short"),
        ("points = 201", "", "[sweep] points together"),
        ("holder =", "holdr =", "Did you mean 'holder'"),
        ("[analyser]", '[source]\ndriver = "manual"\n[analyser]', "is for a slotted line"),
        ('"pna"', '"nanovna-h"', '[calibration] method = "one-path"'),
    ],
)
def test_a_faulty_bench_file_names_its_key(old, new, words, tmp_path):
    bench = tmp_path / "bench.toml"
    with simulated_analyser(bench, AnalyserSetup()):
        bench.write_text(bench.read_text("utf-8").replace(old, new), "utf-8")
        outcome = tandelta("check", bench)
    assert outcome.status == 2
    assert words in outcome.text


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--analyser", "vna"), "one of pna, zna"),
        (("--analyser", "pna", "--carriage", "zaber"), "--carriage does not go with --analyser"),
        (("--calibration", "trl"), "--calibration needs --analyser"),
    ],
)
def test_simulate_refuses_what_it_would_ignore(arguments, words, tmp_path):
    outcome = tandelta("simulate", "--write", tmp_path / "bench.toml", *arguments)
    assert outcome.status == 2
    assert words in outcome.text
