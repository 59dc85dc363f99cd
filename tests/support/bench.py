"""Benches for the tests: one of plain objects, and the virtual one with a small bench file."""

import cmath
import math
import re
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from tandelta.analysis import Fixture
from tandelta.bench import Instruments, Observer, Operator, Plan, ProbeScan, Sample
from tandelta.models.metal_guide import Guide

WR10 = Guide.named("WR10")
SAMPLES = (Sample(name="thin", length=0.31e-3), Sample(name="thick", length=0.942e-3))
SCAN = ProbeScan(start=1e-3, stop=5e-3, points=20)
PER_LOAD = SCAN.points + 3


def small_plan(**changes):
    """The short and two samples at two frequencies."""
    plan = Plan(
        fixture=Fixture(WR10, mount="wafer"),
        frequencies=(90e9, 100e9),
        samples=SAMPLES,
        scan=replace(SCAN, method="uniform"),
        retry_wait=0.0,
    )
    return replace(plan, **changes)


@dataclass
class Table:
    """The state of a bench made of plain objects, and every call that they got.

    `trouble[call](count)` runs before the `count`th such call, and may raise or give its result.
    """

    noise: float = 0.002
    drift: float = 0.0
    seed: int = 0
    rf: bool = False
    frequency: float = 0.0
    position: float = 0.0
    length: float | None = None
    calls: list = field(default_factory=list)
    trouble: dict = field(default_factory=dict)
    identities: dict = field(default_factory=dict)

    def __post_init__(self):
        self.counts = {}

    def note(self, call, *arguments):
        self.calls.append((call, *arguments))
        self.counts[call] = self.counts.get(call, 0) + 1
        return self.trouble[call](self.counts[call]) if call in self.trouble else None

    def names(self):
        return [call[0] for call in self.calls]

    def voltage(self):
        """Its noise depends only on the place, so that two runs can be compared exactly."""
        gamma = -0.99 if self.length is None else cmath.rect(0.9, 3000 * self.length)
        phase = 4 * math.pi * self.position / float(WR10.wavelength(self.frequency))
        clean = 1e-3 * abs(1 + gamma * cmath.exp(-1j * phase)) ** 2
        place = [self.seed, round(self.position * 1e9), round(self.frequency / 1e6)]
        reads = self.counts["readout.read"]
        draw = np.random.default_rng(place + [reads] * bool(self.seed)).normal(size=2)
        return self.rf * clean * (1 + self.noise * draw[0] + self.drift * reads) + 1e-8 * draw[1]

    def instruments(self, **others):
        drivers = {role: Plain(self, role) for role in ("source", "carriage", "readout", "changer")}
        return Instruments(**{**drivers, **others})


class Plain:
    """Any of the four roles."""

    def __init__(self, table, role):
        self.table, self.role = table, role

    def _note(self, call, *arguments):
        return self.table.note(f"{self.role}.{call}", *arguments)

    def open(self):
        self._note("open")
        return self.table.identities.get(self.role, f"plain {self.role}")

    def prepare(self):
        self._note("prepare")
        return {"gain": 1}

    def close(self):
        self._note("close")

    def check(self, lowest, highest):
        self._note("check", lowest, highest)

    def tune(self, frequency):
        self._note("tune", frequency)
        self.table.frequency = frequency

    def rf_on(self):
        self._note("rf_on")
        self.table.rf = True

    def rf_off(self):
        self._note("rf_off")
        self.table.rf = False

    def move(self, position):
        reached = self._note("move", position)
        self.table.position = position
        return position if reached is None else reached

    def stop(self):
        self._note("stop")

    def read(self):
        value = self._note("read")
        return self.table.voltage() if value is None else value

    def mount(self, sample, length, backing):
        self._note("mount", sample, self.table.rf)
        self.table.length = length


def at(when, outcome):
    """Trouble at call number `when`, or at each of a range: an exception or a result."""

    def trouble(count):
        if count not in (when if isinstance(when, range) else [when]):
            return None
        if isinstance(outcome, BaseException):
            raise outcome
        return outcome

    return trouble


def onward(first):
    return range(first, 10**9)


class Shown(Observer):
    """Keeps what it is shown."""

    def __init__(self):
        self.run, self.progress, self.notes = None, [], []

    def started(self, run):
        self.run = run

    def read(self, progress):
        self.progress.append(progress)

    def noted(self, text):
        self.notes.append(text)


def points(log, run):
    """A run's readings, without their ids and times."""
    return [(r.load, r.purpose, r.position, r.voltage) for r in log.readings(run)]


@contextmanager
def virtual(path, *, timeout=None, retries=3, frequencies=(94.75e9,), uniform=False, **setup):
    """The virtual bench with no delays, and at `path` a bench file of two samples."""
    from tandelta.app.live.simulation import simulated_bench
    from tandelta.simulators import Flaws, Setup

    scan = replace(SCAN, method="uniform") if uniform else SCAN
    setup = Setup(**{"realtime": False, **setup})
    with simulated_bench(path, setup, samples=SAMPLES, frequencies=frequencies, scan=scan) as bench:
        text = (
            path.read_text(encoding="utf-8") + f'\n[run]\nretries = {retries}\nretry_wait = "0s"\n'
        )
        if setup.flaws == Flaws():
            text += '[analysis]\nassume = "ideal"\n'
        if timeout:
            text = re.sub(r"(?m)^resource = .*$", rf'\g<0>\ntimeout = "{timeout}s"', text)
        path.write_text(text, encoding="utf-8")
        yield bench


def read_bench(path):
    """The plan and instruments of a bench file with no manual role."""
    from tandelta.app.bench_file import read_bench_file

    return read_bench_file(path, Operator(input, print))


def wrong_readings(log, run, bench):
    """Those that the simulator's line does not explain to six standard deviations."""
    wrong = []
    for reading in log.readings(run):
        load = reading.load
        mounted = {"length": load.length, "backing": load.backing}
        true = bench.true_voltage(reading.position, frequency=load.frequency, **mounted)
        if abs(reading.voltage - true) > 6 * (bench.setup.noise * true + bench.setup.noise_floor):
            wrong.append((reading, true))
    return wrong


def shown_readings(text):
    """(position, voltage) in SI of each whole line of plain progress."""
    lines = re.findall(r"(?m)^  \d+/\d+ +(\S+) mm  (\S+) mV\n", text)
    return [(float(position) / 1e3, float(voltage) / 1e3) for position, voltage in lines]
