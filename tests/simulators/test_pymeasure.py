"""PyMeasure's drivers, which were written for the real instruments, drive the simulators."""

from contextlib import contextmanager

import pytest
from pymeasure.instruments.agilent import Agilent8257D
from pymeasure.instruments.hp import HP34401A
from pymeasure.instruments.newport import ESP300
from pymeasure.instruments.srs import SR830

from support.wire import FREQUENCY, measuring, needs_pty, quiet_bench

pytestmark = [
    pytest.mark.filterwarnings("ignore::FutureWarning"),
    pytest.mark.usefixtures("without_nagle"),
]
either_link = pytest.mark.parametrize("serial", [False, pytest.param(True, marks=needs_pty)])


@contextmanager
def client(kind, resource, *, reply_end="\n", command_end="\n"):
    instrument = kind(
        resource, visa_library="@py", read_termination=reply_end, write_termination=command_end
    )
    try:
        yield instrument
    finally:
        instrument.adapter.close()


def test_agilent8257d():
    with quiet_bench() as sim, client(Agilent8257D, sim.resources["source"]) as source:
        assert "E8257D" in source.id
        source.reset()
        settings = {
            "frequency": 15.5e9,
            "power": -3.5,
            "start_frequency": 13e9,
            "stop_frequency": 18e9,
            "start_power": -10,
            "dwell_time": 0.01,
            "step_points": 11,
        }
        for name, value in settings.items():
            setattr(source, name, value)
        assert {name: getattr(source, name) for name in settings} == settings
        source.config_pulse_modulation(frequency=1e3, input="square")
        source.config_amplitude_modulation(frequency=2e3, depth=50, shape="triangle")
        source.config_low_freq_out(amplitude=1)
        source.enable_modulation()
        source.enable()
        assert (source.pulse_input, source.pulse_frequency) == ("square", 1e3)
        assert (source.internal_shape, source.low_freq_out_amplitude) == ("triangle", 2)
        assert source.is_enabled and source.has_modulation and source.has_pulse_modulation
        assert (sim.rf_on, sim.frequency) == (True, 93e9)
        source.config_step_sweep()
        source.single_sweep()
        source.shutdown()
        assert source.check_errors() == []
        assert not sim.rf_on


@either_link
def test_esp300(serial):
    with (
        quiet_bench(serial=serial, realtime=True) as sim,
        client(ESP300, sim.resources["carriage"], reply_end="\r\n", command_end="\r") as controller,
    ):
        axis = controller.x
        axis.enable()
        axis.home()
        axis.position = 1.25
        axis.wait_for_stop()
        assert (axis.enabled, axis.units, axis.right_limit) == (True, "millimeter", 20)
        assert (axis.position, sim.position) == (1.25, 1.25e-3)
        axis.zero()
        assert (axis.position, controller.errors) == (0, [])
        axis.position = 99
        assert [error.message for error in controller.errors] == [
            "POSITIVE SOFTWARE LIMIT DETECTED"
        ]
        controller.shutdown()
        assert not axis.enabled


@either_link
def test_sr830(serial):
    with quiet_bench(serial=serial) as sim:
        with measuring(sim):
            truth = sim.true_voltage(0, frequency=FREQUENCY)
        with client(SR830, sim.resources["readout"], reply_end="\r" if serial else "\n") as lock_in:
            assert "SR830" in lock_in.id
            lock_in.reset()
            settings = {
                "reference_source": "External",
                "time_constant": 1e-3,
                "filter_slope": 18,
                "input_coupling": "AC",
                "reserve": "Normal",
                "aux_out_1": 1.5,
                "sine_voltage": 0.5,
                "sensitivity": 1e-3,
            }
            for name, value in settings.items():
                setattr(lock_in, name, value)
            assert {name: getattr(lock_in, name) for name in settings} == settings
            assert lock_in.is_out_of_range()
            lock_in.quick_range()
            lock_in.auto_phase()
            assert lock_in.magnitude == pytest.approx(truth, rel=1e-3)
            assert lock_in.snap("x", "y", "frequency") == pytest.approx([truth, 0, 50e3], rel=1e-3)
            assert (lock_in.lia_status, lock_in.err_status) == (0, 0)
            assert lock_in.get_scaling("X") == (0, 1)
            assert lock_in.ask("*ESR?") == "0"


@either_link
def test_hp34401a(serial):
    with quiet_bench(serial=serial, readout="34401a") as sim:
        with measuring(sim):
            truth = sim.true_voltage(0, frequency=FREQUENCY)
        with client(
            HP34401A, sim.resources["readout"], reply_end="\r\n" if serial else "\n"
        ) as meter:
            if serial:
                meter.remote_control_enabled = True
            settings = {
                "function_": "DCV",
                "range_": 0.1,
                "nplc": 1,
                "autozero_enabled": False,
                "auto_input_impedance_enabled": True,
                "trigger_source": "IMM",
            }
            for name, value in settings.items():
                setattr(meter, name, value)
            assert {name: getattr(meter, name) for name in settings} == settings
            assert (meter.autorange, meter.terminals_used) == (False, "FRONT")
            assert meter.reading == pytest.approx(truth)
            meter.sample_count = 3
            meter.init_trigger()
            assert meter.stored_reading == pytest.approx([truth] * 3)
            assert meter.check_errors() == []
