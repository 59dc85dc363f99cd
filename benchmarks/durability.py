"""Runs on the simulated bench, under faults or killed at random moments, and then resumed."""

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

from tandelta.app.live.measuring import acquire_file
from tandelta.app.live.simulation import SAMPLES, SCAN, simulated_bench
from tandelta.app.results.logged import analyse_run
from tandelta.bench import InstrumentError
from tandelta.db import Log
from tandelta.simulators import Fault, Setup, VirtualBench

from .harness import Row

KILLS = 100
SETUP = Setup(realtime=False, delay=2e-3)
PLAN = {"samples": SAMPLES[:2], "frequencies": (84e9, 105e9), "scan": replace(SCAN, points=24)}
READINGS = 6 * (24 + 3)

LINK_FAULTS = ("late", "half", "drop", "garbage", "dead", "reject")
OWN_FAULTS = {
    "source": (),
    "carriage": ("stall",),
    "readout": ("overload", "unlock"),
    "changer": (),
}
AFTER = {"source": 3, "carriage": 70, "readout": 70, "changer": 1}


def run() -> list[Row]:
    return [_faults(), *_kills()]


def _faults() -> Row:
    kinds = [(role, kind) for role, own in OWN_FAULTS.items() for kind in (*LINK_FAULTS, *own)]
    faults = [
        Fault(role, kind, after=AFTER[role], persistent=persistent, seconds=0.4)
        for role, kind in kinds
        for persistent in (False, True)
    ]
    endings = Counter(map(_ending, faults))
    return Row(
        f"Runs under {len(faults)} injected faults, passing and lasting, of every instrument",
        f"{endings['recovered']} recovered, {endings['resumed']} stopped and resumed, "
        f"{endings['wrong']} went wrong or left RF on",
        "0 wrong",
        not endings["wrong"],
    )


def _ending(fault: Fault) -> str:
    with tempfile.TemporaryDirectory() as folder, redirect_stderr(io.StringIO()):
        bench, db, ending = Path(folder, "bench.toml"), Path(folder, "lab.sqlite"), "recovered"
        with simulated_bench(bench, replace(SETUP, delay=0), faults=[fault], **PLAN) as served:
            text = re.sub("resource = .*", r'\g<0>\ntimeout = "0.25s"', bench.read_text("utf-8"))
            bench.write_text(f"{text}\n[run]\nretries = 1\n", "utf-8")
            try:
                acquire_file(bench, db)
            except InstrumentError:
                reachable = (fault.role, fault.kind) != ("source", "dead")
                ending = "wrong" if reachable and served.rf_on else "resumed"
                served.heal()
                acquire_file(bench, db, resume=1)
            sound = served.faults_fired and not served.rf_on and _is_correct(db, served)
        return ending if sound else "wrong"


def _is_correct(db: Path, served: VirtualBench) -> bool:
    """Whether the run has every reading, each within the noise of the truth, and the material."""
    with Log(db) as log:
        readings, result = log.readings(1), analyse_run(log, 1)
    true = [
        served.true_voltage(r.position, frequency=r.load.frequency, length=r.load.length)
        for r in readings
    ]
    noise = {"rtol": 6 * SETUP.noise, "atol": 6 * SETUP.noise_floor}
    found, truth = (result.eps or 0, result.tan_delta or 0), (SETUP.eps, SETUP.tan_delta)
    stated = np.array([result.u_eps or 0, result.u_tan_delta or 0])
    return (
        len(readings) == READINGS
        and np.allclose([r.voltage for r in readings], true, **noise)
        and np.allclose(found, truth, rtol=0, atol=4 * stated)
    )


def _kills() -> list[Row]:
    moments, totals = random.Random(0), Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        bench = Path(folder, "bench.toml")
        with simulated_bench(bench, SETUP, **PLAN) as served:
            for number in range(KILLS):
                db = Path(folder, f"{number}.sqlite")
                shown = _kill(bench, db, moments.randrange(READINGS - 5), moments.uniform(0, 0.01))
                lost, kept = _resume(bench, db, shown)
                totals.update(shown=len(shown), lost=lost, correct=kept and _is_correct(db, served))
    lost, correct = totals["lost"], totals["correct"]
    return [
        Row(
            f"Readings shown and then lost, in {KILLS} runs killed at random moments",
            f"{lost} of {totals['shown']:,}",
            "0",
            lost == 0,
        ),
        Row(
            "Killed runs that resumed to every planned reading and to the truth within 4 u",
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


def _resume(bench: Path, db: Path, shown: list[tuple[str, str]]) -> tuple[int, bool]:
    """How many readings `shown` were not logged, and whether the resume kept those that were."""
    with Log(db) as log:
        before = log.readings(1)
    logged = [(f"{r.position * 1e3:.4f}", f"{r.voltage * 1e3:.6g}") for r in before]
    lost = (Counter(shown) - Counter(logged)).total()
    with redirect_stderr(io.StringIO()):
        acquire_file(bench, db, resume=1)
    with Log(db) as log:
        return lost, log.readings(1)[: len(before)] == before
