"""Instruments without a driver here: by their commands, or through PyMeasure or QCoDeS."""

import re

import pytest

from support.bench import PER_LOAD, Table, read_bench, small_plan, virtual, wrong_readings
from support.transcript import transcript
from support.wire import opened
from tandelta.bench import InstrumentError, acquire, check
from tandelta.bench.drivers import (
    AdaptedCarriage,
    AdaptedReadout,
    AdaptedSource,
    ScpiReadout,
    ScpiSource,
)
from tandelta.models.errors import InputError
from tandelta.simulators import Fault

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")

SCPI = {
    "source": """driver = "scpi"
        power = "10dBm"
        multiplier = 6
        setup = ["*RST", "FREQ:MODE CW"]
        frequency_command = "FREQ:CW {Hz} HZ"
    """,
    "readout": """driver = "scpi"
        setup = ["CONF:VOLT:DC"]
    """,
}
LINES = """adapter_options = {visa_library = "@py", read_termination = "\\n", timeout = 5000}"""
PYMEASURE = {
    "source": f"""driver = "pymeasure"
        instrument = "pymeasure.instruments.agilent:Agilent8257D"
        {LINES}
        power = "10dBm"
        multiplier = 6
        frequency_step = "100kHz"
        switch_on = "enable"
        switch_off = "disable"
    """,
    "carriage": f"""driver = "pymeasure"
        instrument = "pymeasure.instruments.newport:ESP300"
        {LINES}
        settings = {{write = "1MO"}}
        position = "x.position"
        unit = "mm"
    """,
    "readout": f"""driver = "pymeasure"
        instrument = "pymeasure.instruments.hp:HP34401A"
        {LINES}
        settings = {{nplc = 1}}
        reading = "reading"
    """,
}


def replace_tables(path, sim, tables):
    text = path.read_text(encoding="utf-8")
    for role, keys in tables.items():
        table = f'[{role}]\nresource = "{sim.resources[role]}"\nsettling = "0s"\n{keys}\n'
        text = re.sub(rf"\[{role}\][^[]*", lambda _, table=table: table, text, count=1)
    path.write_text(text, encoding="utf-8")


@pytest.mark.usefixtures("without_nagle")
@pytest.mark.parametrize("tables", [SCPI, PYMEASURE], ids=["scpi", "pymeasure"])
def test_a_bench_file_alone_makes_a_run_that_rides_out_faults(tmp_path, log, tables):
    path = tmp_path / "bench.toml"
    with virtual(path, readout="34401a", uniform=True, frequencies=(90e9,)) as sim:
        replace_tables(path, sim, tables)
        plan, instruments = read_bench(path)
        assert [finding.problem for finding in check(plan, instruments)] == [None] * 4
        sim.inject(Fault("readout", "overload", after=3))
        sim.inject(Fault("readout", "garbage", after=9))
        run = acquire(plan, instruments, log)
        assert (sim.faults_fired, sim.rf_on) == (2, False)
    assert (log.run(run).readings, wrong_readings(log, run, sim)) == (3 * PER_LOAD, [])


def test_a_source_with_its_own_language_and_no_error_queue():
    keys = {
        **{"identity_query": "ID", "accept_identity": "Synth", "done_query": "T", "settling": 0},
        **{"frequency_command": "f{MHz}", "frequency_query": "f?", "termination": "cr"},
        **{"power_command": "W{dBm}", "power_query": "", "error_query": "", "output_query": ""},
        **{"on_command": "E1", "off_command": "E0", "setup": ["x{0}"]},
    }
    done = ("T", "31.5")
    script = [("ID", "Mini Synth 7"), done, "E0", done, "x{0}", "E0", done, "W-3.5", done]
    script += ["f9375.5", done, ("f?", "9375.5"), "E1", done, "f20000", done, ("f?", "15000")]
    with (
        transcript(*script, end="\r") as resource,
        opened(ScpiSource(resource=resource, power=-3.5, **keys)) as source,
    ):
        source.prepare()
        source.tune(9.3755e9)
        source.rf_on()
        with pytest.raises(InstrumentError, match="reads back as 15000"):
            source.tune(20e9)


def test_a_power_meter_reads_as_a_square_law_detector():
    fine = ("SYST:ERR?", '+0,"No error"')
    script = [("*IDN?", "HEWLETT-PACKARD,E4418B,0,A1"), ("*OPC?", "1")]
    script += [("READ?", "-3.0E+01"), fine, ("READ?", "9.9E37"), fine]
    with (
        transcript(*script) as resource,
        opened(ScpiReadout(resource=resource, unit="dBm", settling=0)) as meter,
    ):
        assert meter.read() == pytest.approx(1e-3)
        with pytest.raises(InstrumentError, match="overloaded"):
            meter.read()


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("frequency_command", "FREQ 1e9"),
        ("power_command", "POW {power}"),
        ("off_command", ""),
        ("on_command", "OUTP ON\nFREQ 1"),
        ("setup", "*RST"),
        ("setup", ["POW 3 µW"]),
    ],
)
def test_a_command_that_cannot_work_is_refused(key, value):
    with pytest.raises(InputError, match=f"{key} must be"):
        ScpiSource(resource="ASRL1::INSTR", power=0.0, **{key: value})


class Parameter:
    """As in QCoDeS: called with a value it sets, and without one it gets."""

    def __init__(self, highest=None):
        self.value, self.highest = None, highest

    def __call__(self, *value):
        if value:
            self.value = min(*value, self.highest) if self.highest else value[0]
        return self.value


class Generator:
    def __init__(self, name, address):
        self.frequency, self.power, self.status = Parameter(20.0), Parameter(), Parameter()
        self.address, self.closed = address, False

    def get_idn(self):
        return {"vendor": "ACME", "model": self.address}

    def close(self):
        self.closed = True


def test_parameters_are_called_and_a_clamped_value_is_noticed():
    switches = {"switch_on": {"status": "on"}, "switch_off": {"status": "off"}}
    keys = {"power": 2.0, "multiplier": 6, "frequency_unit": "GHz", "settling": 0, **switches}
    source = AdaptedSource(instrument=Generator, resource="here", **keys)
    assert source.open() == "ACME,here"
    device = source._device
    source.prepare()
    source.tune(90e9)
    source.rf_on()
    assert (device.frequency(), device.power(), device.status()) == (15, 2, "on")
    with pytest.raises(InstrumentError, match="25 reads back as 20"):
        source.tune(150e9)
    source.close()
    assert device.closed


def test_a_mistyped_name_is_refused_and_a_lent_instrument_stays_open():
    device = Generator("mine", "here")
    readout = AdaptedReadout(instrument=device, reading="power", settings={"statsu": 1})
    with opened(readout), pytest.raises(InputError, match="Did you mean 'status'"):
        readout.prepare()
    assert not device.closed
    with pytest.raises(InputError, match="Install its library"):
        AdaptedReadout(instrument="absent.module:Meter", resource="here", reading="x")


def test_a_librarys_stage_is_not_sent_again_after_a_move_that_went_unanswered(log):
    class Stage:
        def __init__(self):
            self.moves, self.stop = [], lambda: None

        def x(self, position):
            self.moves.append(position)
            raise TimeoutError("no reply")

    carriage = AdaptedCarriage(instrument=(stage := Stage()), position="x", unit="mm", halt="stop")
    with pytest.raises(InstrumentError, match=r"no reply.*runs freely"):
        acquire(small_plan(), Table().instruments(carriage=carriage), log)
    assert len(stage.moves) == 1
