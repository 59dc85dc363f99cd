"""Radiation from a bend, against Marcuse, duality and the cylindrical solver of `rect`."""

from unittest.mock import patch

import numpy as np
import pytest
from scipy import special

from tandelta.models import InputError, Material
from tandelta.models.fiber import (
    bend_loss_estimate,
    bend_radiation,
    fiber_bend,
    fiber_mode,
    tightest_fiber_bend,
)

F = 94e9
K0 = 2 * np.pi * F / 299_792_458
DB = 20 / np.log(10)
TEFLON = Material(2.1, 0.002)


@pytest.mark.parametrize("v", [0.9, 2.2])
def test_weak_guidance_tends_to_marcuses_formula(v):
    radius = v / (K0 * 1e-3)
    fiber = (Material(1 + 1e-6), radius, F)
    mode = fiber_mode(*fiber)
    u, w, beta = v * np.sqrt(1 - mode.b), v * np.sqrt(mode.b), K0 * radius * mode.n_eff
    exponent = np.array([100, 200])
    bend = 1.5 * exponent * beta**2 / w**3
    prefactor = np.sqrt(np.pi / bend) * u**2 / (4 * w**1.5 * v**2)
    marcuse = prefactor * np.exp(-exponent) / special.k1(w) ** 2
    found = fiber_bend(*fiber, bend * radius)
    for loss in (found.in_plane_loss_db_per_m, found.normal_loss_db_per_m):
        excess = np.log(loss * radius / DB / marcuse)
        assert np.all(abs(excess) < 0.02)
        assert excess[0] / excess[1] == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize(
    ("eps", "v", "bend", "in_plane", "normal"),
    [
        (2.06, 1.39776, 300, 0.31, 0.296),
        (2.06, 2.27496, 24, 0.388, 0.352),
        (10, 2.29349, 10, 1.05, 1.19),
        (32, 2.29537, 9, 2.91, 5.04),
    ],
)
def test_both_polarisations_agree_with_the_cylindrical_solver(eps, v, bend, in_plane, normal):
    # dB/m of a stepped core with the same straight index, from `benchmarks/fiber_bend.py`.
    radius = v / (K0 * np.sqrt(eps - 1))
    found = fiber_bend(Material(eps), radius, F, bend * radius)
    losses = found.in_plane_loss_db_per_m, found.normal_loss_db_per_m
    assert losses == pytest.approx((in_plane, normal), rel=0.08)
    assert (found.loss_db_per_m, found.method, found.warnings) == (max(losses), "full-vector", ())


@pytest.mark.parametrize(("name", "dual"), [("HE11", "HE11"), ("TE01", "TM01")])
def test_exchanging_eps_and_mu_exchanges_the_polarisations(name, dual):
    sizes = (0.7e-3 if name == "TE01" else 0.4e-3, F, 0.012)
    electric = fiber_bend(Material(8, mu=1.2), *sizes, name=name)
    magnetic = fiber_bend(Material(1.2, mu=8), *sizes, name=dual)
    assert electric.method == magnetic.method == "full-vector"
    assert (electric.in_plane_loss_db_per_m, electric.normal_loss_db_per_m) == pytest.approx(
        (magnetic.normal_loss_db_per_m, magnetic.in_plane_loss_db_per_m), rel=1e-3, abs=0
    )


def test_modes_that_a_bend_mixes_get_only_an_estimate():
    # At low contrast TE01 and HE21 have nearly the same index.
    assert fiber_bend(Material(1.0001), 0.15, F, 3e4, name="TE01").method == "marcuse"


def test_a_cladding_only_rescales_the_fiber():
    clad = fiber_bend(Material(8.4), 1e-3, F / 2, 0.03, cladding=Material(4))
    assert clad.loss_db_per_m == pytest.approx(fiber_bend(TEFLON, 1e-3, F, 0.03).loss_db_per_m)


def test_langers_wave_and_the_spectrum_are_fine_enough():
    def exact(beta, q, bend, x):
        order, argument = beta * bend, q * (bend + x)
        return special.jv(order, argument), q * special.jvp(order, argument), 0

    fiber = (Material(10), 0.39e-3, F, 3e-3)
    loss = fiber_bend(*fiber).loss_db_per_m
    finer = {"_SPECTRUM_STEP": 0.2, "_SPECTRUM": 0.2 * (np.arange(45) + 0.5)}
    with patch.multiple(bend_radiation, _standing_wave=exact, **finer):
        assert fiber_bend(*fiber).loss_db_per_m == pytest.approx(loss, rel=5e-3)


def test_a_tighter_bend_never_loses_less_and_estimates_are_marked():
    found = fiber_bend(TEFLON, 1e-3, F, np.geomspace(2e-3, 0.1, 25))
    assert np.all(np.diff(found.loss_db_per_m) < 0)
    assert (found.method[0], found.method[-1]) == ("marcuse", "full-vector")
    assert np.all(found.error.mask == (found.method == "marcuse"))
    assert "only estimates at" in found.warnings[0]


def test_the_tightest_bend_spends_what_absorption_leaves():
    radii = [0.55e-3, 0.6e-3]
    tightest = tightest_fiber_bend(TEFLON, radii, F, 3)
    assert tightest.radius.mask.tolist() == [False, True]
    radiation = fiber_bend(TEFLON, radii[0], F, tightest.radius[0]).loss_db_per_m
    assert radiation + fiber_mode(TEFLON, radii[0], F).loss_db_per_m == pytest.approx(3)


def test_eq_32_stays_by_name():
    found = fiber_bend(TEFLON, 0.6e-3, F, 0.2, method="eq32")
    assert found.loss_db_per_m == bend_loss_estimate(fiber_mode(TEFLON, 0.6e-3, F), 0.2)
    assert found.method == "eq32"


@pytest.mark.parametrize(
    ("bend", "method", "message"),
    [(1e-4, "marcuse", "larger than"), ([1, 2, 3], "eq32", "broadcast"), (1, "exact", "method")],
)
def test_an_impossible_bend_is_refused(bend, method, message):
    with pytest.raises(InputError, match=message):
        fiber_bend(TEFLON, [1e-3, 2e-3], F, bend, method=method)
