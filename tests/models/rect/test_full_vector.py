from itertools import groupby

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.data import reference
from support.rect import FREQUENCY, K0, cells, guide, poynting, side
from tandelta.models import InputError, Material
from tandelta.models.constants import DB_PER_NEPER, ETA_0
from tandelta.models.fiber import fiber_mode
from tandelta.models.rect import CrossSection, fundamental_mode, rect_modes, slab_modes

GUIDES = [list(rows) for _, rows in groupby(reference("rect"), lambda row: list(row.values())[:5])]


def first(section, **options):
    return rect_modes(section, FREQUENCY, count=1, **options).modes[0]


@pytest.mark.parametrize("rows", GUIDES)
def test_reference_table(rows):
    row = rows[0]
    material = Material(row["eps"], row["tan_delta"])
    section = CrossSection.rod(material, row["width_mm"] / 1e3, row["height_mm"] / 1e3)
    modes = rect_modes(section, row["frequency_GHz"] * 1e9).modes
    for mode, row in zip(modes[: len(rows)], rows, strict=True):
        assert mode.symmetry == row["walls"]
        assert abs(mode.b - row["b"]) <= min(1e-5, mode.b_error + 1e-6)
        assert mode.b_error <= 1e-5
        assert mode.n_eff == pytest.approx(row["n_eff"], abs=1e-5)
        assert mode.loss_db_per_m == pytest.approx(row["loss_dB_per_m"], rel=1e-3)


@pytest.mark.parametrize(
    ("eps", "v", "b"),
    [(2.1, 5.44, 0.5954003), (13.1, 6.26, 0.6133158), (32, 6, 0.5709067), (2.1, 2.5, 0.0804474)],
)
def test_square_guides(eps, v, b):
    x, y = rect_modes(guide(eps, v), FREQUENCY, count=2).modes
    assert (x.name, y.name, x.polarization, y.polarization) == ("Ex11", "Ey11", "x", "y")
    assert x.b == y.b == pytest.approx(b, abs=1e-5)
    assert x.loss_db_per_m == 0


@settings(max_examples=2, deadline=None, derandomize=True)
@given(st.floats(1.05, 100), st.floats(4.5, 9), st.floats(0.7, 20), st.floats(0, 0.3))
def test_the_error_estimate_covers_a_finer_solution(eps, v, aspect, tan_delta):
    section = guide(eps, v, aspect=aspect, tan_delta=tan_delta)
    default, fine = first(section), first(section, tolerance=1e-7)
    assert abs(default.b - fine.b) <= default.b_error <= 1e-5
    assert fine.b_error <= 1e-7


def test_a_very_wide_guide_tends_to_the_slab():
    slab = slab_modes(Material(13.1, 1e-3), side(13.1, 4), FREQUENCY)[0]
    modes = [first(guide(13.1, 4, aspect=aspect, tan_delta=1e-3)) for aspect in (20, 100)]
    for mode, aspect in zip(modes, (20, 100), strict=True):
        # What is left is one half period across the width.
        assert slab.b - mode.b == pytest.approx((np.pi / (4 * aspect)) ** 2, rel=0.03)
    assert modes[1].loss_db_per_m == pytest.approx(slab.loss_db_per_m, rel=1e-3)
    assert modes[1].core_fraction == pytest.approx(slab.core_fraction, abs=1e-3)


def test_a_tall_guide_is_a_wide_one_turned():
    wide = rect_modes(guide(13.1, 3, aspect=12), FREQUENCY, count=3).modes
    tall = rect_modes(guide(13.1, 36, aspect=1 / 12), FREQUENCY, count=3).modes
    assert [mode.name for mode in wide] == ["Ex11", "Ex21", "Ex31"]
    assert [mode.name for mode in tall] == ["Ey11", "Ey12", "Ey13"]
    assert [mode.b for mode in tall] == pytest.approx([mode.b for mode in wide], abs=1e-8)


def test_swapping_eps_and_mu_swaps_the_polarisations():
    def modes(material):
        return rect_modes(CrossSection.rod(material, 1.2e-3, 0.8e-3), FREQUENCY, count=2).modes

    pairs = zip(modes(Material(6, 0.01, 2, 0.05)), modes(Material(2, 0.05, 6, 0.01)), strict=True)
    for one, dual in pairs:
        assert {one.name, dual.name} == {"Ex11", "Ey11"}
        assert one.b == pytest.approx(dual.b, abs=one.b_error + dual.b_error)
        assert one.loss_db_per_m == pytest.approx(dual.loss_db_per_m, rel=1e-4)
        assert one.core_fraction == pytest.approx(dual.core_fraction, abs=1e-4)


def test_fields_carry_one_watt_and_dissipate_the_loss():
    material, width, height = Material(10, 0.3), 1.4e-3, 0.8e-3
    (x, dx), (y, dy) = cells(width / 2, 2e-3, 16), cells(height / 2, 2e-3, 16)
    area, core = np.outer(dx, dy), np.outer(abs(x) < width / 2, abs(y) < height / 2)
    modes = rect_modes(CrossSection.rod(material, width, height), FREQUENCY).modes
    assert {mode.symmetry for mode in modes} == {"EM", "ME", "MM", "EE"}
    for mode in modes:
        fields = mode.fields(x, y)
        assert np.sum(poynting(fields) * area) == pytest.approx(1, abs=1e-3)
        assert np.sum(poynting(fields) * area * core) == pytest.approx(mode.core_fraction, abs=1e-3)
        energy = sum(np.sum(abs(e) ** 2 * area * core) for e in (fields.ex, fields.ey, fields.ez))
        watts_per_metre = K0 / ETA_0 * material.eps * material.tan_delta * energy / 2
        assert DB_PER_NEPER * watts_per_metre / 2 == pytest.approx(mode.loss_db_per_m, rel=1e-3)


@pytest.mark.parametrize("at", [(0.2e-3, 0.1e-3), (-0.3e-3, -0.2e-3), (-0.1e-3, 0.7e-3)])
def test_fields_obey_amperes_law(at, wide_modes):
    step = 1e-7
    for mode in wide_modes:
        f = mode.fields(*(centre + step * np.array([-1, 0, 1]) for centre in at))
        beta, eps = K0 * mode.n_eff, 10 if abs(at[1]) < 0.4e-3 else 1
        dx, dy = (
            np.gradient(np.array([f.hx, f.hy, f.hz]), step, axis=axis)[:, 1, 1] for axis in (1, 2)
        )
        curl = [dy[2] + 1j * beta * f.hy[1, 1], -1j * beta * f.hx[1, 1] - dx[2], dx[1] - dy[0]]
        current = 1j * K0 * eps / ETA_0 * np.array([f.ex, f.ey, f.ez])[:, 1, 1]
        assert np.linalg.norm(curl - current) < 0.03 * np.linalg.norm(current)


@pytest.fixture(scope="module")
def wide_modes():
    return rect_modes(CrossSection.rod(Material(10), 1.4e-3, 0.8e-3), FREQUENCY).modes


def test_a_weak_mode_is_resolved_and_resembles_a_fiber_of_equal_area():
    mode = first(guide(2.1, 1.3))
    fiber = fiber_mode(Material(2.1), side(2.1, 1.3) / np.sqrt(np.pi), FREQUENCY)
    assert 1e-5 < mode.b < 1e-4
    assert np.log(mode.b) == pytest.approx(np.log(fiber.b), rel=0.02)
    assert mode.b_error < 0.01 * mode.b


def test_a_mode_too_weak_to_resolve_is_reported_and_no_box_mode_stands_in():
    result = rect_modes(guide(2.1, 0.7), FREQUENCY)
    assert result.modes == ()
    assert "too weakly bound" in result.warnings[0]
    with pytest.raises(InputError, match="too weakly bound"):
        fundamental_mode(Material(2.1), side(2.1, 0.7), side(2.1, 0.7), FREQUENCY)


def test_a_missing_polarisation_is_reported():
    result = rect_modes(guide(60, 1.3, aspect=6), FREQUENCY, count=2)
    assert [mode.name for mode in result.modes] == ["Ex11"]
    assert "other polarisation is too weakly bound" in result.warnings[0]


def test_asking_for_too_many_modes_returns_those_guided():
    result = rect_modes(guide(2.1, 3.5), FREQUENCY, count=10**9)
    assert [mode.name for mode in result.modes] == ["Ex11", "Ey11"]
    assert "Only 2 modes are guided" in result.warnings[0]


def test_many_modes_match_the_scalar_count_at_low_contrast():
    """Far above cutoff each (p, q) appears twice, at b = 1 − (p² + q²)π²/(V + 2)²."""
    modes = rect_modes(guide(1.05, 40), FREQUENCY, count=22).modes
    squares = sorted(2 * [p * p + q * q for p in range(1, 6) for q in range(1, 6)])[:22]
    expected = 1 - np.array(squares) * (np.pi / 42) ** 2
    assert [mode.b for mode in modes] == pytest.approx(expected, abs=5e-4)


def dense(v):
    """A guide whose dispersion curve folds back near V = 5.1."""
    return CrossSection.rod(Material(10, 1e-3, mu=10), side(100, v), side(100, v))


def test_complex_pairs_are_named_in_a_warning_and_left_out():
    result = rect_modes(dense(5.0), FREQUENCY, count=3)
    assert "complex modes" in " ".join(result.warnings)
    assert all(mode.b < 0.01 and mode.loss_db_per_m < 50 for mode in result.modes)


def test_past_the_fold_the_pair_is_a_forward_and_a_backward_wave():
    forward, _, backward = rect_modes(dense(5.2), FREQUENCY, count=3).modes
    higher = rect_modes(dense(5.21), FREQUENCY, count=3).modes
    assert higher[0].b > forward.b > backward.b > higher[2].b
    assert not forward.warnings
    assert "backward wave" in backward.warnings[0]
    assert backward.loss_db_per_m > 0


def test_derivatives_by_small_steps_are_smooth():
    def figures(eps):
        mode = fundamental_mode(Material(eps, 0.017), 0.6e-3, 0.3e-3, FREQUENCY)
        return mode.b, mode.loss_db_per_m

    slopes = np.diff([figures(31.7 * (1 + 1e-3 * step)) for step in range(4)], axis=0)
    assert np.all(abs(np.diff(slopes, axis=0) / slopes[0]) < 0.02)


def test_results_repeat_exactly():
    assert first(guide(5, 5, tan_delta=0.01)) == first(guide(5, 5, tan_delta=0.01))


@pytest.mark.parametrize(
    ("section", "options", "words"),
    [
        (guide(2.1, 2000), {"count": 3000}, "GB"),
        (guide(2.1, 2000), {"count": 10**6}, "at most"),
        (guide(2.1, 5), {"method": "variational-fd", "fd_grid": (900, 8)}, "GB"),
        (CrossSection.rod(Material(2), 1e3, 1e3), {}, "units"),
        (guide(2.1, 5), {"count": 0}, "whole number"),
        (guide(2.1, 5), {"count": 1.5}, "whole number"),
        (guide(2.1, 5), {"tolerance": float("nan")}, "tolerance"),
        (guide(2.1, 5), {"fd_grid": (8, 15)}, "N > M"),
        (guide(2.1, 5), {"method": "marcatilli"}, "Did you mean 'marcatili'"),
    ],
)
def test_refusals(section, options, words):
    with pytest.raises(InputError, match=words):
        rect_modes(section, FREQUENCY, **options)
