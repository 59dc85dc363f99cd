"""Instruments of the virtual bench, on one bus behind a simulated adapter."""

import re
import time
from contextlib import contextmanager

import pytest

from support.bench import PER_LOAD, small_plan, wrong_readings
from support.transcript import transcript
from support.wire import driver_for, needs_pty, opened, quiet_bench
from tandelta.bench import InstrumentError, Instruments, acquire
from tandelta.bench.drivers import SR830
from tandelta.bench.transport.prologix import PrologixPort
from tandelta.models.errors import InputError
from tandelta.simulators import Fault
from tandelta.simulators.instrument import Device, Response
from tandelta.simulators.served import ServedBench

ADDRESSES = {"source": 19, "carriage": 1, "readout": 8, "changer": 30}


class Adapter(Device):
    """A reply stays in its instrument until it is asked for, and asking gives up in time."""

    OPERATION = r"\+\+read "
    ONE_CLIENT = True

    def __init__(self, bus):
        super().__init__()
        self.bus, self.held = bus, {}
        self.settings = {"addr": 0, "auto": 1, "read_tmo_ms": 1}

    def split(self, received):
        *lines, rest = re.split(rb"(?<!\x1b)[\r\n]", received)
        return [line.decode() for line in lines if line], rest

    def execute(self, line):
        address = self.settings["addr"]
        if not line.startswith("++"):
            assert not self.settings["auto"]
            response = self.bus[address].respond(re.sub(r"(?s)\x1b(.)|\+", r"\1", line).strip())
            self.held[address] = Response(response.data, time.monotonic() + response.delay)
            return []
        match line[2:].split():
            case ["ver"]:
                return ["Prologix GPIB-ETHERNET Controller version 01.06.06.00\r"]
            case ["clr"]:
                self.held.pop(address, None)
            case ["read", "eoi"]:
                data, ready, _ = self.held.get(address, Response())
                wait, self.busy = ready - time.monotonic(), self.settings["read_tmo_ms"] / 1e3
                if data and wait < self.busy:
                    self.busy = max(wait, 0)
                    return [self.held.pop(address).data.decode("latin-1").removesuffix("\n")]
            case [name, value]:
                self.settings[name] = int(value)
        return []


@contextmanager
def behind_adapter(*, pty=False, **setup):
    with quiet_bench(**setup) as sim:
        bus = {address: sim._instruments[role] for role, address in ADDRESSES.items()}
        with ServedBench({"adapter": Adapter(bus)}, ["adapter"] * pty) as adapter:
            keys = {"prologix": adapter.resources["adapter"]}
            drivers = {
                role: driver_for(sim, role, resource=f"GPIB0::{address}::INSTR", **keys)
                for role, address in ADDRESSES.items()
            }
            yield sim, adapter, drivers


@pytest.mark.parametrize("pty", [False, pytest.param(True, marks=needs_pty)])
def test_four_instruments_share_one_connection_through_faults(log, pty):
    with behind_adapter(pty=pty, noise=1e-3, noise_floor=1e-7) as (sim, adapter, drivers):
        sim.inject(Fault("readout", "garbage", after=9))
        if not pty:
            adapter.inject(Fault("adapter", "drop", after=300))
        run = acquire(small_plan(frequencies=(90e9,)), Instruments(**drivers), log)
        assert sim.faults_fired + adapter.faults_fired == len(log.notes(run)) == 2 - pty
        assert not sim.rf_on
    assert (log.run(run).readings, wrong_readings(log, run, sim)) == (3 * PER_LOAD, [])


def test_a_reading_slower_than_the_adapters_patience_arrives():
    with (
        behind_adapter(readout="34401a", delay=0.8, offset=0.25) as (_, adapter, drivers),
        opened(drivers["readout"]) as meter,
    ):
        assert meter.read() == 0.25
        sent = adapter.transcript("adapter")
    assert sent[sent.index("READ?") :][1:4] == ["++read eoi", "++read eoi", "SYST:ERR?"]


def test_an_interrupted_reply_never_reaches_another_instrument(monkeypatch):
    def interrupt(self, port):
        port.write(b"++read eoi\n")
        raise KeyboardInterrupt

    with (
        behind_adapter() as (_, _, drivers),
        opened(drivers["source"]) as source,
        opened(drivers["readout"]) as readout,
    ):
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(PrologixPort, "_first_byte", interrupt)
            readout.link.number("SENS?")
        assert source.link.number("POW?") == -30


SETUP = "savecfg 0,mode 1,auto 0,eoi 1,eos 2,eot_enable 0,read_tmo_ms 500"
GREETING = [f"++{command}" for command in SETUP.split(",")]


def test_a_plus_is_escaped_and_binary_replies_pass_whole():
    exchanges = [("++ver", "Prologix GPIB-USB"), "++addr 16", "++clr", "F 1E\x1b+9"]
    with transcript(*GREETING, *exchanges, ("++read eoi", b"#A\n\r\x1b+\0")) as resource:
        port = PrologixPort("GPIB::16", resource, "@py", 5)
        port.send("F 1E+9\n")
        assert [port.receive_bytes(2), port.receive_bytes(5)] == [b"#A", b"\n\r\x1b+\0"]
        port.close()


def test_a_missing_adapter_and_a_missing_address_are_named():
    with transcript(*GREETING, "++ver") as resource:
        lock_in = SR830(resource="GPIB0::8::INSTR", prologix=resource, timeout=0.05)
        with pytest.raises(InstrumentError, match="no Prologix adapter answers"):
            lock_in.open()
    with pytest.raises(InputError, match="GPIB address"):
        SR830(resource=resource, prologix=resource)
