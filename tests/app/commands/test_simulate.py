import json
import signal
import subprocess
import sys

import pytest

from support.cli import COMMAND, tandelta
from tandelta.simulators import Flaws, VirtualBench


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGTERM")
def test_the_simulator_is_measured_unattended_and_stops_cleanly(tmp_path):
    path = tmp_path / "bench.toml"
    flags = ["--eps", "67.3", "--tan-delta", "0.004", "--instant", "--fault", "readout:drop:40"]
    command = [*COMMAND, "simulate", "--write", path, *flags, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as simulator:
        try:
            resources = json.loads(simulator.stdout.readline())["resources"]
            outcome = tandelta("measure", path, "--db", tmp_path / "lab.sqlite", "--json")
        finally:
            simulator.send_signal(signal.SIGTERM)
        assert (simulator.wait(30), simulator.stderr.read()) == (0, b"")
    assert all("::127.0.0.1::" in resource for resource in resources.values())
    assert not {"67.3", "eps", "0.004"} & set(path.read_text(encoding="utf-8").split())
    assert outcome.status == 0
    assert "Reconnecting" in outcome.err
    assert len(outcome.json["candidates"]) == 1
    assert outcome.json["eps"] == pytest.approx(67.3, rel=1e-3)
    assert outcome.json["tan_delta"] == pytest.approx(0.004, rel=0.05)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--delay", "20"], "no unit"),
        (["--eps", "nan"], "finite"),
        (["--tan-delta", "-1"], "zero or more"),
        (["--readout", "sr380"], "sr830"),
        (["--flaws", "ordinery"], "Did you mean 'ordinary'"),
        (["--fault", "late"], "readout:late:40"),
        (["--fault", "source:stall"], "no fault 'stall'"),
    ],
)
def test_bad_flags_leave_no_file(tmp_path, flags, message):
    outcome = tandelta("simulate", "--write", tmp_path / "bench.toml", *flags)
    assert (outcome.status, list(tmp_path.iterdir())) == (2, [])
    assert message in outcome.err


def test_a_real_bench_file_is_not_overwritten(tmp_path):
    path = tmp_path / "bench.toml"
    path.write_text('[source]\ndriver = "manual"\n', encoding="utf-8")
    assert "not overwritten" in tandelta("simulate", "--write", path).err
    assert "manual" in path.read_text(encoding="utf-8")


def test_ordinary_flaws_reach_the_bench(tmp_path, monkeypatch):
    served = []

    def interrupted(bench):
        served.append(bench.setup.flaws)
        raise KeyboardInterrupt

    monkeypatch.setattr(VirtualBench, "__enter__", interrupted)
    for flags in ([], ["--flaws", "ordinary", "--seed", "3"]):
        tandelta("simulate", "--write", tmp_path / "bench.toml", *flags)
    assert served == [Flaws(), Flaws.ordinary(2.54e-3, 3)]
