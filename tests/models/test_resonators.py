"""The resonators' equations against the reference tables and the simulators' own solvers."""

import numpy as np
import pytest

from support.data import reference
from support.resonators import readings_of
from tandelta.analysis.methods.resonator.modes import PER_HERTZ, geometry_of, nearest_order
from tandelta.models.resonators.cavity import Box, Cylinder, lost_to_holes
from tandelta.models.resonators.hemisphere import Hemisphere
from tandelta.simulators.resonators.box import BoxCavity
from tandelta.simulators.resonators.cylinder import CylinderCavity
from tandelta.simulators.resonators.mirrors import Mirrors


@pytest.mark.parametrize("row", [*reference("cavity"), *reference("open-resonator")])
def test_frequency_and_q_are_the_references(row):
    (empty, sample), fixture = readings_of(row)
    k0, order = PER_HERTZ * empty.frequency, nearest_order(fixture.resonator, empty.frequency)
    geometry, size = (
        geometry_of(fixture.resonator).tuned(k0, order),
        sample.diameter or sample.length,
    )
    eps = row["eps"] * (1 - 1j * row["tan_delta"])
    k = geometry.loaded(order, eps, size)
    loss = 2 * k.imag / k.real + geometry.wall_loss_ratio(k0, k.real, eps, size) / empty.q
    assert k.real / PER_HERTZ == pytest.approx(sample.frequency, rel=1e-6)
    assert 1 / loss == pytest.approx(sample.q, rel=1e-5 if sample.diameter else 1e-3)


@pytest.mark.parametrize(
    ("ours", "theirs", "order", "size"),
    [
        (Cylinder(0.05, 0.02), CylinderCavity(0.05, 0.02), 1, 4e-3),
        (Box(0.02286, 0.01, 0.063), BoxCavity(0.02286, 0.01, 0.063, 3), 3, 2.5e-3),
        (Hemisphere(0.12, 0.072, 4e-6), Mirrors(0.12, 0.072, 45, 4e-6), 45, 1.5e-3),
    ],
)
def test_the_simulators_agree(ours, theirs, order, size):
    eps = 3.8 - 0.01j
    k, mode = ours.loaded(order, eps, size), theirs.mode(size, eps)
    assert k.real == pytest.approx(mode.wavenumber.real, rel=2e-6)
    assert k.imag == pytest.approx(mode.wavenumber.imag, rel=2e-3)
    walls = mode.wall_factor / theirs.mode(size, 1).wall_factor
    empty = ours.wall_factor(ours.wavenumber(order), 1.0, size)
    assert ours.wall_factor(k.real, eps.real, size) / empty == pytest.approx(walls, rel=2e-3)


def test_an_empty_cylinder_has_the_textbook_q():
    cavity = Cylinder(0.09, 0.03)
    assert cavity.wall_factor(cavity.wavenumber(1), 1.0, 1e-3) == pytest.approx(
        1 / 0.045 + 1 / 0.03
    )


def test_a_thin_rod_follows_the_perturbation_formula():
    for cavity, order in ((Cylinder(0.09, 0.03), 1), (Box(0.023, 0.01, 0.1), 5)):
        shift = cavity.wavenumber(order) / cavity.loaded(order, 3.0, 2e-5).real - 1
        assert 1 + 2 * cavity.volume_ratio(2e-5) * shift == pytest.approx(3, rel=1e-4)


@pytest.mark.parametrize(("eps", "holes"), [(3.8, 3e-3), (20, 5e-3)])
def test_holes_take_what_spectral_elements_find(eps, holes):
    solver, size = CylinderCavity(0.15, 0.04, holes), 3e-3
    k0, k = (solver.mode(size, each).wavenumber.real for each in (1, eps))
    (seen,) = Cylinder(0.15, 0.04).tuned(k0, 1).permittivities(k, size, 100).real
    lost = np.real(lost_to_holes(eps, size, holes, 0.04))
    assert lost == pytest.approx(1 - (seen - 1) / (eps - 1), rel=0.06)
