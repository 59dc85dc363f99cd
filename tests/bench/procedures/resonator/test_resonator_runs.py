"""Finding and sweeping resonances on a virtual analyser."""

from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest

from support.analyser import Heard, bench_of
from support.cli import tandelta, tandelta_json
from tandelta.analysis.quantities import parse_resonator
from tandelta.analysis.resonance import fit_resonances
from tandelta.app.live.simulated_resonator import coupled, resonator_plan
from tandelta.app.live.simulation import simulated_analyser
from tandelta.bench.procedures.resonator.acquisition import acquire_resonances
from tandelta.bench.procedures.resonator.resonator_plan import ResonatorCalibration
from tandelta.bench.procedures.resonator.zoom import Trace, refined
from tandelta.db import Log
from tandelta.models import InputError
from tandelta.simulators.analysers import AnalyserSetup, VirtualAnalyser

MIRRORS, CAVITY = parse_resonator("open:150mm,88mm"), parse_resonator("cylinder:90x30mm")


@contextmanager
def cavity_on(model, **changes):
    body = replace(coupled(CAVITY), **changes)
    with VirtualAnalyser(AnalyserSetup(model=model, resonator=body)) as sim:
        plan = resonator_plan(CAVITY, 201)
        yield sim, replace(plan, samples=plan.samples[:1], sweep=replace(plan.sweep, repeats=1))


def test_measure_finds_the_slabs_resonances_and_the_material(tmp_path):
    bench, setup = tmp_path / "bench.toml", AnalyserSetup(model="ena", eps=9.8, tan_delta=2e-4)
    with simulated_analyser(bench, setup, resonator=MIRRORS) as sim:
        before = sim.panel
        found = tandelta_json("measure", bench, "--db", tmp_path / "lab.sqlite")
        assert sim.panel == before
        bench.write_text(bench.read_text("utf-8").replace("length", "diameter"), "utf-8")
        assert "a slab's thickness as length" in tandelta("check", bench).text
    assert found["eps"] == pytest.approx(9.8, rel=1e-3)
    assert found["tan_delta"] == pytest.approx(2e-4, rel=0.05)


@pytest.mark.parametrize(
    ("model", "kind", "couplings"),
    [("librevna", "transmission", (0.5, 0.5)), ("nanovna-h", "reflection", (0.3, 0.0))],
)
def test_a_stopped_run_resumes_to_the_true_resonances(model, kind, couplings, tmp_path):
    class Stopping(Heard):
        def noted(self, text):
            if "'thin', 2.5" in text:
                raise KeyboardInterrupt

    with (
        cavity_on(model, couplings=couplings) as (sim, plan),
        Log(tmp_path / "a", create=True) as log,
    ):
        fixture, before = replace(plan.fixture, resonance_type=kind), sim.panel
        calibration = ResonatorCalibration(method="instrument" if kind == "reflection" else "thru")
        plan = replace(plan, fixture=fixture, calibration=calibration)
        with pytest.raises(KeyboardInterrupt):
            acquire_resonances(plan, bench_of(sim), log, observer=Stopping())
        acquire_resonances(plan, bench_of(sim), log, resume=1)
        assert sim.panel == before
        records = log.records(1)
    assert [record.sample for record in records] == ["empty", "thin", "empty"]
    for record in records:
        (fit,) = fit_resonances(record, kind, thru=1.0)
        truth = sim.setup.resonator.resonance(record.diameter, sim.setup.permittivity, 5.8e7)
        assert fit.frequency == pytest.approx(truth[0], rel=1e-5)
        assert fit.q_unloaded == pytest.approx(1 / truth[1], rel=0.05)


def test_a_band_without_a_resonance_is_named(tmp_path):
    with cavity_on("pna") as (sim, plan), Log(tmp_path / "a", create=True) as log:
        plan = replace(plan, sweep=replace(plan.sweep, start=3e9, stop=4e9))
        with pytest.raises(InputError, match="of 'empty' stands out from 3 GHz to 4 GHz"):
            acquire_resonances(plan, bench_of(sim), log)


def test_each_of_several_modes_is_followed_and_a_glitch_is_not():
    modes, noise = ((1.2003e9, 1e6, 1), (1.7e9, 300, 1e-3)), np.random.default_rng(0)

    def sweep(start, stop):
        hertz = np.linspace(start, stop, 201)
        s = sum(size / (1 + 2j * q * (hertz / centre - 1)) for centre, q, size in modes)
        return Trace(hertz, s + noise.normal(0, 1e-6, len(hertz)))

    survey = sweep(1e9, 2e9)
    survey.s[180] += 1e-3
    whole, peaks = refined(survey, sweep, dips=False)
    assert [peak.frequency / peak.width for peak in peaks] == pytest.approx([1e6, 300], rel=0.1)
    assert (np.diff(whole.frequency) > 0).all()
    assert np.sum(abs(whole.frequency - 1.2003e9) < 600) >= 10
