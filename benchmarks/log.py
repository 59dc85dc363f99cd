"""A log of a million readings, and the start-up of the command line."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from tandelta.analysis import Fixture, Load, Scan, invert, read_records
from tandelta.db import Log
from tandelta.models import Guide

from .harness import Row, best_seconds

SCANS = Path(__file__).resolve().parents[1] / "tests" / "data" / "scans" / "krs5.csv"
FIXTURE = Fixture(Guide.named("WR10"), mount="wafer", walls=2e7)


def run() -> list[Row]:
    with (
        tempfile.TemporaryDirectory() as folder,
        Log(Path(folder, "lab.sqlite"), create=True) as log,
    ):
        measured = log.import_run(read_records(SCANS), FIXTURE)
        alone = best_seconds(lambda: invert(log.records(measured), FIXTURE), 3)
        values = np.linspace(0, 1e-2, 100)
        loads = [Load(sample="short", frequency=90e9 + step) for step in range(100)]
        for _ in range(100):
            log.import_run([Scan(load, values, values) for load in loads], FIXTURE)
        listing = best_seconds(log.runs, 3)
        crowded = best_seconds(lambda: invert(log.records(measured), FIXTURE), 3)
    command = [sys.executable, "-m", "tandelta.app", "--help"]
    start = best_seconds(lambda: subprocess.run(command, capture_output=True, check=True))
    return [
        Row("List 101 runs of 10⁶ readings in all", f"{listing:.2f} s", "< 1 s", listing < 1),
        Row(
            "Analyse one of them",
            f"{crowded:.2f} s; alone in its log, {alone:.2f} s",
            "< 1.5 × alone",
            crowded < 1.5 * alone,
        ),
        Row("`tandelta --help`", f"{start:.2f} s", "≤ 0.3 s", start <= 0.3),
    ]
