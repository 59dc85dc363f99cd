"""The simulators punish a careless client as the instruments would."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.wire import FREQUENCY, ask, connect, extremes, measuring, quiet_bench


@pytest.mark.parametrize("lapse", ["OUTP OFF", "OUTP:MOD OFF", "PULM:STAT OFF"])
def test_the_lock_in_sees_nothing_without_rf_and_modulation(lapse):
    with quiet_bench() as sim, measuring(sim):
        assert float(ask(sim, "readout", "OUTP?3")) > 1e-3
        ask(sim, "source", lapse, "*OPC?")
        assert float(ask(sim, "readout", "OUTP?3")) == 0


def test_a_reading_taken_before_the_filter_has_settled_is_wrong():
    with quiet_bench(realtime=True) as sim, measuring(sim) as bench:
        bench.readout.read()
        ask(sim, "readout", "OFLT 13", "OFLT?")
        minimum = bench.carriage.move(extremes(sim)[0])
        truth = sim.true_voltage(minimum, frequency=FREQUENCY)
        assert abs(float(ask(sim, "readout", "OUTP?3")) - truth) > 100 * truth


def test_a_reading_taken_before_the_source_has_settled_is_wrong():
    with (
        quiet_bench(realtime=True, settling=60, readout="34401a") as sim,
        measuring(sim, source={"settling": 0}) as bench,
    ):
        assert ask(sim, "source", "OUTP:SETT?") == "0"
        assert bench.readout.read() == 0


def test_an_overloaded_lock_in_gives_an_ordinary_number_and_latches_a_bit():
    with quiet_bench() as sim, measuring(sim):
        assert float(ask(sim, "readout", "SENS 14;*CLS", "OUTP?1")) == pytest.approx(109e-6)
        assert ask(sim, "readout", "SENS 26", "LIAS?") == "4"
        assert ask(sim, "readout", "LIAS?") == "0"


def test_scpi_long_forms_branches_and_errors():
    with quiet_bench(source="sma100b") as sim:
        ask(sim, "source", ":SOURce:FREQuency:CW 12.5 GHz;MULTiplier 6;*OPC?")
        assert ask(sim, "source", "freq?") == "75000000000"
        assert ask(sim, "source", "FREQ 1e12", "BOGUS", "FREQ?") == "75000000000"
        codes = [ask(sim, "source", "SYST:ERR?").split(",")[0] for _ in range(3)]
        assert codes == ["-222", "-113", "0"]
        assert sim.frequency == 75e9


def test_the_esp300_reports_a_refused_move_only_in_its_queue():
    with quiet_bench() as sim:
        assert ask(sim, "carriage", "1PA5", "1MD?") == "1"
        assert ask(sim, "carriage", "1MO", "1PA500", "TE?") == "113"
        assert ask(sim, "carriage", "TB?").startswith("106, ")
        assert sim.position == 0


def test_the_zaber_refuses_to_move_before_homing():
    with quiet_bench(carriage="zaber") as sim:
        assert ask(sim, "carriage", "/1 0 move abs 100") == "@01 0 RJ IDLE WR BADDATA"
        assert ask(sim, "carriage", "/2 home", "/1 1 7 home") == "@01 1 07 OK IDLE -- 0"


WORDS = (
    "FREQ FREQ:MULT POW POW:OFFS OUTP PULM:PER FUNC SAMP:COUN VOLT:RANG READ SNAP OUTP OEXP LIAS "
    "SENS PHAS 1PA 1PR 1DH 1SN 1TP 1MO CW SHFA OP /1 move abs get MOUNT SHORT *RST ? ; : , - . "
    "0 1 7 1e999 1e-320 1E99 nan inf MAX ON HZ ² \xff"
)
LINES = st.lists(st.sampled_from([*WORDS.split(), " ", " "]), max_size=6).map("".join)


@pytest.mark.parametrize(
    "models", [{}, {"source": "hp8350b", "carriage": "zaber", "readout": "34401a"}]
)
def test_nonsense_does_not_stop_the_server(models):
    with quiet_bench(**models) as sim, measuring(sim):

        @settings(max_examples=10)
        @given(st.lists(LINES, min_size=30, max_size=30))
        def send(lines):
            for role in sim.resources:
                with connect(sim, role) as connection:
                    connection.sendall("\n".join([*lines, ""]).encode("latin-1"))
            assert ask(sim, "changer", "*OPC?") == "1"

        send()
