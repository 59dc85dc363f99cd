"""A lock-in whose reference is not the source's modulation reads noise, and sets no status bit."""

import pytest

from support.bench import SAMPLES, small_plan
from support.wire import FREQUENCY, ask, driver_for, measuring, quiet_bench
from tandelta.bench import InstrumentError, Instruments, acquire, check
from tandelta.models.errors import InputError

PLAN = small_plan(frequencies=(90e9,), samples=SAMPLES[:1])


def instruments(sim, **keys):
    return Instruments(**{role: driver_for(sim, role, **keys.get(role, {})) for role in sim.tables})


@pytest.mark.parametrize("model", ["sr830", "sr860"])
def test_an_internal_reference_at_another_rate_is_refused_before_anything_is_sent(log, model):
    readout = {"reference_frequency": 27.8e3, "time_constant": 1e-3}
    with quiet_bench(readout=model) as sim:
        for step in (check, lambda *bench: acquire(*bench, log)):
            with pytest.raises(InputError, match=r"27800 Hz.*50000 Hz"):
                step(PLAN, instruments(sim, readout=readout))
        assert sim.transcript("source") == []
        with measuring(sim, readout=readout) as bench:
            assert abs(bench.readout.read()) < 1e-4 * sim.true_voltage(0, frequency=FREQUENCY)


@pytest.mark.parametrize("model", ["sr830", "sr860"])
def test_a_reference_input_at_another_rate_gives_no_reading(model):
    with quiet_bench(readout=model) as sim, measuring(sim) as bench:
        bench.readout.expect_modulation(bench.source.modulation_rates)
        ask(sim, "source", "PULM:INT:FREQ 40000", "*OPC?")
        with pytest.raises(InstrumentError, match=r"40000 Hz.*50000 Hz"):
            bench.readout.read()


def test_two_oscillators_at_one_rate_are_a_warning(log):
    with quiet_bench() as sim:
        run = acquire(PLAN, instruments(sim, readout={"reference_frequency": 50e3}), log)
    assert ["own oscillator" in note.text for note in log.notes(run) if note.warning] == [True]


def test_a_reference_that_modulates_nothing_is_a_warning_of_noise(log):
    keys = {"source": {"modulation": False}, "readout": {"reference_frequency": 50e3}}
    with quiet_bench(noise_floor=5e-8) as sim:
        run = acquire(PLAN, instruments(sim, **keys), log)
    assert ["mostly noise" in note.text for note in log.notes(run) if note.warning] == [True]
