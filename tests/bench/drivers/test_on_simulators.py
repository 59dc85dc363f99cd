"""Every driver against its simulator."""

import os

import numpy as np
import pytest

from support.wire import (
    FREQUENCY,
    ask,
    driver_for,
    extremes,
    measuring,
    needs_pty,
    opened,
    quiet_bench,
)
from tandelta.bench import InstrumentError, roles
from tandelta.bench.drivers import DRIVERS
from tandelta.models.errors import InputError
from tandelta.simulators import Fault

SOURCES = ["e8257d", "sma100b", "smb100a", "hp8350b"]


@pytest.mark.parametrize(
    ("source", "carriage", "readout", "serial"),
    [
        ("e8257d", "esp300", "sr830", False),
        ("sma100b", "zaber", "34401a", False),
        ("hp8350b", "esp301", "sr860", False),
        ("smb100a", "esp300", "34465a", False),
        pytest.param("e8257d", "esp300", "keithley2000", True, marks=needs_pty),
        pytest.param("smb100a", "esp300", "sr830", True, marks=needs_pty),
        pytest.param("hp8350b", "zaber", "34401a", True, marks=needs_pty),
    ],
)
def test_a_scan_in_real_time_reads_the_truth(source, carriage, readout, serial):
    models = {"source": source, "carriage": carriage, "readout": readout}
    with quiet_bench(realtime=True, serial=serial, **models) as sim, measuring(sim) as bench:
        assert isinstance(bench.source, roles.Source)
        assert isinstance(bench.carriage, roles.Carriage)
        bench.changer.mount("wafer; *RST", 0.942e-3, 0.2e-3)
        load = {"frequency": FREQUENCY, "length": 0.942e-3, "backing": 0.2e-3}
        for target in np.linspace(0.1e-3, 2.1e-3, 9):
            position = bench.carriage.move(target)
            assert position == pytest.approx(target, abs=5e-8)
            assert bench.readout.read() == pytest.approx(sim.true_voltage(position, **load), 1e-3)
        assert sim.frequency == pytest.approx(FREQUENCY, abs=3)
        assert not any("wafer" in line for line in sim.transcript("changer"))


@pytest.mark.parametrize(("model", "slope"), [("sr830", 6), ("sr830", 24), ("sr860", 24)])
def test_a_jump_from_a_maximum_into_a_deep_minimum_is_unbiased(model, slope):
    keys = {
        "readout": {"slope": slope},
        "source": {"modulation_frequency": 100e3},
    }
    setup = {"readout": model, "realtime": True, "line_length": 2e-3}
    with quiet_bench(**setup) as sim, measuring(sim, **keys) as bench:
        minimum, maximum = extremes(sim)
        half_wave = 2 * (maximum - minimum)
        readings = []
        for target in (maximum, minimum + half_wave, maximum + half_wave):
            bench.carriage.move(target)
            truth = sim.true_voltage(sim.position, frequency=FREQUENCY)
            readings.append(bench.readout.read())
            assert readings[-1] == pytest.approx(truth, rel=1e-3)
        assert readings[1] < 1e-4 * readings[0]


def test_noise_does_not_lift_a_minimum_that_lies_below_it():
    with quiet_bench(line_length=2e-3, noise_floor=1e-6) as sim, measuring(sim) as bench:
        minimum, maximum = extremes(sim)
        bench.carriage.move(maximum)
        bench.readout.read()
        position = bench.carriage.move(2 * maximum - minimum)
        truth = sim.true_voltage(position, frequency=FREQUENCY)
        mean = np.mean([bench.readout.read() for _ in range(100)])
        assert truth < 0.3e-6
        assert mean == pytest.approx(truth, abs=0.3e-6)  # R would give 1.25 µV


@pytest.mark.parametrize(
    ("models", "role", "leftovers"),
    [
        ({}, "source", ["FREQ:MULT 6;OFFS 1e9;MODE SWE;:POW:OFFS 7;:OUTP:MOD OFF", "*OPC?"]),
        ({"source": "sma100b"}, "source", ["FREQ:MULT 6;:PULM:MODE DOUB;:BOGUS", "*OPC?"]),
        ({"source": "hp8350b"}, "source", ["IP SHFA 6 HZ SHFB 1 GZ VR 8 MZ SHVR 90 MZ", "OI"]),
        ({"readout": "sr865"}, "readout", ["COFA 0,1;COFP 0,40;IVMD 1;IRNG 4", "IRNG?"]),
        ({"readout": "34461a"}, "readout", ["CALC:NULL:OFFS 1;:CALC:STAT ON", "*OPC?"]),
        ({"readout": "keithley2000"}, "readout", ["VOLT:REF 1;REF:STAT ON", "*OPC?"]),
        ({}, "carriage", ["1SN3", "1XX", "1PA5", "VE?"]),
        ({}, "readout", ["OEXP 1,40,1;HARM 2;ISRC 2;SENS 0;OFLT 15;BOGUS", "SENS?"]),
        (
            {"readout": "34401a"},
            "readout",
            ["CALC:NULL:OFFS 1;:CALC:STAT ON;:TRIG:SOUR BUS;:SAMP:COUN 5;:FUNC 'RES'", "*OPC?"],
        ),
    ],
)
def test_what_the_last_user_left_does_no_harm(models, role, leftovers):
    with quiet_bench(**models) as sim:
        ask(sim, role, *leftovers)
        with opened(driver_for(sim, "source")) as source:
            source.check(75e9, 110e9)
        with measuring(sim) as bench:
            assert bench.carriage.move(1e-3) == pytest.approx(1e-3)
            truth = sim.true_voltage(1e-3, frequency=FREQUENCY)
            assert bench.readout.read() == pytest.approx(truth, rel=1e-3)


@pytest.mark.parametrize("model", SOURCES)
def test_rf_is_on_only_between_rf_on_and_rf_off(model):
    with quiet_bench(source=model) as sim, opened(driver_for(sim, "source")) as source:
        source.check(75e9, 110e9)
        source.prepare()
        source.tune(FREQUENCY)
        assert not {"OUTP ON", "RF1", "IP RF0"} & set(sim.transcript("source"))
        for step, on in [(source.rf_on, True), (source.prepare, False), (source.rf_on, True)]:
            step()
            assert sim.rf_on is on
        source.rf_off()
        assert not sim.rf_on


@pytest.mark.parametrize("model", SOURCES)
@pytest.mark.parametrize(
    ("keys", "cause"),
    [({"multiplier": 3}, "stops at 20 GHz"), ({"power": 25.0}, "asked for 25 dBm")],
)
def test_a_source_refuses_what_is_beyond_it(model, keys, cause):
    with quiet_bench(source=model) as sim, opened(driver_for(sim, "source", **keys)) as source:
        with pytest.raises(InputError, match=cause):
            source.check(75e9, 110e9)
            source.prepare()
        assert not sim.rf_on


def test_checking_an_8350b_changes_nothing_yet_finds_a_forgotten_multiplier():
    with quiet_bench(source="hp8350b") as sim, opened(driver_for(sim, "source")) as source:
        ask(sim, "source", "CW 9 GZ VR 5 MZ RF1", "OI")
        source.check(75e9, 110e9)
        with pytest.raises(InputError, match="multiplier, now 1"):
            driver_for(sim, "source", multiplier=1).check(75e9, 110e9)
        assert (sim.rf_on, sim.frequency) == (True, 6 * 9.005e9)


def test_a_silent_power_limit_is_noticed():
    with quiet_bench(source="sma100b") as sim, opened(driver_for(sim, "source")) as source:
        ask(sim, "source", "POW:LIM 0", "*OPC?")
        for step in (lambda: source.check(75e9, 110e9), source.prepare):
            with pytest.raises(InputError, match="stops at 0 dBm"):
                step()


@pytest.mark.parametrize("model", ["esp300", "zaber"])
def test_travel_is_checked_without_motion(model):
    with quiet_bench(carriage=model) as sim, opened(driver_for(sim, "carriage")) as carriage:
        carriage.check(0, 0.019)
        with pytest.raises(InputError, match="limits are 0 and 20 mm"):
            carriage.check(-1e-4, 0.01)
        assert sim.position == 0


def test_a_zaber_pushed_at_rest_still_runs_but_not_without_a_reference():
    with (
        quiet_bench(carriage="zaber") as sim,
        opened(driver_for(sim, "carriage", home=False)) as carriage,
    ):
        sim.inject(Fault("carriage", "nudge", command="stop", persistent=True))
        with pytest.raises(InstrumentError, match="home = true"):
            carriage.prepare()
        ask(sim, "carriage", "/1 home")
        carriage.open()
        carriage.prepare()
        assert " WM " in ask(sim, "carriage", "/1")
        assert carriage.move(1e-3) == pytest.approx(1e-3, abs=5e-8)


@pytest.mark.parametrize(
    ("name", "identity", "accepted"),
    [
        ("n5183b", "Agilent Technologies, N5183B, MY0, B.01.96", None),
        ("smb100b", "Rohde&Schwarz,SMB100B,11400.1000K02/0,4.00.033", None),
        ("esp302", "ESP302 Snapshot Version N15000", None),
        ("sr810", "Stanford_Research_Systems,SR810,s/n0,ver1.07", None),
        ("34410a", "Agilent Technologies,34410A,MY0,2.35", None),
        ("e8257d", "Keysight Technologies, N5171B (x), MY0, B.01", "N5171B (x)"),
    ],
)
def test_a_relative_runs_on_its_familys_driver(name, identity, accepted):
    role = next(role for role in DRIVERS if name in DRIVERS[role])
    family = {"smb100b": "sma100b", "34410a": "34461a"}
    with quiet_bench(**{role: family[name]} if name in family else {}) as sim:
        sim._instruments[role].IDENTITY = identity
        with measuring(sim, **{role: {"driver": name, "accept_identity": accepted}}) as bench:
            assert getattr(bench, role).open() == identity
            truth = sim.true_voltage(bench.carriage.move(1e-3), frequency=FREQUENCY)
            assert bench.readout.read() == pytest.approx(truth, rel=1e-3)


def test_a_wrong_model_is_refused_and_never_commanded():
    with quiet_bench(source="sma100b") as sim:
        source = driver_for(sim, "source", driver="e8257d", timeout=0.15)
        with pytest.raises(InstrumentError, match=r"SMA100B.*accept_identity") as error:
            source.open()
        with pytest.raises(InstrumentError):
            source.rf_off()
        source.close()
        assert not error.value.retry
        assert set(sim.transcript("source")) == {"*IDN?"}


@needs_pty
def test_serial_settings_reach_the_port():
    import termios

    with quiet_bench(serial=True) as sim, opened(driver_for(sim, "carriage", stop_bits=2)):
        terminal = os.open(sim.resources["carriage"][4:-7], os.O_RDWR | os.O_NOCTTY)
        _, _, flags, _, speed, _, _ = termios.tcgetattr(terminal)
        os.close(terminal)
    assert speed == termios.B19200
    assert flags & termios.CSTOPB
    assert flags & termios.CRTSCTS
