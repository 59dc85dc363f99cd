"""Design answers, bends, and the thesis's approximations."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import special

from tandelta.models import InputError, Material
from tandelta.models.fiber import (
    approximations,
    bend_loss_estimate,
    bend_radius_estimate,
    design_fiber,
    fiber_bend,
    fiber_mode,
    single_mode_band,
)

F = 94e9
K0 = 2 * np.pi * F / 299_792_458
DB = 20 / np.log(10)
KRS5, TEFLON = Material(32, 0.02), Material(2.1, 0.002)


def exact(v, eps, name="HE11"):
    return fiber_mode(Material(eps), np.asarray(v) / (K0 * np.sqrt(eps - 1)), F, name=name)


@pytest.mark.parametrize(("core", "radius"), [(KRS5, 0.1708e-3), (TEFLON, 0.5649e-3)])
def test_design_example(core, radius):
    design = design_fiber(core, F, 3)
    assert design.radius == pytest.approx(radius, abs=0.5e-7)
    assert design.mode.loss_db_per_m == pytest.approx(3, rel=1e-9)
    bend = fiber_bend(core, design.radius, F, design.equal_loss_bend)
    assert bend.loss_db_per_m == pytest.approx(3)
    assert design.metal_guide.name == "WR10"
    assert 2.5 < design.metal_loss_db_per_m < 2.7
    assert (design.tightest_bend is None) == (core is KRS5) == bool(design.warnings)


def test_no_core_bends_tighter_within_the_budget():
    design = design_fiber(TEFLON, F, 3)
    fiber = (TEFLON, design.tightest_bend_core_radius * np.array([0.995, 1, 1.005]), F)
    total = (
        fiber_mode(*fiber).loss_db_per_m + fiber_bend(*fiber, design.tightest_bend).loss_db_per_m
    )
    assert total[1] == pytest.approx(3)
    assert total.argmin() == 1


def test_the_design_may_follow_eq_32():
    design = design_fiber(TEFLON, F, 3, bend_method="eq32")
    assert bend_loss_estimate(design.mode, design.equal_loss_bend) == pytest.approx(3)
    radii = np.append(np.linspace(0.45e-3, 0.6e-3, 200), design.tightest_bend_core_radius)
    mode = fiber_mode(TEFLON, radii, F)
    total = mode.loss_db_per_m + bend_loss_estimate(mode, design.tightest_bend)
    assert total[-1] == pytest.approx(3)
    assert total.argmin() == 200


def test_lossy_cladding_sets_a_least_radius():
    core = Material(9.8, 1e-5)
    design = design_fiber(core, F, 3, cladding=TEFLON)
    losses = fiber_mode(
        core, design.radius * np.array([0.9, 1.1]), F, cladding=TEFLON
    ).loss_db_per_m
    assert losses[0] > 3 > losses[1]
    assert "least that meets" in design.warnings[0]
    assert "other modes" in design.warnings[1]


def test_design_passes_over_radii_that_loss_unbinds():
    assert design_fiber(Material(10, 0.5), F, 3).mode.loss_db_per_m == pytest.approx(3)


def test_budget_that_no_radius_equals_is_refused():
    with pytest.raises(InputError, match="No radius meets"):
        design_fiber(KRS5, F, 3, cladding=TEFLON)
    with pytest.raises(InputError, match="Every radius meets"):
        design_fiber(Material(2.1), F, 3)


def test_single_mode_band():
    band = single_mode_band(KRS5)
    assert band.cutoff_v == pytest.approx(special.jn_zeros(0, 1)[0])
    assert fiber_mode(KRS5, band.radii(F)[0], F).core_fraction == pytest.approx(0.9)
    assert fiber_mode(KRS5, 0.2e-3, band.frequencies(0.2e-3)[1]).v == pytest.approx(band.cutoff_v)
    # Schweig's Fig. 9: a cladding of index 1.6 closes the closely confined band.
    assert single_mode_band(Material(5.67**2), cladding=Material(1.6**2)).radii(F)[0] is None


def test_bend_estimate_gives_the_thesis_figures_from_its_reaches():
    mode = fiber_mode(TEFLON, 0.5e-3, F)
    for reach, per_mm in ((1.44e-3, 5.1e-8), (21.1e-3, 5.0e-3)):
        loss = bend_loss_estimate(replace(mode, reach=reach), 0.2)
        assert loss / DB / 1e3 == pytest.approx(per_mm, rel=0.03)


def test_reach_is_eq_35():
    mode = exact(1.25, 2.1)
    assert 1 / mode.reach == pytest.approx(K0 * np.sqrt(mode.n_eff**2 - 1))


def test_bend_estimates_over_a_sweep_with_gaps():
    mode = fiber_mode(KRS5, [0.1e-3, 0.25e-3], F, name="TE01")
    assert bend_radius_estimate(mode, 1).mask.tolist() == [True, False]
    assert bend_loss_estimate(mode, 0.01).mask.tolist() == [True, False]
    assert bend_loss_estimate(fiber_mode(KRS5, 1e-6, F), 2) == pytest.approx(DB / 2)
    with pytest.raises(InputError, match="larger than the radius"):
        bend_loss_estimate(mode, 0.2e-3)


@pytest.mark.parametrize(("lp", "name"), [("LP01", "HE11"), ("LP11", "TM01"), ("LP22", "EH12")])
def test_lp_modes_are_the_limit_of_low_contrast(lp, name):
    mode = exact([7.5, 12], 1 + 1e-6, name)
    b, fraction = approximations.lp_mode([7.5, 12], name=lp)
    assert b == pytest.approx(mode.b, abs=1e-6)
    assert fraction == pytest.approx(mode.core_fraction, abs=1e-6)


def test_lp_mode_is_missing_below_cutoff():
    assert approximations.lp_mode(2.4, name="LP11") == (None, None)
    with pytest.raises(InputError, match="LP mode"):
        approximations.lp_mode(3, name="HE11")


def test_closed_form_is_near_lp01():
    v = np.linspace(1.5, 10, 20)
    assert (
        np.abs(np.subtract(approximations.lp01_closed_form(v), approximations.lp_mode(v))).max()
        < 0.02
    )


def test_small_v_form_is_the_limit_of_loose_binding():
    for v, eps in ((0.5, 2.1), (1.5, 32)):
        mode = exact(v, eps)
        expected = pytest.approx((mode.b, mode.core_fraction), rel=1e-4, abs=0)
        assert approximations.small_v_form(v, eps) == expected
    assert approximations.small_v_form(3, 2.1) == (None, None)


@pytest.mark.parametrize("name", ["HE11", "EH21", "TE01", "TM01"])
def test_large_v_form_has_an_error_of_fourth_order(name):
    v = np.array([1000, 2000])
    error = approximations.large_v_b(v, 4, name=name) - exact(v, 4, name).b
    assert error[0] / error[1] == pytest.approx(16, rel=0.05)


def test_bulk_loss_is_table_2():
    assert approximations.bulk_loss(KRS5, F) / DB == pytest.approx(111, abs=0.5)
    assert approximations.bulk_loss(TEFLON, F) / DB == pytest.approx(2.86, abs=0.01)


def test_bulk_estimate_fails_at_the_knee_and_holds_far_above():
    radii = np.array([2.2, 200]) / (K0 * np.sqrt(31))
    estimate = approximations.bulk_loss_estimate(KRS5, radii, F)
    loss = fiber_mode(KRS5, radii, F).loss_db_per_m
    assert (estimate[0], loss[0]) == pytest.approx((585, 2135), abs=1)
    assert estimate[1] == pytest.approx(loss[1], rel=1e-3)
