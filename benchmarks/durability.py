"""Runs on the simulated bench, killed at random moments and then resumed."""

import io
import random
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import redirect_stderr
from dataclasses import replace
from pathlib import Path

import numpy as np

from tandelta.app.logged import analyse_run
from tandelta.app.measuring import acquire_file
from tandelta.app.simulation import SAMPLES, SCAN, simulated_bench
from tandelta.db import Log
from tandelta.simulators import Setup

from .harness import Row

KILLS = 100
SETUP = Setup(realtime=False, delay=2e-3)
PLAN = {"samples": SAMPLES[:2], "frequencies": (84e9, 105e9), "scan": replace(SCAN, points=24)}
READINGS = 6 * (24 + 3)


def run() -> list[Row]:
    moments, totals = random.Random(0), Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        bench = Path(folder, "bench.toml")
        with simulated_bench(bench, SETUP, **PLAN):
            for number in range(KILLS):
                db = Path(folder, f"{number}.sqlite")
                shown = _kill(bench, db, moments.randrange(READINGS - 5), moments.uniform(0, 0.01))
                totals.update(_check_and_resume(bench, db, shown))
    lost, correct = totals["lost"], totals["correct"]
    return [
        Row(
            f"Readings shown and then lost, in {KILLS} runs killed at random moments",
            f"{lost} of {totals['shown']:,}",
            "0",
            lost == 0,
        ),
        Row(
            "Killed runs that resumed to every planned reading and the true material",
            f"{correct} of {KILLS}",
            str(KILLS),
            correct == KILLS,
        ),
    ]


def _kill(bench: Path, db: Path, readings: int, delay: float) -> list[tuple[str, str]]:
    """Kill a run `delay` seconds after it has shown so many `readings`; return all it showed."""
    command = [sys.executable, "-m", "tandelta.app", "measure", bench, "--db", db]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, encoding="utf-8", **pipes) as process:
        text = ""
        while (line := process.stderr.readline()) and len(_shown(text := text + line)) < readings:
            pass
        time.sleep(delay)
        process.kill()
        return _shown(text + process.stderr.read())


def _shown(text: str) -> list[tuple[str, str]]:
    return re.findall(r"(\S+) mm  (\S+) mV\n", text)


def _check_and_resume(bench: Path, db: Path, shown: list[tuple[str, str]]) -> dict[str, int]:
    with Log(db) as log:
        before = log.readings(1)
    logged = [(f"{r.position * 1e3:.4f}", f"{r.voltage * 1e3:.6g}") for r in before]
    lost = (Counter(shown) - Counter(logged)).total()
    with redirect_stderr(io.StringIO()):
        acquire_file(bench, db, resume=1)
    with Log(db) as log:
        after, result = log.readings(1), analyse_run(log, 1)
    whole = len(after) == READINGS and after[: len(before)] == before
    found, truth = (result.eps or 0, result.tan_delta or 0), (SETUP.eps, SETUP.tan_delta)
    true = np.allclose(found, truth, rtol=(1e-3, 0.05), atol=0)
    return {"shown": len(shown), "lost": lost, "correct": int(whole and true)}
