import math

import pytest

from support.greetings import FINE, setting, talking
from tandelta.bench import InstrumentError
from tandelta.bench.drivers import HP34401A, SR830

CLEAR = ("LIAS?", "0")


def snap(x, y=0.0, *, status=0, reference=50e3):
    return [("SNAP? 1,2,9", f"{x},{y},{reference}"), ("LIAS?", str(status))]


def ranging(index):
    return [f"SENS {index}", ("SENS?", str(index)), CLEAR]


def test_sr830_sets_its_time_constant_after_all_that_could_alter_it():
    settings = (
        "FMOD 1,FREQ 27800,RSLP 1,HARM 1,PHAS 0,ISRC 1,IGND 0,ICPL 0,ILIN 0,SYNC 0,"
        "SENS 26,RMOD 2,OFSL 1,OFLT 9"
    )
    exchanges = ["*CLS", "OEXP 1,0,0", ("OEXP? 1", "0.00,0"), "OEXP 2,0,0", ("OEXP? 2", "0.00,0")]
    for command in settings.split(","):
        name, value = command.split()
        exchanges += [command, (f"{name}?", value)]
    keys = {"reference_frequency": 27.8e3, "input": "a-b", "reserve": "low-noise", "slope": 12}
    with talking(SR830, *exchanges, ("*ESR?", "128"), time_constant=0.3, **keys) as readout:
        waited = readout.prepare()["wait_s"] / 0.3
    assert (1 + waited) * math.exp(-waited) == pytest.approx(1e-5)


def test_sr830_does_not_blame_old_status_bits_on_this_point():
    with talking(SR830, ("LIAS?", "15"), *snap(0.3, -0.4)) as readout:
        assert readout.read() == pytest.approx(0.5)


def test_sr830_reads_again_after_a_passing_overload_and_after_each_change_of_range():
    with talking(
        SR830,
        *[CLEAR, *snap(0.2, status=1), *snap(2e-3), *ranging(20), *snap(2.001e-3)],
        *[CLEAR, *snap(0.0109, status=4), *ranging(23), *snap(0.03)],
    ) as readout:
        assert [readout.read(), readout.read()] == [2.001e-3, 0.03]


def test_sr830_projects_a_weak_signal_on_the_phase_of_a_strong_one():
    with talking(SR830, CLEAR, *snap(0, -0.5), CLEAR, *snap(4e-7, 1e-7), min_range=1) as readout:
        assert [readout.read(), readout.read()] == pytest.approx([0.5, -1e-7])


def test_sr830_follows_a_time_constant_that_the_instrument_changed():
    with talking(SR830, CLEAR, *snap(0.1, status=32), ("OFLT?", "2"), *snap(0.2)) as readout:
        assert readout.read() == 0.2


@pytest.mark.parametrize(
    ("exchanges", "cause"),
    [
        (snap(0.5, status=8), "unlocked"),
        (snap(0.5, status=1) * 2, "overloaded"),
        (snap(1.09), "overloaded"),
        (snap(0.5, reference=1e3), "does not smooth"),
        ([("SNAP? 1,2,9", "0.5,0.0")], "makes no sense"),
    ],
)
def test_sr830_gives_no_doubtful_reading(exchanges, cause):
    with talking(SR830, CLEAR, *exchanges) as readout, pytest.raises(InstrumentError, match=cause):
        readout.read()


def test_34401a_with_a_negative_detector():
    with talking(
        HP34401A,
        *[("*RST;*CLS;*OPC?", "1"), ("FUNC?", '"VOLT"')],
        *setting("VOLT:DC:RANG", "0.1", "+1.00000000E-01"),
        *setting("VOLT:DC:RANG:AUTO", "OFF", "0"),
        *setting("VOLT:DC:NPLC", "10", "+1.00000000E+01"),
        *setting("ZERO:AUTO", "ON", "1"),
        *setting("INP:IMP:AUTO", "OFF", "0"),
        *setting("TRIG:SOUR", "IMM", "IMM"),
        *setting("CALC:STAT", "OFF", "0"),
        *[("READ?", "-1.23456789E-02"), FINE],
        range=0.1,
        polarity="negative",
    ) as readout:
        readout.prepare()
        assert readout.read() == 1.23456789e-2


@pytest.mark.parametrize(
    ("exchanges", "cause"),
    [
        ([("READ?", "-9.90000000E+37"), FINE], "overloaded"),
        ([("READ?", "-1.23456789E-02"), FINE], "polarity"),
        ([("READ?", "789E-02")], "makes no sense"),
        ([("READ?", "+1.23456789E-02"), ("SYST:ERR?", '-410,"Query INTERRUPTED"')], "-410"),
    ],
)
def test_34401a_gives_no_doubtful_reading(exchanges, cause):
    with talking(HP34401A, *exchanges) as readout, pytest.raises(InstrumentError, match=cause):
        readout.read()
