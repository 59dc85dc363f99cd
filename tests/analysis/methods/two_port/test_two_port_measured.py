"""Other people's measurements, through the command line."""

import numpy as np
import pytest

from support.cli import tandelta_json
from support.data import measured


def column(result, key, above=0.0):
    return np.array([point[key] for point in result["points"] if point["frequency_hz"] > above])


def test_rexolite_through_thirteen_half_wave_resonances():
    path = measured("boivin-coax/rexolite_PAL.txt")
    result = tandelta_json("invert", path, "--guide", "coax", "--length", "149.89mm")
    eps = column(result, "eps", above=1e8)
    assert (np.median(eps), result["eps"]) == pytest.approx((2.475, 2.475), abs=0.005)
    assert abs(eps / np.median(eps) - 1).max() < 0.01
    assert 0.0006 < np.median(column(result, "tan_delta", above=1e8)) < 0.0009
    assert 0.0006 < result["tan_delta"] < 0.0009
    assert result["loss"] == "measured"
    assert not result["warnings"]


def test_fr4_needs_its_empty_holder():
    fr4 = (measured("wu-wr90/FR4_d1_82_d2_81_delta_2.S2P"), "--guide", "WR90", "--length", "2mm")
    fr4 += ("--offsets", "82mm,81mm")
    empty = measured("wu-wr90/AIR_d1_0_d2_0_delta_165.S2P")
    result = tandelta_json("invert", *fr4, "--empty", empty)
    assert 4.7 < result["eps"] < 5.0
    assert 0.02 < result["tan_delta"] < 0.045
    assert not result["warnings"]
    assert "too much" in " ".join(tandelta_json("invert", *fr4)["warnings"])
    assert "offsets" in " ".join(tandelta_json("invert", *fr4, "--magnetic")["warnings"])


def test_teflon_thicker_than_its_holder():
    path = measured("huang-wr90/X_band_teflon_notape.txt")
    fixture = ("--guide", "WR90", "--length", "1.92mm", "--offsets", "0mm,-0.32mm")
    result = tandelta_json("invert", path, *fixture, "--columns", "Hz,DB")
    assert result["eps"] == pytest.approx(2.115, abs=0.02)
    assert result["loss"] == "unresolved"
    assert "not passive" in " ".join(result["warnings"])


def test_magnetic_sample_agrees_with_its_authors_values():
    sample = ("invert", measured("shi-coax/22-2.txt"), "--guide", "coax")
    table = np.loadtxt(measured("shi-coax/22-2.prn"), skiprows=1)
    result = tandelta_json(*sample, "--magnetic")
    eps = column(result, "eps") * (1 - 1j * column(result, "tan_delta"))
    mu = column(result, "mu") * (1 - 1j * column(result, "mu_tan_delta"))
    assert eps == pytest.approx(table[:, 1] - 1j * table[:, 2], rel=0.005)
    assert mu == pytest.approx(table[:, 3] - 1j * table[:, 4], rel=0.005)
    assert result["dispersive"]
    assert "looks magnetic" in " ".join(tandelta_json(*sample)["warnings"])
