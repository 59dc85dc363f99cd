"""The fields, against Maxwell's equations and by numerical integration."""

from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tandelta.models import AIR, InputError, Material
from tandelta.models.fiber import fiber_fields, fiber_mode, fiber_modes

F = 94e9
K0 = 2 * np.pi * F / 299_792_458
ETA = 376.730313412
DB = 20 / np.log(10)
LOSSY = Material(12, 0.2, 1.5, 0.1), Material(2, 0.05)


def quadrature(mode):
    """Radii and area weights of the core and the cladding, and angles that are exact for m < 32."""
    x, weights = np.polynomial.legendre.leggauss(80)
    x, weights = (x + 1) / 2, weights / 2
    span = np.log(1 + 25 * mode.reach / mode.radius)
    r = mode.radius * np.array([x, np.exp(span * x)])
    dr = np.array([mode.radius * weights, r[1] * span * weights])
    phi = np.arange(64) * 2 * np.pi / 64
    return r[..., None], phi, (r * dr)[..., None] * 2 * np.pi / 64


def assert_obeys_maxwell(core, cladding, mode):
    """Both curl equations by central differences, inside and outside the core."""
    gamma = mode.loss_db_per_m / DB + 1j * K0 * mode.n_eff
    step = 1e-6
    r = mode.radius * np.array([[0.7], [1.05]])
    stencil = r * (1 + step * np.array([0, 1, -1, 0, 0])), 0.3 + step * np.array([0, 0, 0, 1, -1])
    fields = astuple(
        fiber_fields(core, mode.radius, F, *stencil, name=mode.name, cladding=cladding)
    )
    e, h = np.array(fields[:3]), ETA * np.array(fields[3:])

    def curl(f):
        d_r, d_phi = ((f[..., i] - f[..., i + 1]) / (2 * step * r[:, 0]) for i in (1, 3))
        f = f[..., 0]
        axial = d_r[1] + f[1] / r[:, 0] - d_phi[0]
        return np.array([d_phi[2] + gamma * f[1], -gamma * f[0] - d_r[2], axial])

    eps = np.array([core.permittivity, cladding.permittivity])
    mu = np.array([core.permeability, cladding.permeability])
    size = K0 * np.abs([eps * e[..., 0], h[..., 0]]).max()
    assert np.abs(curl(e) + 1j * K0 * mu * h[..., 0]).max() < 1e-6 * size
    assert np.abs(curl(h) - 1j * K0 * eps * e[..., 0]).max() < 1e-6 * size


@settings(max_examples=8)
@given(st.floats(np.log(1.01), np.log(100)), st.floats(2.2, 20), st.integers(0, 200))
def test_fields_are_continuous_and_their_flux_is_eq_24(log_eps, v, choice):
    core = Material(np.exp(log_eps))
    radius = v / (K0 * np.sqrt(core.eps - 1))
    modes = [m for m in fiber_modes(core, radius, F) if m.b > 1e-6 and v > 1.002 * m.cutoff_v]
    mode = modes[choice % len(modes)]

    surface = fiber_fields(core, radius, F, radius * np.array([1, 1 + 1e-13]), 0.3, name=mode.name)
    tangential = np.array([surface.e_phi, surface.e_z, ETA * surface.h_phi, ETA * surface.h_z])
    assert np.abs(np.diff(tangential)).max() < 1e-9 * np.abs(tangential).max()
    assert_obeys_maxwell(core, AIR, mode)

    r, phi, area = quadrature(mode)
    density = fiber_fields(core, radius, F, r, phi, name=mode.name).power_density
    inside, outside = np.sum(density * area, axis=(1, 2))
    b = fiber_mode(core, radius * np.exp(2e-5 * np.arange(-2, 3)), F, name=mode.name).b
    eq_24 = b[2] + np.dot([1, -8, 0, 8, -1], b) / (12 * 2e-5) / 2
    assert inside + outside == pytest.approx(1, rel=1e-8)
    assert inside == pytest.approx(eq_24, rel=1e-7)
    assert inside == pytest.approx(mode.core_fraction, rel=1e-8)


@pytest.mark.parametrize("name", ["HE11", "TE01", "TM01", "EH11", "HE31"])
def test_lossy_fields_dissipate_the_loss_of_the_complex_root(name):
    core, cladding = LOSSY
    mode = fiber_mode(core, 0.8e-3, F, name=name, cladding=cladding)
    assert_obeys_maxwell(core, cladding, mode)
    r, phi, area = quadrature(mode)
    fields = fiber_fields(core, 0.8e-3, F, r, phi, name=name, cladding=cladding)
    assert np.sum(fields.power_density * area) == pytest.approx(1, rel=1e-8)
    squares = np.sum(np.abs(astuple(fields)) ** 2 * area, axis=(2, 3))
    losses = mode.core_loss_db_per_m, mode.cladding_loss_db_per_m
    for material, square, loss in zip(LOSSY, squares.T, losses, strict=True):
        electric = -material.permittivity.imag * square[:3].sum() / ETA
        magnetic = -material.permeability.imag * square[3:].sum() * ETA
        assert K0 * (electric + magnetic) / 2 == pytest.approx(2 * loss / DB, rel=1e-8)


def test_power_flows_backward_outside_a_dense_core():
    fields = fiber_fields(Material(32), 0.21e-3, F, 0.22e-3, np.linspace(0, np.pi, 50))
    assert fields.power_density.mean() < 0


def test_he11_is_polarised_along_phi_zero_on_the_axis():
    fields = fiber_fields(Material(2.1), 1e-3, F, 0, np.array([0, np.pi / 2]))
    assert fields.e_r[0] == pytest.approx(-fields.e_phi[1])
    assert fields.e_r[0].real > 0
    assert np.all(fields.e_z == 0)


def test_fields_vanish_far_away():
    assert fiber_fields(Material(32, 0.02), 1e-3, F, [1.0, 1e9], 0).e_r == pytest.approx([0, 0])


@pytest.mark.parametrize(
    ("radius", "r", "message"),
    [(1e-5, 0, "too weakly bound"), ([1e-3, 2e-3], 0, "one radius"), (1e-3, -1, "distance")],
)
def test_bad_input_is_refused(radius, r, message):
    with pytest.raises(InputError, match=message):
        fiber_fields(Material(32), radius, F, r, 0)
