"""Runs on a virtual analyser."""

from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from tandelta.app.live.simulation import analyser_plan
from tandelta.bench import Observer
from tandelta.bench.drivers import DRIVERS
from tandelta.bench.procedures.analyser.acquisition import acquire_sweeps
from tandelta.bench.procedures.analyser.analyser_control import AnalyserBench
from tandelta.simulators.analysers import AnalyserSetup, VirtualAnalyser
from tandelta.simulators.analysers.config import LINES

MODELS = tuple(LINES)


class Heard(Observer):
    def __init__(self):
        self.run, self.lines = None, []

    def started(self, run):
        self.run = run

    def noted(self, text):
        self.lines.append(text)


@contextmanager
def analyser(model="pna", method=None, points=21, **setup):
    """The simulator, and a plan that suits it, with one sweep of each mounting."""
    with VirtualAnalyser(AnalyserSetup(model=model, **setup)) as sim:
        plan = analyser_plan(sim.setup, method, points)
        yield sim, replace(plan, sweep=replace(plan.sweep, repeats=1), retry_wait=0)


def bench_of(sim, changer=None, **keys):
    tables = sim.tables
    tables["analyser"] |= keys
    drivers = {role: DRIVERS[role][table.pop("driver")](**table) for role, table in tables.items()}
    return AnalyserBench(**drivers | ({"changer": changer} if changer else {}))


def measure(sim, plan, log, *, resume=None, observer=None, **keys):
    return acquire_sweeps(plan, bench_of(sim, **keys), log, resume=resume, observer=observer)


def largest_error(sim, plan, records):
    """Of any corrected S-parameter, against what the simulator held."""
    errors = []
    for record in records:
        if record.empty:
            sim.mount(f"THROUGH,AIR {plan.holder}")
        else:
            sections = f"AIR {record.offsets[0]},SAMPLE {record.length}"
            two_port = f"THROUGH,{sections},AIR {record.offsets[-1]}"
            sim.mount(
                two_port if record.ports == 2 else f"PORT1,{sections},AIR {record.backing},SHORT"
            )
        truth = sim.true_s(record.frequency)[:, : record.ports, : record.ports]
        errors.append(abs(record.s - truth).max())
    return np.max(errors)
