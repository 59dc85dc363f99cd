import math
import socket
import struct
import threading

import numpy as np
import pytest

from support.wire import FREQUENCY, ask, connect, extremes, measuring, quiet_bench
from tandelta.simulators import Fault, Setup, VirtualBench


def scan(setup, count=12):
    with VirtualBench(setup) as sim, measuring(sim) as bench:
        positions = np.linspace(0.1e-3, 2.1e-3, count)
        return [(bench.carriage.move(x), bench.readout.read()) for x in positions]


def test_the_seed_alone_decides_the_readings():
    first = scan(Setup(seed=3))
    assert scan(Setup(seed=3)) == first
    assert scan(Setup(seed=4)) != first


def test_noise_has_a_proportional_part_and_a_floor():
    setup = Setup(realtime=False, readout="34401a", noise=0.01, noise_floor=1e-6)
    with VirtualBench(setup) as sim, measuring(sim) as bench:
        for position in extremes(sim):
            truth = sim.true_voltage(bench.carriage.move(position), frequency=FREQUENCY)
            errors = [bench.readout.read() - truth for _ in range(150)]
            assert np.std(errors) == pytest.approx(math.hypot(0.01 * truth, 1e-6), rel=0.2)


def test_drift_and_offset():
    with quiet_bench(readout="34401a", drift=1e-3, offset=2e-6) as sim, measuring(sim) as bench:
        signal = sim.true_voltage(0, frequency=FREQUENCY) - 2e-6
        expected = [signal * (1 + 1e-3 * count) + 2e-6 for count in range(3)]
        assert [bench.readout.read() for _ in range(3)] == pytest.approx(expected, rel=1e-7)


def test_backlash_displaces_the_probe_but_not_the_scale():
    with quiet_bench(readout="34401a", backlash=20e-6) as sim, measuring(sim) as bench:
        for start, lag in ((0.5e-3, 0), (1.5e-3, 20e-6)):
            bench.carriage.move(start)
            assert bench.carriage.move(1e-3) == 1e-3
            truth = sim.true_voltage(1e-3 + lag, frequency=FREQUENCY)
            assert bench.readout.read() == pytest.approx(truth, rel=1e-7)


def test_state_survives_a_reset_connection_while_another_client_stays():
    with quiet_bench() as sim, connect(sim, "source") as bystander:
        with connect(sim, "source") as killed:
            killed.sendall(b"FREQ 15 GHZ;:OUTP ON;*OPC?\nOUTP OF")
            killed.recv(10)
            killed.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        assert ask(sim, "source", "OUTP?") == "1"
        bystander.sendall(b"OUTP?\n")
        assert bystander.recv(10) == b"1\n"
        assert (sim.rf_on, sim.frequency) == (True, 90e9)
        assert sim.transcript("source") == ["FREQ 15 GHZ;:OUTP ON;*OPC?", "OUTP?", "OUTP?"]


def test_stopping_does_not_wait_for_a_late_reply_and_leaves_nothing():
    before = set(threading.enumerate())
    with quiet_bench() as sim:
        sim.inject(Fault("readout", "late", seconds=3600))
        waiting = connect(sim, "readout")
        waiting.sendall(b"OUTP?1\n")
        assert "SR830" in ask(sim, "readout", "*IDN?")
    with waiting:
        assert waiting.recv(10) == b""
    assert set(threading.enumerate()) <= before
    with pytest.raises(ConnectionRefusedError):
        connect(sim, "source")


@pytest.mark.parametrize(("persistent", "spoilt"), [(False, [2]), (True, [2, 3, 4])])
def test_a_fault_strikes_at_its_count(persistent, spoilt):
    with quiet_bench() as sim:
        sim.inject(Fault("readout", "garbage", after=2, persistent=persistent))
        replies = [ask(sim, "readout", "SENS 20", "OUTP?1") for _ in range(5)]
        assert [count for count, reply in enumerate(replies) if reply != "0"] == spoilt
        assert sim.faults_fired == len(spoilt)
        sim.heal()
        assert ask(sim, "readout", "OUTP?1") == "0"


@pytest.mark.parametrize(
    "setup",
    [
        {"eps": math.nan},
        {"tan_delta": -0.1},
        {"conductivity": 0},
        {"delay": math.inf},
        {"readout": "sr831"},
        {"scale": "toward-short", "travel": 0.06},
    ],
)
def test_an_impossible_setup_is_refused(setup):
    with pytest.raises(ValueError, match=list(setup)[-1]):
        Setup(**setup)


@pytest.mark.parametrize("fault", [Fault("source", "stall"), Fault("lock-in", "late")])
def test_a_fault_that_could_never_strike_is_refused(fault):
    with pytest.raises(ValueError, match="Choose from"):
        VirtualBench().inject(fault)
