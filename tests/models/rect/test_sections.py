from math import inf

import numpy as np
import pytest

from support.rect import FREQUENCY, K0, guide, side
from tandelta.models import InputError, Material
from tandelta.models.fiber import fiber_mode
from tandelta.models.rect import (
    CrossSection,
    Rectangle,
    rect_modes,
    single_mode_band,
    slab_modes,
)

GAAS = Material(13.1, 1e-3)


@pytest.mark.parametrize("method", ["full-vector", "marcatili", "effective-index"])
def test_an_image_guide_is_half_of_the_guide_of_double_height(method):
    image = CrossSection.rod(GAAS, 1.5e-3, 0.5e-3, ground=True)
    double = CrossSection.rod(GAAS, 1.5e-3, 1e-3)
    halves = rect_modes(image, FREQUENCY, count=2, method=method).modes
    wholes = rect_modes(double, FREQUENCY, count=5, method=method).modes
    wholes = [mode for mode in wholes if mode.symmetry[1] == "E"][:2]
    assert halves[0].name == "Ey11"
    for half, whole in zip(halves, wholes, strict=True):
        assert half.symmetry == whole.symmetry
        assert half.b == pytest.approx(whole.b, abs=1e-6)
        assert half.loss_db_per_m == pytest.approx(whole.loss_db_per_m, rel=1e-5)
        below, above = abs(half.fields(2e-4, [-0.3e-3, -0.05e-3]).ey[0])
        assert below == 0
        assert above == pytest.approx(
            np.sqrt(2) * abs(whole.fields(2e-4, 2e-4).ey.item()), rel=1e-3
        )


def test_a_cladding_scales_out():
    clad = CrossSection.rod(Material(13.1 * 4), *[side(13.1, 6.26) / 2] * 2, cladding=Material(4))
    result = rect_modes(clad, FREQUENCY, count=1)
    assert result.modes[0].b == pytest.approx(0.6133158, abs=1e-5)
    assert result.cutoff_index == 2


def test_a_lossy_cladding_adds_no_modes_and_loses_as_around_a_fiber():
    cladding = Material(2, 0.3)
    modes = rect_modes(guide(4, 5.5, cladding=cladding), FREQUENCY, count=3, tolerance=1e-3).modes
    fiber = fiber_mode(Material(4), side(4, 5.5) / np.sqrt(np.pi), FREQUENCY, cladding=cladding)
    assert [mode.name for mode in modes] == ["Ex11", "Ey11"]
    assert modes[0].loss_db_per_m == pytest.approx(fiber.loss_db_per_m, rel=0.08)


def test_a_wide_core_on_a_substrate_tends_to_the_asymmetric_slab():
    substrate = Material(3.8, 0.01)
    slab = slab_modes(GAAS, 0.6e-3, FREQUENCY, substrate=substrate)[0]
    section = CrossSection.rod(GAAS, 0.1, 0.6e-3, substrate=substrate)
    mode = rect_modes(section, FREQUENCY, count=1).modes[0]
    assert (mode.name, mode.symmetry) == ("Ex11", "E-")
    assert slab.b - mode.b == pytest.approx((np.pi / (K0 * 0.1)) ** 2 / 9.3, rel=0.05)
    assert mode.loss_db_per_m == pytest.approx(slab.loss_db_per_m, rel=1e-3)


def test_a_mode_that_leaks_into_the_substrate_is_not_guided():
    result = rect_modes(guide(13.1, 3, substrate=Material(9)), FREQUENCY)
    assert result.modes == ()
    assert "No mode is guided" in result.warnings[0]


def test_the_cutoff_on_a_grounded_layer_is_its_surface_wave():
    layer = {"substrate": Material(4), "substrate_thickness": 0.3e-3, "ground": True}
    result = rect_modes(guide(13.1, 7, **layer), FREQUENCY, count=1)
    tm0 = next(m for m in slab_modes(Material(4), 0.6e-3, FREQUENCY) if m.name == "TM0")
    assert result.cutoff_index == pytest.approx(tm0.n_eff, abs=1e-7)
    assert result.modes[0].n_eff > tm0.n_eff


def test_a_parabolic_core_has_the_oscillators_modes():
    radius, drop = 0.06, 0.06

    def parabola(x, y):
        return 2.0 - drop * (x**2 + y**2) / radius**2

    block = Rectangle(parabola, (-radius, radius), (-radius, radius))
    section = CrossSection([block], Material(2 - 2 * drop))
    (mode,) = rect_modes(section, FREQUENCY, count=1, tolerance=1e-3).modes
    assert 2 - mode.n_eff**2 == pytest.approx(2 * np.sqrt(drop) / (K0 * radius), rel=1e-3)


def test_a_guide_with_no_mirror_gives_the_same_degenerate_pair():
    a = side(2.1, 5.44)
    # A block of the cladding's own material spoils the symmetry and nothing else.
    blocks = [
        Rectangle(Material(1), (a, 2 * a), (a, 2 * a)),
        Rectangle(Material(2.1), (0, a), (0, a)),
    ]
    modes = rect_modes(CrossSection(blocks), FREQUENCY, count=2).modes
    assert [mode.symmetry for mode in modes] == ["--", "--"]
    assert [mode.b for mode in modes] == pytest.approx([0.5954003] * 2, abs=1e-5)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: CrossSection.rod(Material(1), 1e-3, 1e-3), "Nothing guides"),
        (lambda: guide(2, 5, substrate=Material(3)), "Nothing guides"),
        (lambda: CrossSection.rod(GAAS, -1e-3, 1e-3), "width"),
        (lambda: guide(5, 5, substrate=Material(2), ground=True), "needs a thickness"),
        (lambda: guide(5, 5, substrate_thickness=1e-3), "needs a substrate"),
        (lambda: CrossSection([Rectangle(GAAS, (-inf, inf), (0, 1e-3))]), "no core"),
        (lambda: CrossSection([Rectangle(GAAS, (0, 1e-3), (0, 1e-3))], ground=2e-3), "no core"),
        (lambda: Rectangle(GAAS, (1, 0), (0, 1)), "must rise"),
        (lambda: Rectangle(13.1, (0, 1), (0, 1)), "Material"),
        (lambda: CrossSection([Rectangle(lambda x, y: 2 + 1j, (0, 1e-3), (0, 1e-3))]), "imaginary"),
    ],
)
def test_bad_sections_are_refused(make, words):
    with pytest.raises(InputError, match=words):
        rect_modes(make(), FREQUENCY)


def test_the_single_mode_band_ends_where_the_next_mode_begins():
    section = CrossSection.rod(Material(13.1), 0.9e-3, 0.9e-3, ground=True)
    band = single_mode_band(section)
    counts = [
        len(rect_modes(section, band.cutoff_frequency * factor, tolerance=1e-3).modes)
        for factor in (0.995, 1.005)
    ]
    assert (band.onset_frequency, counts) == (0, [1, 2])


def test_on_a_substrate_the_band_starts_where_the_fundamental_does():
    section = guide(2.1, 6, substrate=Material(1.5))
    band = single_mode_band(section)
    assert band.onset_frequency < band.cutoff_frequency
    mode = rect_modes(section, 1.004 * band.onset_frequency, count=1, tolerance=1e-3).modes[0]
    assert 0 < mode.b < 0.005
