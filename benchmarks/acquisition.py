"""Acquisition on the simulated bench: adaptive against uniform scans, and the cost of a reading."""

import sqlite3
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from tandelta.analysis import invert
from tandelta.app.bench_file import read_bench_file
from tandelta.app.live.simulation import SCAN, simulated_bench
from tandelta.bench import Instruments, Operator, Plan, ProbeScan, Sample, acquire
from tandelta.db import Log
from tandelta.simulators import Setup

from .harness import Row, best_seconds

LOW_LOSS = {"Teflon": (2.06, 6e-4), "alumina": (9.8, 2e-4)}
SAMPLES = (Sample(name="a", length=0.942e-3), Sample(name="b", length=4.37e-3))
# With the three repeats that follow each scan, 41 and 123 readings.
ADAPTIVE = replace(SCAN, points=38)
UNIFORM = replace(SCAN, points=120, method="uniform")
SEEDS = 12


def run() -> list[Row]:
    rows = [row for name in LOW_LOSS for row in _placement(name)]
    return [*rows, *_cost()]


@contextmanager
def _bench(setup: Setup, scan: ProbeScan, **keys: tuple) -> Iterator[tuple[Plan, Instruments, Log]]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "bench.toml")
        with simulated_bench(path, setup, scan=scan, **keys):
            plan, instruments = read_bench_file(path, Operator(input, print))
            with Log(Path(folder, "lab.sqlite"), create=True) as log:
                yield plan, instruments, log


def _placement(name: str) -> Iterator[Row]:
    eps, tan_delta = LOW_LOSS[name]
    adaptive, uniform = (_trials(eps, tan_delta, scan) for scan in (ADAPTIVE, UNIFORM))
    (total, noise, error), (its_total, its_noise, its_error) = adaptive, uniform
    what = f"{name}, simulated, 41 adaptive against 123 uniform readings a scan"
    yield Row(
        f"{what}: uncertainty of tan δ",
        f"{total[1]:.1e} against {its_total[1]:.1e}; "
        f"rms error in {SEEDS} runs {error[1]:.1e} against {its_error[1]:.1e}",
        "no larger",
        bool(total[1] <= its_total[1]),
    )
    yield Row(
        f"{what}: uncertainty of ε′",
        f"{total[0]:.1e} against {its_total[0]:.1e}, "
        f"of which noise is {noise[0]:.1e} against {its_noise[0]:.1e}",
    )


def _trials(eps: float, tan_delta: float, scan: ProbeScan) -> np.ndarray:
    """Of ε′ and tan δ, as rms over the seeds: the uncertainty, its part from noise, the error."""
    trials = []
    for seed in range(SEEDS):
        setup = Setup(eps=eps, tan_delta=tan_delta, seed=seed, realtime=False)
        with _bench(setup, scan, samples=SAMPLES, frequencies=(94.75e9,)) as (plan, drivers, log):
            records = log.records(acquire(plan, drivers, log))
        result = invert(records, plan.fixture, replace(plan.options, eps_near=eps))
        (noise,) = [line for line in result.budget if "noise" in line.source.casefold()]
        errors = result.eps - eps, result.tan_delta - tan_delta
        trials.append([*((part.u_eps, part.u_tan_delta) for part in (result, noise)), errors])
    return np.sqrt(np.mean(np.square(trials), axis=0))


def _cost() -> Iterator[Row]:
    setup = Setup(realtime=False)
    for scan in (replace(SCAN, method="uniform", points=40), replace(SCAN, points=40)):
        with _bench(setup, scan) as (plan, instruments, log):
            runs = [_seconds(plan, instruments, log) for _ in range(3)]
            wall, processor = 1e3 * np.min(runs, axis=0) / log.run(1).readings
            bare = _bare_queries(plan, instruments), _bare_commit(log.path.with_name("bare.sqlite"))
        yield Row(
            f"Processor time per reading, {scan.method}: drivers, log and all, less the simulator",
            f"{processor:.2f} ms ({wall:.2f} ms by the clock, where the bare queries take "
            f"{bare[0]:.2f} ms and a bare commit {bare[1]:.2f} ms)",
            "< 3 ms",
            bool(processor < 3),
        )


def _seconds(plan: Plan, instruments: Instruments, log: Log) -> tuple[float, float]:
    """Of one run: by the clock, and of this thread alone, as the simulator has its own."""
    wall, processor = time.perf_counter(), time.thread_time()
    acquire(plan, instruments, log)
    return time.perf_counter() - wall, time.thread_time() - processor


def _bare_queries(plan: Plan, instruments: Instruments) -> float:
    """Milliseconds for the drivers' move and read, with nothing above them."""
    drivers = (instruments.source, instruments.carriage, instruments.readout)
    for driver in drivers:
        driver.open()
        driver.prepare()
    instruments.source.tune(plan.frequencies[0])
    instruments.source.rf_on()
    positions = np.linspace(SCAN.start, SCAN.stop, 40).tolist()

    def scan() -> None:
        for position in positions:
            instruments.carriage.move(position)
            instruments.readout.read()

    seconds = best_seconds(scan)
    for driver in drivers:
        driver.close()
    return 1e3 * seconds / len(positions)


def _bare_commit(path: Path) -> float:
    """Milliseconds for sqlite3 to put one row on the disk."""
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        connection.executescript(
            "pragma journal_mode = wal; pragma synchronous = full; create table t (x, v);"
        )

        def commit() -> None:
            for row in range(100):
                connection.execute("insert into t values (?, ?)", (row, 0.5))

        return 10 * best_seconds(commit)
