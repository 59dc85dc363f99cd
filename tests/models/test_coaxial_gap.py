import math

import numpy as np
import pytest

from tandelta.analysis.quantities import parse_guide
from tandelta.models import Guide, InputError
from tandelta.models.air_gap import capacitor_apparent, gap_reflection, gap_scattering
from tandelta.models.shorted_line import shorted_reflection
from tandelta.simulators.gap import GappedSample
from tandelta.simulators.media import Tube

LINE, TUBE = Guide.named("7mm"), Tube(7e-3, 3.04e-3, 2e7, coaxial=True)
BAND = np.linspace(0.5e9, 18e9, 8)


@pytest.mark.parametrize("name", ["coax:7mm", "Type N", "APC-7"])
def test_names_of_the_7_mm_line(name):
    assert parse_guide(name).name == "coax:3.04x7mm"


def test_the_line_has_its_published_te11_cutoff_and_the_loss_of_scikit_rf():
    assert LINE.next_cutoff_frequency == pytest.approx(19.4e9, rel=2e-3)
    ours, theirs = LINE.gamma(BAND, 4, 2, 2e7), TUBE.wave(BAND, 4, 2)[0]
    assert ours.real == pytest.approx(theirs.real, rel=3e-3)
    assert ours.imag == pytest.approx(theirs.imag, rel=1e-5)


@pytest.mark.parametrize(
    ("eps", "mu", "gap"), [(2.05, 1, 140e-6), (9.8 - 0.01j, 1, 15e-6), (12 - 1j, 2 - 1j, 40e-6)]
)
def test_agrees_with_the_simulators_solution_for_the_electric_field(eps, mu, gap):
    peer = GappedSample(TUBE, BAND, gap, eps, mu)
    ours = gap_scattering(LINE, BAND, eps, 5e-3, gap, permeability=mu, conductivity=2e7)
    assert np.array(ours) == pytest.approx(np.array(peer.through(5e-3)), abs=3e-3)
    if mu == 1:
        ours = gap_reflection(LINE, BAND, eps, 5e-3, gap, backing=1e-3, conductivity=2e7)
        assert ours == pytest.approx(peer.shorted(5e-3, 1e-3, TUBE.metal(BAND)), abs=5e-3)


@pytest.mark.parametrize("gaps", [(0.0, 0.0), (30e-6, 0.0), (0.0, 30e-6), (10e-6, 50e-6)])
def test_a_long_sample_at_low_frequency_is_capacitors_in_series(gaps):
    air = 1 - math.log((3.5e-3 - gaps[1]) / (1.52e-3 + gaps[0])) / math.log(7 / 3.04)
    apparent = 1 / (air + (1 - air) / 9.8)
    assert capacitor_apparent(LINE, 9.8, gaps) == pytest.approx(apparent)
    expected = shorted_reflection(LINE, 1e8, apparent, 0.2, conductivity=2e7)
    found = gap_reflection(LINE, 1e8, 9.8, 0.2, gaps, conductivity=2e7)
    assert found == pytest.approx(expected, abs=3e-4 if any(gaps) else 1e-5)


@pytest.mark.parametrize(
    ("guide", "gap", "cause"),
    [
        (Guide(), 1e-6, "diameters"),
        (LINE, 1e-3, "no room"),
        (Guide.named("WR90"), (0, 1e-6), "coax"),
    ],
)
def test_a_gap_that_the_line_cannot_have(guide, gap, cause):
    with pytest.raises(InputError, match=cause):
        gap_scattering(guide, 1e10, 4, 1e-3, gap)
