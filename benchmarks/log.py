"""A log of a million readings, and the start-up of the command line."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from tandelta.analysis import Fixture, Load, Options, Scan, invert, read_records
from tandelta.db import Labels, Log
from tandelta.models import Guide

from .harness import Row, best_seconds

SCANS = Path(__file__).resolve().parents[1] / "tests" / "data" / "scans" / "krs5.csv"
FIXTURE = Fixture(Guide.named("WR10"), mount="wafer", walls=2e7)
RUNS = 1000


def run() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "lab.sqlite")
        with Log(path, create=True) as log:
            measured = log.import_run(read_records(SCANS), FIXTURE)
            log.add_analysis(measured, FIXTURE, Options(), invert(log.records(measured), FIXTURE))
            alone = best_seconds(lambda: invert(log.records(measured), FIXTURE), 3)
            fill(log)
            crowded = best_seconds(lambda: invert(log.records(measured), FIXTURE), 3)
        commands = [("runs",), ("runs", "--search", "cracked"), ("show", measured)]
        seconds = {each: command_seconds(*each, "--db", path) for each in commands}
    start = command_seconds("--help")
    return [
        *(
            Row(
                f"`tandelta {' '.join(map(str, command))}`, start-up included, "
                f"with {RUNS:,} runs and 10⁶ readings",
                f"{taken:.2f} s",
                "< 1 s",
                taken < 1,
            )
            for command, taken in seconds.items()
        ),
        Row(
            "Analyse one of those runs",
            f"{crowded:.2f} s; alone in its log, {alone:.2f} s",
            "< 1.5 × alone",
            crowded < 1.5 * alone,
        ),
        Row("`tandelta --help`", f"{start:.2f} s", "≤ 0.3 s", start <= 0.3),
    ]


def fill(log: Log) -> None:
    """Runs of ten scans of a hundred readings. One run in ten is amended."""
    values = np.linspace(0, 1e-2, 100)
    loads = [Load(sample=f"s{number}", frequency=90e9, length=1e-3) for number in range(10)]
    scans = [Scan(load, values, values) for load in loads]
    with log.all_or_nothing():
        for number in range(RUNS):
            run = log.import_run(scans, FIXTURE, labels=Labels(material=f"batch {number}"))
            if number % 10 == 0:
                log.amend(run, exclude=["s0"], why="cracked")


def command_seconds(*arguments: object) -> float:
    command = [sys.executable, "-m", "tandelta.app", *map(str, arguments)]
    return best_seconds(lambda: subprocess.run(command, capture_output=True, check=True))
