import pytest

from support.greetings import DONE, FINE, setting, talking
from tandelta.bench import InstrumentError
from tandelta.bench.drivers import E8257D, HP8350B, SMA100B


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
NO_SHIFT = ["VR 0 MZ", ("OPVR", "+0.00000E+00"), "SHVR 0 MZ", ("OPSHVR", "+0.00000E+00")]
NEUTRAL = ["SHFA 1 HZ", ("OPSHFA", "+1.00000E+00"), "SHFB 0 HZ", ("OPSHFB", "+0.00000E+00")]


@pytest.mark.parametrize(("preset", "neutralising"), [(False, NEUTRAL), (True, ["IP RF0", ALIVE])])
def test_hp8350b(preset, neutralising):
    with talking(
        HP8350B,
        *["RF0", ALIVE, *neutralising, *NO_SHIFT, "PL 3.00 DM", ("OPPL", "+3.00000E+00"), "MD1"],
        *["CW 15791666667 HZ", ("OPCW", "+1.57917E+10"), "RF1", ALIVE],
        preset=preset,
    ) as source:
        assert source.prepare()["modulation_hz"] == 27.8e3
        source.tune(94.75e9)
        source.rf_on()
