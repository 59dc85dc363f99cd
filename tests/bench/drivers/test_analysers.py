"""Each analyser's driver, against a simulator that starts as a user left it."""

from contextlib import contextmanager

import numpy as np
import pytest

from support.analyser import MODELS, analyser, bench_of
from support.wire import opened
from tandelta.bench import InstrumentError
from tandelta.bench.roles import SweepSettings
from tandelta.models import InputError

BOTH_WAYS = [model for model in MODELS if not model.startswith("nanovna")]


@contextmanager
def configured(sim, **settings):
    settings = SweepSettings(**settings)
    with opened(bench_of(sim).analyser) as driver:
        driver.check(settings)
        found = driver.remember(settings)
        try:
            driver.configure(settings, found)
            yield driver
        finally:
            driver.open()
            driver.restore(found)


@pytest.mark.parametrize("model", BOTH_WAYS)
def test_an_isolator_comes_back_the_right_way_round_from_a_slow_sweep(model):
    with analyser(model, delay=0.02) as (sim, _):
        before = sim.panel
        with configured(sim, corrected=True) as driver:
            driver.sweep()
            sim.mount("THROUGH,ISOLATOR 0.01")
            sweep = driver.sweep()
        assert abs(sweep.s - sim.true_s(sweep.frequency)).max() < 2e-3
        assert abs(sweep.s[:, 1, 0]).min() > 10 * abs(sweep.s[:, 0, 1]).max()
        assert sweep.correction == "on"
        assert sim.panel == before


@pytest.mark.parametrize("model", MODELS)
def test_a_wider_sweep_is_undone_with_the_correction_that_it_cost(model):
    with analyser(model) as (sim, _):
        before, line = sim.panel, sim.setup.line
        # Wholly above the user's sweep, so that setting the start pushes the stop.
        axis = {"start": 1.01 * line.stop, "stop": 1.02 * line.stop, "points": 11}
        levels = {"nanovna-v2": {}, "nanovna-h": {"bandwidth": 100}}
        extra = levels.get(model, {"bandwidth": 100, "power": -20})
        with configured(sim, parameters=("S11", "S21"), **axis, **extra) as driver:
            sweep = driver.sweep()
            assert sim.panel != before
        assert sweep.frequency == pytest.approx(np.linspace(*axis.values()), abs=10)
        assert sweep.correction == "off"
        assert sim.panel == before


@pytest.mark.parametrize("model", [*BOTH_WAYS, "nanovna-h"])
def test_interpolated_correction_is_noticed(model):
    with analyser(model) as (sim, _):
        line = sim.setup.line
        axis = {"start": line.start, "stop": line.stop, "points": 51}
        with configured(sim, corrected=True, parameters=("S11",), **axis) as driver:
            assert driver.sweep().correction == "interpolated"


@pytest.mark.parametrize("model", ["pna", "zna", "librevna"])
def test_the_traces_of_a_killed_process_are_cleared_away(model):
    with analyser(model) as (sim, _):
        traces = sim.panel["traces"]
        with opened(bench_of(sim).analyser) as killed:
            killed.configure(SweepSettings(), killed.remember(SweepSettings()))
        with configured(sim) as driver:
            assert driver.sweep().s.all()
        assert sim.panel["traces"] == traces


def test_a_setting_that_will_not_go_back_does_not_hold_up_the_others():
    with analyser("pna") as (sim, _), opened(bench_of(sim).analyser) as driver:
        before, settings = sim.panel, SweepSettings(power=-20)
        driver.configure(settings, found := driver.remember(settings))
        with pytest.raises(InstrumentError, match="will not go back to 99"):
            driver.restore(found | {"power": "99"})
        assert sim.panel == before | {"SOUR:POW": -20}


def test_no_text_from_a_log_becomes_a_command():
    with analyser("pna") as (sim, _), opened(bench_of(sim).analyser) as driver:
        driver.restore({"selected": "'a';*RST;'b'", "points": "201;*RST", "power": "-5\n*RST"})
        assert not [line for line in sim.transcript("analyser") if "*RST" in line]


@pytest.mark.parametrize(
    ("model", "settings", "words"),
    [
        ("pna", {"start": 75e9, "stop": 110e9, "points": 11}, "covers 0.1 MHz to 26.5 GHz"),
        ("fieldfox", {"start": 9e9, "stop": 1e10, "points": 20_001}, "at most 10,001"),
        ("hp8720", {"start": 9e9, "stop": 1e10, "points": 100}, "one of 3, 11"),
        ("nanovna-h", {"power": 0}, "cannot be set"),
        ("nanovna-v2", {"corrected": True}, "neither its own calibration"),
    ],
)
def test_what_a_model_cannot_do_is_refused_untouched(model, settings, words):
    with analyser(model) as (sim, _), opened(bench_of(sim).analyser) as driver:
        before = sim.panel
        with pytest.raises(InputError, match=words):
            driver.check(SweepSettings(**settings))
        assert sim.panel == before


def test_another_model_is_refused():
    with analyser("zna") as (sim, _), pytest.raises(InstrumentError, match="not this model"):
        bench_of(sim, driver="pna", timeout=0.05).analyser.open()
