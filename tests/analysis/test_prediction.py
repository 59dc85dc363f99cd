import math
from dataclasses import replace

import numpy as np
import pytest

from tandelta.analysis import AmbiguousResultError, Result, predict
from tandelta.analysis.result import Candidate, Point
from tandelta.models import AIR, InputError, Material
from tandelta.models.fiber import fiber_mode, fiber_modes
from tandelta.models.fiber.solver import dispersive_modes
from tandelta.models.rect import fundamental_mode
from tandelta.models.wedge import diffraction

F = 94e9


def measured(eps=31.6, tan_delta=0.017, u_eps=0.2, u_tan_delta=0.001, correlation=0.0):
    constants = {"eps": eps, "tan_delta": tan_delta, "u_eps": u_eps, "u_tan_delta": u_tan_delta}
    point = Point(sample="a", frequency=F, **constants)
    return Result(method="slotted-line", correlation=correlation, points=(point,), **constants)


def draws(result, count):
    """Random materials, in mirrored pairs and whitened, so that few of them give a good spread."""
    z = np.random.default_rng(1).standard_normal((count // 2, 2))
    z = np.concatenate([z, -z])
    z = z @ np.linalg.inv(np.linalg.cholesky(z.T @ z / count)).T
    rho = result.correlation
    eps = result.eps + result.u_eps * z[:, 0]
    tan_delta = result.tan_delta + result.u_tan_delta * (z @ [rho, math.sqrt(1 - rho**2)])
    return [Material(*pair) for pair in zip(eps, tan_delta, strict=True)]


@pytest.mark.parametrize("rho", [-1.0, -0.6, 0.0, 0.9])
def test_a_linear_model_follows_the_law_of_propagation(rho):
    figure = predict(measured(correlation=rho), F, lambda m: 2 * m.eps + 300 * m.tan_delta)[()]
    assert figure.u == pytest.approx(math.sqrt(0.4**2 + 0.3**2 + 2 * rho * 0.4 * 0.3), rel=1e-6)
    assert figure.interval is None


def test_an_exponential_model_gets_the_lognormal_interval():
    figure = predict(measured(), F, lambda m: math.exp(3 * (m.eps - 31.6)))[()]
    assert figure.interval == pytest.approx(np.exp([-1.96 * 0.6, 1.96 * 0.6]), rel=0.01)
    assert figure.u == pytest.approx(math.sqrt(math.expm1(0.36) * math.exp(0.36)), rel=0.02)


def test_a_gentle_curve_is_sampled_from_few_runs():
    runs = []
    figure = predict(measured(), F, lambda m: runs.append(m) or math.exp(m.eps - 31.6))[()]
    assert figure.interval == pytest.approx(np.exp([-1.96 * 0.2, 1.96 * 0.2]), rel=0.002)
    assert len(runs) < 25


def test_a_step_in_the_slope_of_another_input_is_not_smoothed_over():
    def model(m):
        return (m.eps - 31.6) ** 2 + 300 * (m.tan_delta - 0.017) * (m.eps > 31.65)

    result = measured()
    spread = np.std([model(material) for material in draws(result, 4000)])
    assert predict(result, F, model)[()].u == pytest.approx(spread, rel=0.06)


def test_an_s_shaped_model_is_sampled_though_it_has_no_curvature_at_the_centre():
    figure = predict(measured(), F, lambda m: math.tanh(5 * (m.eps - 31.6)))[()]
    assert figure.interval == pytest.approx(np.tanh([-1.96, 1.96]), rel=0.01)


def test_fiber_loss_at_the_knee_agrees_with_a_monte_carlo():
    result = measured(u_eps=0.3, correlation=0.5)

    def loss(material):
        return fiber_mode(material, 0.172e-3, F).loss_db_per_m

    figure = predict(result, F, loss)[()]
    _, (modes,) = dispersive_modes(draws(result, 1000), np.full(1000, 0.172e-3), F, ["HE11"], AIR)
    losses = modes.loss_db_per_m
    assert figure.u == pytest.approx(np.std(losses), rel=0.1)
    assert figure.interval == pytest.approx(np.quantile(losses, [0.025, 0.975]), rel=0.1)


@pytest.mark.parametrize(
    "model",
    [
        lambda material: fundamental_mode(material, 1e-3, 0.5e-3, F).loss_db_per_m,
        lambda material: float(diffraction(material, 0.35, 0.5).echo_width_db(F)),
    ],
    ids=["rect", "wedge"],
)
def test_the_other_models_agree_with_a_monte_carlo(model):
    result = measured(u_eps=1.0, u_tan_delta=0.0005, correlation=-0.7)
    spread = np.std([model(material) for material in draws(result, 10)])
    assert predict(result, F, model)[()].u == pytest.approx(spread, rel=0.1)


def test_modes_are_followed_by_name_and_one_near_cutoff_is_flagged():
    radius = 2.4048 * 1.002 / (2 * math.pi * F / 299792458 * math.sqrt(1.1))
    found = predict(measured(2.1, 0.0, 0.01, 0.0), F, lambda m: fiber_modes(m, radius, F))
    assert found["TE01", "n_eff"].fragile
    assert not found["HE11", "n_eff"].fragile
    assert "cease to exist" in found.warnings[0]


def test_loss_that_is_negative_by_noise_is_said_and_keeps_its_uncertainty():
    result = replace(measured(2.0, -1e-5, 0.01, 1e-4), loss="unresolved")
    found = predict(result, F, lambda m: 1e4 * m.tan_delta)
    assert (found[()].value, found[()].u) == (0, pytest.approx(1.0))
    assert "cannot be told from zero" in found.warnings[0]
    assert "negative" in found.warnings[1]


def test_unknown_loss_is_refused_unless_one_is_assumed():
    result = replace(measured(), tan_delta=None, u_tan_delta=None, loss="unknown")
    with pytest.raises(InputError, match="unknown"):
        predict(result, F, lambda m: m.tan_delta)
    figure = predict(result, F, lambda m: m.tan_delta, tan_delta=0.01)[()]
    assert (figure.value, figure.u) == (0.01, 0)


def test_an_ambiguous_result_is_refused():
    candidates = tuple(Candidate(eps=eps, tan_delta=0.01, chi_squared=0) for eps in (9.0, 31.6))
    result = Result(method="slotted-line", eps=None, tan_delta=None, candidates=candidates)
    with pytest.raises(AmbiguousResultError, match=r"9, 31\.6"):
        predict(result, F, lambda m: m.eps)


def test_predicting_outside_the_band_warns():
    assert not predict(measured(), F, lambda m: m.eps).warnings
    assert "outside the measured band" in predict(measured(), 35e9, lambda m: m.eps).warnings[0]


def test_a_dispersive_material_comes_from_its_well_conditioned_points():
    def point(frequency, eps, **more):
        constants = {"tan_delta": 0.1, "mu": eps / 8, "mu_tan_delta": 0.3, "u_mu": 0.02}
        return Point(sample="a", frequency=frequency, eps=eps, u_eps=0.1, **constants, **more)

    points = (point(8e9, 16.0), point(10e9, 99.0, ill_conditioned=True), point(12e9, 12.0))
    result = Result(method="two-port", eps=50.0, tan_delta=0.1, dispersive=True, points=points)
    found = predict(result, 10.5e9, lambda m: {"eps": m.eps, "mu": m.mu})
    assert found.value == pytest.approx({"eps": 13.5, "mu": 13.5 / 8})
    assert (found["eps"].u, found["mu"].u) == pytest.approx((0.1, 0.02))
    assert "ill-conditioned" in found.warnings[0]


def test_a_figure_that_is_never_negative_gets_no_negative_interval():
    def step(material):
        return 3000.0 if material.eps + 100 * material.tan_delta > 33.5 else 100.0

    assert predict(measured(), F, step)[()].interval[0] >= 0
