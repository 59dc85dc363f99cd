import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from support.data import reference
from tandelta.models import Guide, InputError
from tandelta.models.air_gap import (
    capacitor_apparent,
    capacitor_corrected,
    capacitor_validity,
    gap_reflection,
    gap_scattering,
)
from tandelta.models.material import wavenumber
from tandelta.models.shorted_line import shorted_reflection

WR10, WR90 = Guide.named("WR10"), Guide.named("WR90")
KRS5 = 31.7 * (1 - 0.017j)
GAPS = st.floats(-6.5, np.log10(1 / 3)).map(lambda exponent: WR10.height * 10**exponent)


@pytest.mark.parametrize("row", reference("gap"))
def test_reference_table(row):
    guide, gap = Guide.named(row["guide"]), row["gap_um"] * 1e-6
    eps = row["eps"] * (1 - 1j * row["tan_delta"])
    case = (guide, row["frequency_GHz"] * 1e9, eps, row["length_mm"] * 1e-3, gap)
    expected = complex(row["s11_re"], row["s11_im"])
    assert gap_reflection(*case) == pytest.approx(expected, abs=2e-5)
    assert gap_reflection(*case, resolution=0.3) == pytest.approx(expected, abs=1e-4)

    apparent = row["eps_uncorrected"] * (1 - 1j * row["tan_delta_uncorrected"])
    corrected = capacitor_corrected(guide, apparent, gap)
    assert corrected.real == pytest.approx(row["eps_capacitor"], rel=2e-4)
    assert -corrected.imag / corrected.real == pytest.approx(row["tan_delta_capacitor"], rel=5e-4)
    assert capacitor_apparent(guide, corrected, gap) == pytest.approx(apparent)


@pytest.mark.parametrize("backing", [0.0, 1.1e-3])
@pytest.mark.parametrize("conductivity", [np.inf, 1.4e6])
def test_tends_to_the_gapless_line_in_proportion_to_the_gap(backing, conductivity):
    case, line = (WR10, 94e9, KRS5, 0.7e-3), {"backing": backing, "conductivity": conductivity}
    gapless = shorted_reflection(*case, **line)
    none, small, larger = (gap_reflection(*case, g, **line) - gapless for g in (0, 1e-10, 1e-9))
    assert abs(none) < 1e-11
    assert larger / small == pytest.approx(10, rel=0.01)


@given(eps=st.floats(1, 100), gap=GAPS, length=st.floats(1e-4, 0.03), backing=st.floats(0, 2e-3))
def test_lossless_samples_conserve_power(eps, gap, length, backing):
    case = (WR10, 101e9, eps, length, gap)
    assert abs(gap_reflection(*case, backing=backing)) == pytest.approx(1, abs=1e-8)
    s11, s21 = gap_scattering(*case, permeability=1.5)
    assert abs(s11) ** 2 + abs(s21) ** 2 == pytest.approx(1, abs=1e-8)


@given(eps=st.floats(1, 100), tan_delta=st.floats(1e-3, 10), gap=GAPS)
def test_lossy_samples_are_passive(eps, tan_delta, gap):
    assert abs(gap_reflection(WR10, 80e9, eps * (1 - 1j * tan_delta), 1e-3, gap)) < 1


@pytest.mark.parametrize("fraction", [1 / 6, 1 / 4, 1 / 3, 0.9])
def test_a_sample_of_air_is_not_there(fraction):
    s11, s21 = gap_scattering(WR90, 1e10, 1.0, 0.02, fraction * WR90.height)
    assert (s11, s21) == pytest.approx((0, np.exp(-WR90.gamma(1e10) * 0.02)), abs=1e-7)


def test_is_analytic_through_zero_loss():
    steps = 1e-5 * np.array([1, -1, 1j, -1j])
    right, left, up, down = gap_reflection(WR10, 94e9, 9.8 + steps, 2e-3, 2e-5, backing=1e-3)
    assert up - down == pytest.approx(1j * (right - left), rel=1e-6)


def test_a_vanishing_backing_is_the_short():
    case = (WR90, 1e10, 9.8 - 0.01j, 7.3e-3, 1e-4)
    touching, nearly = gap_reflection(*case, backing=[0, 1e-11])
    assert nearly == pytest.approx(touching, abs=1e-6)


def test_a_distant_short_sees_only_the_two_port():
    case = (WR90, 1e10, 9.8 - 0.01j, 7.3e-3, 5e-4)
    s11, s21 = gap_scattering(*case)
    short = -np.exp(-2 * WR90.gamma(1e10) * 0.06)
    expected = s11 + s21**2 * short / (1 - s11 * short)
    assert gap_reflection(*case, backing=0.06) == pytest.approx(expected, abs=1e-9)


def test_a_long_sample_has_the_phase_of_transverse_resonance():
    eps, gap, k0 = 2.0, 2e-3, wavenumber(9e9)

    def resonance(effective):
        inside, outside = k0 * np.sqrt(eps - effective), k0 * np.sqrt(effective - 1)
        return inside * np.tan(inside * (WR90.height - gap)) / eps - outside * np.tanh(
            outside * gap
        )

    beta = WR90.gamma(9e9, brentq(resonance, 1.5, eps, xtol=1e-14)).imag
    _, s21 = gap_scattering(WR90, 9e9, eps, 0.2 + np.array([0, 40 * np.pi / beta]), gap)
    assert s21[1] == pytest.approx(s21[0], abs=1e-6)


def test_slow_fields_see_capacitors_in_series_and_inductors_in_parallel():
    flat, eps, mu = Guide(22.86e-3, 2e-5), 9.8 - 0.1j, 2 - 0.5j
    gap = flat.height / 10
    filled = {"permeability": 0.9 * mu + 0.1}
    expected = gap_scattering(flat, 1e10, capacitor_apparent(flat, eps, gap), 5e-3, 0, **filled)
    assert capacitor_validity(flat, 1e10, eps, gap) < 1e-3
    assert gap_scattering(flat, 1e10, eps, 5e-3, gap, permeability=mu) == pytest.approx(
        expected, abs=2e-3
    )


def test_arguments_broadcast():
    frequency, eps = np.array([[80e9], [100e9]]), np.linspace(2, 30, 40)
    table = gap_reflection(WR10, frequency, eps * (1 - 0.01j), 1e-3, 5e-6)
    assert table.shape == (2, 40)
    assert table[1, 0] == pytest.approx(
        gap_reflection(WR10, 100e9, 2 - 0.02j, 1e-3, 5e-6), abs=1e-6
    )
    assert gap_reflection(WR10, 94e9, [], 1e-3, 5e-6).shape == (0,)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ((Guide(), 1e10, 2, 1e-3, 1e-6), "diameters"),
        ((WR10, 94e9, 2, 1e-3, 2e-3), "height"),
        ((WR10, 94e9, 2, 1e-3, -1e-6), "air gap"),
        ((WR10, 10e9, 2, 1e-3, 1e-6), "cutoff"),
        ((WR10, 94e9, np.nan, 1e-3, 1e-6), "permittivity"),
        ((WR10, 94e9, 2, 0, 1e-6), "length"),
    ],
)
def test_refuses(case, message):
    with pytest.raises(InputError, match=message):
        gap_reflection(*case)


def test_capacitor_formula_refuses_what_no_material_can_give():
    with pytest.raises(InputError, match="full-wave"):
        capacitor_corrected(WR10, 31.0, 50e-6)
