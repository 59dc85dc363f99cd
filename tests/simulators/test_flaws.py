import math
from dataclasses import fields

import numpy as np
import pytest

from support.data import reference
from tandelta.simulators import Flaws, Setup
from tandelta.simulators.flaws import ordinary_limits
from tandelta.simulators.gap import GappedSample
from tandelta.simulators.line import Load, detector_output
from tandelta.simulators.media import Tube
from tandelta.simulators.residuals import as_displayed
from tandelta.simulators.samples import open_piece

SIZES = {"WR10": (2.54e-3, 1.27e-3), "WR90": (22.86e-3, 10.16e-3)}
ALONG, BAND = np.linspace(0, 4e-3, 8001), np.linspace(1e9, 8e9, 5)
SHORT = Load()
ANALYSER = ("directivity", "port_match", "tracking", "cable_phase")


def pattern(load=SHORT, eps=31.6, **flaws):
    ideal = {"conductivity": math.inf, "detector_law": 2, "probe_admittance": 0}
    setup = Setup(eps=eps, flaws=Flaws(**flaws), **ideal)
    return detector_output(setup, load, 94.75e9, ALONG, mounting=1)


def test_gaps_reflect_as_in_the_reference_table():
    for row in reference("gap"):
        eps, tube = row["eps"] * (1 - 1j * row["tan_delta"]), Tube(*SIZES[row["guide"]])
        sample = GappedSample(tube, row["frequency_GHz"] * 1e9, row["gap_um"] * 1e-6, eps)
        found = sample.shorted(row["length_mm"] * 1e-3, 0.0, np.zeros(1)).item()
        assert found == pytest.approx(complex(row["s11_re"], row["s11_im"]), abs=6e-5)


@pytest.mark.parametrize("mu", [1, 2 - 0.5j])
def test_a_coaxial_gap_is_a_capacitor_at_low_frequency(mu):
    tube, gap = Tube(7e-3, 3.04e-3, coaxial=True), 40e-6
    air = 1 - math.log((3.5e-3 - gap) / (1.52e-3 + gap)) / math.log(7 / 3.04)
    filled = open_piece(tube, Flaws(), 1e8, 1 / (air + (1 - air) / 9.8), 0.2, air + (1 - air) * mu)
    found = GappedSample(tube, 1e8, gap, 9.8, mu).through(0.2)
    assert np.ravel(found) == pytest.approx(filled[0, 0], abs=5e-4)


@pytest.mark.parametrize("gap", [2e-7, 1e-4])
def test_a_gap_conserves_power(gap):
    s11, s21 = GappedSample(Tube(*SIZES["WR90"]), [9e9, 12e9], gap, 30.0).through(5e-3)
    assert abs(s11) ** 2 + abs(s21) ** 2 == pytest.approx(1, abs=1e-4)


def test_minima_fill_in_as_the_loss_or_the_harmonic_says():
    for flaw, size in ({"short_loss": 0.03}, 0.97), ({"flange_loss": 0.1}, 10**-0.01):
        level = pattern(**flaw)
        vswr = math.sqrt(level.max() / level.min())
        assert vswr == pytest.approx((1 + size) / (1 - size), rel=2e-3)
    assert np.ptp(pattern(harmonic=0.01) - pattern()) == pytest.approx(0.04, rel=1e-4)


def test_a_mismatched_source_changes_the_level_and_not_the_shape():
    ratio = pattern(Load(1e-3), source_match=0.1) / pattern(Load(1e-3))
    assert np.ptp(ratio) < 1e-9 and 1e-3 < abs(ratio[0] - 1) < 0.25


def test_the_slots_end_gives_a_matched_load_its_residual_vswr():
    setup = Setup(eps=1, tan_delta=1e-4, detector_law=1, probe_admittance=0)
    setup = Setup(**vars(setup) | {"conductivity": math.inf, "flaws": Flaws(mismatch=0.05 / 2.05)})
    level = detector_output(setup, Load(100.0), 94.75e9, ALONG)
    assert level.max() / level.min() == pytest.approx(1.05, abs=2e-4)


def test_compression_takes_its_share_of_the_maximum():
    assert pattern(compression=0.03).max() == pytest.approx(4 / 1.03, rel=1e-5)


@pytest.mark.parametrize("name", [f.name for f in fields(Flaws) if f.name != "seed"])
def test_every_flaw_acts_alone_and_slightly(name):
    alone = {name: getattr(ordinary_limits(2.54e-3), name)}
    if name in ANALYSER:
        s = np.tile([[0.3, 0.8j], [0.8j, -0.2]], (5, 1, 1))
        change = as_displayed(Flaws(**alone), BAND, s) - s
    else:
        change = (pattern(Load(1e-3), 4.0, **alone) - pattern(Load(1e-3), 4.0)) / 4
    assert 1e-5 < abs(change).max() < 0.25


def test_a_flaw_out_of_range_is_refused():
    with pytest.raises(ValueError, match="gap must be from 0"):
        Flaws(gap=-1e-6)
