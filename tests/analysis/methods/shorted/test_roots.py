import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import eigvals

from support.data import reference
from support.synthetic import Bench, Sample
from tandelta.analysis import (
    Fixture,
    HandReadings,
    Load,
    NetworkSweep,
    Options,
    classical_route,
    invert,
    permittivity_roots,
)
from tandelta.models import Guide, InputError
from tandelta.models.shorted_line import shorted_reflection

WR10 = Guide.named("WR10")


def unpack(row):
    return (
        row["frequency_GHz"] * 1e9,
        row["length_mm"] * 1e-3,
        complex(row["s11_re"], row["s11_im"]),
    )


def test_reference_table_forward_and_back():
    for row in reference("shorted"):
        (frequency, length, s11), walls = unpack(row), row["wall_S_per_m"]
        eps = row["eps"] * (1 - 1j * row["tan_delta"])
        forward = shorted_reflection(WR10, frequency, eps, length, conductivity=walls)
        assert forward == pytest.approx(s11, abs=2e-9)
        roots = permittivity_roots(WR10, frequency, s11, length, conductivity=walls)
        assert abs(roots - eps).min() < 1e-6


def test_reference_table_as_hand_readings():
    for row in reference("shorted"):
        (frequency, length, _), walls = unpack(row), row["wall_S_per_m"]
        half = math.pi / float(WR10.gamma(frequency, conductivity=walls).imag)
        minima = np.array([5, 6]) * half
        # A metal short's null lies half a skin depth behind it.
        behind = 1 / math.sqrt(4 * math.pi * frequency * 4e-7 * math.pi * walls)
        load = Load(sample="s", frequency=frequency, length=length)
        records = [
            HandReadings(Load(sample="short", frequency=frequency), minima - behind),
            HandReadings(load, minima + row["z0_mm"] * 1e-3, (row["vswr"],)),
        ]
        fixture = Fixture(WR10, mount="wafer", walls="perfect" if walls == math.inf else walls)
        result = invert(records, fixture, Options(eps_near=row["eps"]))
        assert result.eps == pytest.approx(row["eps"], rel=1e-5)
        assert result.tan_delta == pytest.approx(row["tan_delta"], rel=1e-4)


@pytest.mark.parametrize("row", reference("gap"), ids=lambda row: f"{row['eps']}-{row['gap_um']}")
def test_gap_table(row):
    frequency, length, s11 = unpack(row)
    sweep = NetworkSweep("s", [frequency], [[[s11]]], length=length)
    fixture = Fixture(Guide.named(row["guide"]), walls="perfect", gap=row["gap_um"] * 1e-6)
    result = invert([sweep], fixture, Options(eps_near=0.97 * row["eps"], eps_max=1.3 * row["eps"]))
    assert result.eps == pytest.approx(row["eps"], rel=5e-4)
    assert result.tan_delta == pytest.approx(row["tan_delta"], rel=0.01)
    if (row["length_mm"], row["gap_um"]) == (0.414, 5):
        assert any(abs(each.eps - 34) < 0.1 for each in result.candidates)


def test_capacitor_formula_and_its_range():
    for row in reference("gap"):
        frequency, length, s11 = unpack(row)
        sweep, gap = NetworkSweep("s", [frequency], [[[s11]]], length=length), row["gap_um"] * 1e-6
        fixture = Fixture(
            Guide.named(row["guide"]), walls="perfect", gap=gap, gap_model="capacitor"
        )
        result = invert([sweep], fixture, Options(eps_near=row["eps"]))
        assert result.eps == pytest.approx(row["eps_capacitor"], rel=2e-4)
        if abs(result.eps / row["eps"] - 1) > 0.003:
            assert any("outside its range" in warning for warning in result.warnings)


@pytest.mark.parametrize("guide", ["WR90", "coax"])
def test_forward_model_with_backing_against_scikit_rf(guide):
    frequency, sample = np.linspace(8.2e9, 12.4e9, 21), Sample("s", 9e-3, 6 - 0.05j, 7e-3)
    ours = shorted_reflection(
        Guide.named(guide), frequency, 6 - 0.05j, 9e-3, backing=7e-3, conductivity=3e7
    )
    assert ours == pytest.approx(Bench(guide=guide).face(frequency, sample), abs=2e-4)


@given(st.floats(0, 1), st.floats(-math.pi, math.pi), st.floats(0.1, 4), st.floats(0, 3))
def test_roots_are_all_the_eigenvalues_of_the_wave_equation(size, angle, radians, behind):
    """E″ = −εE in a TEM line with k₀ = 1, by Chebyshev collocation, has the same spectrum."""
    gamma, back, n = size * np.exp(1j * angle), -np.exp(-2j * behind), 70
    x = (1 - np.cos(np.pi * np.arange(n + 1) / n)) * radians / 2
    signs = np.r_[2, np.ones(n - 1), 2] * (-1.0) ** np.arange(n + 1)
    slope = np.outer(signs, 1 / signs) / (x[:, None] - x + np.eye(n + 1))
    slope -= np.diag(slope.sum(axis=1))
    left, right = (-slope @ slope).astype(complex), np.eye(n + 1)
    for end, reflection in ((0, gamma), (n, back)):
        left[end] = (1 + reflection) * slope[end] + 1j * (1 - reflection) * right[end]
        right[end] = 0
    spectrum = eigvals(left, right)
    unit = 1 / (2 * math.pi)
    found = permittivity_roots(Guide(), 299792458, gamma, radians * unit, backing=behind * unit)

    def inside(eps):
        return np.sort(eps[(eps.real > 0.0123) & (eps.real < 98.7) & (abs(eps.imag) < 198.7)])

    assert inside(found) == pytest.approx(inside(spectrum), rel=1e-5)


def test_roots_broadcast_and_refuse_nonsense():
    roots = permittivity_roots(WR10, [[90e9], [95e9]], [0.5j, -1, 0], 1e-3)
    assert roots.shape[:2] == (2, 3)
    assert permittivity_roots(WR10, 90e9, [], 1e-3).size == 0
    with pytest.raises(InputError, match="too many wavelengths"):
        permittivity_roots(WR10, 90e9, 0.5, 1.0)
    with pytest.raises(InputError, match="reflection"):
        permittivity_roots(WR10, 90e9, math.nan, 1e-3)


def classical(row, **choices):
    frequency, length, _ = unpack(row)
    readings = {"first_minimum": row["z0_mm"] * 1e-3, "vswr": row["vswr"], "eps_near": row["eps"]}
    wavelength = float(WR10.wavelength(frequency))
    return classical_route(
        WR10, frequency, length, guide_wavelength=wavelength, **readings, **choices
    )


def test_classical_route_is_exact_without_walls():
    for row in reference("shorted")[::2]:
        assert classical(row) == pytest.approx((row["eps"], row["tan_delta"]), rel=1e-5)
        assert classical(row, low_loss=True) == pytest.approx(
            (row["eps"], row["tan_delta"]), rel=0.06
        )


def test_classical_wall_term_removes_most_of_the_walls_loss():
    row = reference("shorted")[-1]
    left, removed = (classical(row, conductivity=walls)[1] for walls in (math.inf, 2e7))
    assert abs(removed - row["tan_delta"]) < 0.1 * (left - row["tan_delta"])
