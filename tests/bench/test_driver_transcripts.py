"""What each driver says, against replies shaped like those of the real instruments."""

import math
from contextlib import contextmanager

import pytest

from support.transcript import transcript
from support.wire import opened
from tandelta.bench.drivers import E8257D, ESP300, HP8350B, HP34401A, SMA100B, SR830, Zaber
from tandelta.bench.errors import InstrumentError
from tandelta.models.errors import InputError

FINE = ("SYST:ERR?", '+0,"No error"')
DONE = ("*OPC?", "1")
SOURCE = {"power": 3.0, "multiplier": 6, "settling": 0}
# For each driver: its keys, the end of a reply, and the exchanges of `open`.
MODELS = {
    E8257D: (SOURCE, "\n", [("*IDN?", "Agilent Technologies, E8257D, US0, C.06.28"), DONE]),
    SMA100B: (SOURCE, "\n", [("*IDN?", "Rohde&Schwarz,SMB100A,1406.6000k02/101623,3.1"), DONE]),
    HP8350B: (SOURCE, "\r\n", [("OI", "O8350B REV 1,5"), ("OPCW", "+1.00000E+10")]),
    ESP300: ({"settling": 0}, "\r\n", [("VE?", "ESP300 Version 3.08 09/09/02"), ("TE?", "0")]),
    Zaber: (
        {"microstep": 1e-7, "settling": 0},
        "\r\n",
        [
            ("/1 0 0 get version", "@01 0 00 OK IDLE -- 6.32"),
            ("/1 0 1", "@01 0 01 OK IDLE -- 0"),
            ("/1 0 2 get deviceid", "@01 0 02 OK IDLE -- 20022"),
            ("/1 0 3 get system.serial", "@01 0 03 OK IDLE -- 12345"),
        ],
    ),
    SR830: (
        {"time_constant": 10e-6},
        "\r",
        ["OUTX 0", ("*IDN?", "Stanford_Research_Systems,SR830,s/n46117,ver1.07 "), ("SENS?", "26")],
    ),
    HP34401A: (
        {"settling": 0},
        "\r\n",
        ["SYST:REM", ("*IDN?", "HEWLETT-PACKARD,34401A,0,11-5-3"), DONE],
    ),
}


@contextmanager
def talking(kind, *exchanges, **keys):
    defaults, end, greeting = MODELS[kind]
    with (
        transcript(*greeting, *exchanges, end=end) as resource,
        opened(kind(resource=resource, timeout=5, **defaults | keys)) as driver,
    ):
        yield driver


def setting(header, value, readback):
    return [f"{header} {value}", FINE, (f"{header}?", readback)]


def optional(query, reply):
    return [(f"*OPC?;:{query}", f"1;{reply}")] if reply else [(f"*OPC?;:{query}", "1"), "*CLS"]


RESET = ["OUTP OFF", ("OUTP?", "0"), ("*RST;*CLS;*OPC?", "1"), *setting("OUTP", "OFF", "0")]
CW_MODE = ["FREQ:MODE CW", FINE, ("FREQ:MODE?", "CW")]
POWER_RANGE = [
    *optional("POW:OFFS?", "0"),
    *optional("POW? MIN", "-20"),
    *optional("POW? MAX", "19"),
]


def test_e8257d_prepares_with_rf_off_and_tunes_at_full_precision():
    with talking(
        E8257D,
        *RESET,
        *optional("FREQ:MULT?", "+6.00000000E+000"),
        *setting("FREQ:MULT", "1", "+1.00000000E+000"),
        *optional("FREQ:OFFS?", "+0.00000000E+000"),
        *optional("POW:OFFS?", "+0.00000000E+000"),
        *CW_MODE,
        *POWER_RANGE,
        *setting("POW", "3", "+3.00000000E+000"),
        *setting("PULM:SOUR", "INT", "INT"),
        *setting("PULM:SOUR:INT", "SQU", "SQU"),
        *setting("PULM:INT:FREQ", "1000", "+1.00000000E+003"),
        *setting("PULM:STAT", "ON", "1"),
        *setting("OUTP:MOD", "ON", "1"),
        *setting("FREQ:CW", "15791666666.6667", "+1.57916667E+010"),
        DONE,
        *setting("OUTP", "ON", "1"),
    ) as source:
        assert source.prepare()["modulation_hz"] == 1000
        source.tune(94.75e9)
        source.rf_on()


def test_smb100a_does_without_a_query_that_it_does_not_know():
    with talking(
        SMA100B,
        *RESET,
        *optional("FREQ:MULT?", None),
        *optional("FREQ:OFFS?", "0"),
        *optional("POW:OFFS?", "0"),
        *CW_MODE,
        *POWER_RANGE,
        *optional("POW:LIM?", "30"),
        *setting("POW", "3", "3"),
        *setting("PULM:SOUR", "INT", "INT"),
        *setting("PULM:MODE", "SING", "SING"),
        *setting("PULM:PER", "0.001", "0.001"),
        *setting("PULM:WIDT", "0.0005", "0.0005"),
        *setting("PULM:STAT", "ON", "1"),
    ) as source:
        assert source.prepare()["power_dbm"] == 3


@pytest.mark.parametrize(
    ("replies", "cause"),
    [
        ([("SYST:ERR?", '-222,"Data out of range;FREQ, too high"')], "-222, Data out of range"),
        ([FINE, ("FREQ:CW?", "15000001000")], "reads back"),
    ],
)
def test_a_frequency_that_did_not_take_is_final(replies, cause):
    with talking(SMA100B, "FREQ:CW 15000000000", *replies) as source:
        with pytest.raises(InstrumentError, match=cause) as error:
            source.tune(90e9)
        assert not error.value.retry


def test_an_output_that_stays_on_is_reported():
    with (
        talking(E8257D, "OUTP OFF", ("OUTP?", "1")) as source,
        pytest.raises(InstrumentError, match="stays on"),
    ):
        source.rf_off()


ALIVE = ("OPCW", "+1.00000E+10")
NEUTRAL = ["SHFA 1 HZ", ("OPSHFA", "+1.00000E+00"), "SHFB 0 HZ", ("OPSHFB", "+0.00000E+00")]


@pytest.mark.parametrize(("preset", "neutralising"), [(False, NEUTRAL), (True, ["IP RF0", ALIVE])])
def test_hp8350b(preset, neutralising):
    with talking(
        HP8350B,
        *["RF0", ALIVE, *neutralising, "PL 3.00 DM", ("OPPL", "+3.00000E+00"), "MD1"],
        *["CW 15791666667 HZ", ("OPCW", "+1.57917E+10"), "RF1", ALIVE],
        preset=preset,
    ) as source:
        assert source.prepare()["modulation_hz"] == 27.8e3
        source.tune(94.75e9)
        source.rf_on()


NO_ERROR = ("TB?", "0, 451322, NO ERROR DETECTED")


def test_esp300_in_inches_clears_old_errors_homes_and_moves():
    with talking(
        ESP300,
        *["2ST", ("2MD?", "0"), ("2MD?", "1"), ("TE?", "108"), ("TE?", "0")],
        *["2MO", NO_ERROR, ("2MO?", "1")],
        *["2OR1", ("2MD?", "1"), ("2SN?", "4"), ("2TP", "0.00000"), NO_ERROR],
        *[("2SL?", "-1.0"), ("2SR?", "1.0"), ("2ID?", "Unknown"), ("2VA?", "0.1")],
        *["2PA0.5000000", ("2MD?", "0"), ("2MD?", "1"), ("2TP", "0.50001"), NO_ERROR],
        axis=2,
        home=True,
    ) as carriage:
        assert carriage.prepare()["limits_m"] == [-0.0254, 0.0254]
        assert carriage.move(12.7e-3) == pytest.approx(12.700254e-3)


@pytest.mark.parametrize(
    ("ending", "cause"),
    [
        ([("1MD?", "1"), ("1TP", "0.90000"), NO_ERROR], "stopped at 0.9000 mm"),
        ([("1MD?", "1"), ("1TP", "1.00000"), ("TB?", "104, 9, POSITIVE HARDWARE LIMIT")], "104"),
        ([("1MD?", "E104")], "makes no sense"),
        ([("1MD?", "0")], "still moves"),
    ],
)
def test_an_esp300_move_that_goes_wrong_gives_no_position(ending, cause):
    with (
        talking(ESP300, ("1SN?", "2"), "1PA1.0000000", *ending, move_timeout=1e-9) as carriage,
        pytest.raises(InstrumentError, match=cause),
    ):
        carriage.move(1e-3)


def test_a_rotation_stage_is_refused():
    with talking(ESP300, ("1SN?", "7")) as carriage, pytest.raises(InstrumentError, match="unit"):
        carriage.check(0, 1e-3)


MOVE = [
    ("/1 1 4 move abs 10000", "@01 1 04 OK BUSY -- 0"),
    ("/1 1 5", "!01 1 IDLE --\r\n#01 0 note\r\n@01 1 05 OK IDLE -- 0"),
]


def test_zaber_skips_alerts_and_accepts_a_checksum():
    body = "01 1 06 OK IDLE -- 10001"
    reply = f"@{body}:{-sum(body.encode()) % 256:02X}"
    with talking(Zaber, *MOVE, ("/1 1 6 get pos", reply)) as carriage:
        assert carriage.move(1e-3) == pytest.approx(1.0001e-3)


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ("@01 1 05 OK IDLE -- 10000", "makes no sense"),
        ("@02 1 06 OK IDLE -- 10000", "makes no sense"),
        ("@01 1 06 OK IDLE -- 10000:00", "checksum"),
        ("@01 1 06 OK IDLE WS 10000", "stalled and recovered"),
        ("@01 1 06 OK IDLE FQ 10000", "FQ"),
    ],
)
def test_zaber_trusts_only_its_own_clean_reply(reply, cause):
    with (
        talking(Zaber, *MOVE, ("/1 1 6 get pos", reply)) as carriage,
        pytest.raises(InstrumentError, match=cause),
    ):
        carriage.move(1e-3)


def test_zaber_limits():
    with (
        talking(
            Zaber,
            ("/1 1 4 get limit.min", "@01 1 04 OK IDLE WR 0"),
            ("/1 1 5 get limit.max", "@01 1 05 OK IDLE WR 250000"),
        ) as carriage,
        pytest.raises(InputError, match="0 and 25 mm"),
    ):
        carriage.check(0, 0.03)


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
