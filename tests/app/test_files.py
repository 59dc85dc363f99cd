import pytest

from support.cli import tandelta
from support.data import SCANS

INVERT = ("invert", SCANS / "krs5.csv", "--guide", "WR10", "--mount", "wafer")
FIBER = ("fiber", "--eps", 9, "--radius", "1mm", "--frequency", "94GHz")


@pytest.mark.parametrize("command", [INVERT, FIBER], ids=["invert", "fiber"])
def test_one_file_cannot_take_two_results(command, tmp_path):
    outcome = tandelta(*command, "--csv", tmp_path / "a.svg", "--plot", tmp_path / "a.svg")
    assert (outcome.status, list(tmp_path.iterdir())) == (2, [])
    assert "named for two results" in outcome.err
