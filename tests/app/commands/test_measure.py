import math
import re
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

import numpy as np
import pytest
import skrf
from skrf.media import RectangularWaveguide

from support.bench import PER_LOAD, shown_readings, virtual, wrong_readings
from support.cli import COMMAND, tandelta
from support.data import ROOT
from tandelta.db import Log
from tandelta.simulators import Fault

POSIX = sys.platform != "win32"
posix_only = pytest.mark.skipif(not POSIX, reason="sends POSIX signals")
MANUAL_EXAMPLE = ROOT / "examples" / "manual-x-band.toml"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "my bench.toml"


@pytest.fixture
def db(tmp_path):
    return tmp_path / "lab.sqlite"


def assert_krs5(outcome):
    assert outcome.status == 0, outcome.err
    for key, truth, widest in [("eps", 31.6, 0.005), ("tan_delta", 0.017, 0.05)]:
        assert abs(outcome.json[key] - truth) < 4 * outcome.json[f"u_{key}"] < 4 * widest * truth


@pytest.mark.parametrize(
    "models",
    [
        {"source": "sma100b", "carriage": "esp301", "readout": "34401a", "mount": "insert"},
        {"source": "hp8350b", "carriage": "zaber", "scale": "toward-short", "serial": POSIX},
    ],
)
def test_every_driver_completes_a_measurement(path, db, models):
    with virtual(path, frequencies=(90e9, 100e9), **models):
        outcome = tandelta("measure", path, "--db", db, "--json")
    assert_krs5(outcome)
    assert len(shown_readings(outcome.err)) == 6 * PER_LOAD
    with Log(db) as log:
        assert log.latest_analysis(outcome.json["run"]).result.eps == outcome.json["eps"]


def test_a_fault_gives_exit_4_and_the_command_that_resumes_on_a_new_port(path, db):
    with virtual(path, frequencies=(90e9, 100e9)) as bench:
        bench.inject(Fault("carriage", "stall", after=40))
        failed = tandelta("measure", path, "--db", db, "--json")
    assert (failed.status, failed.out) == (4, "")
    assert re.search(r"Error: The carriage .* failed at '1PA", failed.err)
    assert re.search(r"tandelta measure ['\"].*my bench.toml['\"] --db \S+ --resume 1", failed.err)
    with virtual(path, frequencies=(90e9, 100e9), timeout=3):
        assert_krs5(tandelta("measure", path, "--db", db, "--resume", 1, "--json"))


def test_an_unreachable_bench_gives_exit_4_and_no_run(path, db):
    with virtual(path) as bench:
        bench.inject(Fault("readout", "drop", command=".", persistent=True))
        outcome = tandelta("measure", path, "--db", db)
    assert outcome.status == 4
    assert "--resume" not in outcome.err
    with Log(db) as log:
        assert log.runs() == []


def test_drift_reaches_the_result(path, db):
    with virtual(path, uniform=True, drift=5e-3):
        outcome = tandelta("measure", path, "--db", db, "--json")
    assert any("signal drifted during" in warning for warning in outcome.json["warnings"])


def test_what_a_labs_driver_prints_stays_out_of_standard_output(path, db):
    path.with_name("robot.py").write_text(
        "from tandelta.bench.drivers import SimulatedChanger\n"
        "class Robot(SimulatedChanger):\n"
        "    def mount(self, *load):\n"
        "        print('whirr')\n"
        "        super().mount(*load)\n",
        encoding="utf-8",
    )
    with virtual(path, uniform=True):
        text = path.read_text(encoding="utf-8").replace('"simulated"', '"robot.py:Robot"')
        path.write_text(text, encoding="utf-8")
        outcome = tandelta("measure", path, "--db", db, "--json")
    assert outcome.json["run"] == 1
    assert outcome.err.count("whirr") == 3


def hand_entries(length, eps, tan_delta):
    """Two minima and their widths in mm, by scikit-rf, for the manual example's line."""
    frequency = skrf.Frequency.from_f([9.375e9], unit="Hz")
    size = {"frequency": frequency, "a": 22.86e-3, "b": 10.16e-3, "rho": None}
    air = RectangularWaveguide(**size)
    filled = RectangularWaveguide(**size, ep_r=eps * (1 - 1j * tan_delta))
    impedance = (air.gamma / filled.gamma * np.tanh(filled.gamma * length))[0]
    gamma, beta = (impedance - 1) / (impedance + 1), air.beta[0]
    half, size = math.pi / beta, abs(gamma)
    first = (length + (np.angle(gamma) + math.pi) / (2 * beta)) % half + 4 * half
    width = 2 / beta * math.asin((1 - size) / (2 * math.sqrt(size)))
    depth = f"{width * 1e3:.4f}" if length else "skip"
    return [f"{first * 1e3:.2f}", depth, f"{(first + half) * 1e3:.2f}".replace(".", ","), depth]


def test_an_all_manual_bench_is_fed_through_standard_input_in_two_sittings(db):
    short, first, second = (hand_entries(d, 2.54, 0.03) for d in (0, 10.02e-3, 16.48e-3))
    start, change = ["", "", "", ""], ["", "", ""]
    sitting = "\n".join([*start, *short, *change, *first[:2], "9"])
    left = tandelta("measure", MANUAL_EXAMPLE, "--db", db, "--json", stdin=sitting)
    assert (left.status, left.out) == (130, "")
    assert all(text in left.err for text in ("input ended", "Switch the RF off.", "--resume 1"))

    sitting = "\r\n".join([*start, *first[2:], *change, *second, ""])
    done = tandelta("measure", MANUAL_EXAMPLE, "--db", db, "--resume", 1, "--json", stdin=sitting)
    assert done.status == 0, done.err
    assert "Mount 'plug 1'" in done.err
    assert done.json["eps"] == pytest.approx(2.54, rel=5e-3)
    assert done.json["tan_delta"] == pytest.approx(0.03, rel=0.05)


@contextmanager
def measuring(path, db, readings):
    """A `measure` process that has shown `readings` readings, and those lines."""
    command = [*COMMAND, "measure", path, "--db", db]
    with subprocess.Popen(
        command, cwd=db.parent, stderr=subprocess.PIPE, encoding="utf-8"
    ) as process:
        try:
            text = ""
            while len(shown_readings(text)) < readings:
                line = process.stderr.readline()
                assert line, text
                text += line
            yield process, text
        finally:
            process.kill()


def test_a_killed_run_loses_no_reading_that_was_shown_and_resumes_to_the_truth(path, db):
    # The process starts in a folder whose scripts share their names with our subpackages.
    for name in ("analysis.py", "models.py", "db.py", "app.py", "bench.py"):
        db.with_name(name).write_text("raise SystemExit('shadowed')", encoding="utf-8")
    with virtual(path, frequencies=(90e9, 100e9), delay=0.003) as bench:
        with measuring(path, db, 37) as (process, text):
            process.kill()
            shown = shown_readings(text + process.stderr.read())
        assert_krs5(tandelta("measure", path, "--db", db, "--resume", 1, "--json"))
    with Log(db) as log:
        logged = np.array([(r.position, r.voltage) for r in log.readings(1)])
        assert wrong_readings(log, 1, bench) == []
    assert len(logged) == 6 * PER_LOAD
    assert all(np.isclose(logged, one, rtol=1e-4, atol=0).all(axis=1).any() for one in shown)


@posix_only
def test_a_burst_of_signals_gives_exit_130_with_the_bench_safe(path, db):
    with virtual(path, delay=0.05) as bench, measuring(path, db, 2) as (process, _):
        process.send_signal(signal.SIGTERM)
        while process.poll() is None:
            process.send_signal(signal.SIGINT)
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.002)
        assert (process.returncode, bench.rf_on, bench.moving) == (130, False, False)
        assert "--resume 1" in process.stderr.read()


@posix_only
def test_a_closed_pipe_gives_exit_130_with_the_bench_safe(path, db):
    with virtual(path, delay=0.05) as bench, measuring(path, db, 2) as (process, _):
        process.stderr.close()
        assert (process.wait(30), bench.rf_on) == (130, False)


def test_a_minimum_left_without_its_width_is_said_not_to_be_logged(db):
    outcome = tandelta("measure", MANUAL_EXAMPLE, "--db", db, stdin="\n\n\n\n74.24\n")
    assert outcome.status == 130
    assert "The minimum at 74.24 mm was not logged" in outcome.err
