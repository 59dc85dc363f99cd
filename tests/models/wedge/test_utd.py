import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy import radians
from numpy.testing import assert_allclose
from scipy.special import jv, modfresnelm

from tandelta.models import InputError, Material
from tandelta.models.wedge import conducting_wedge, diffraction, impedance_wedge
from tandelta.models.wedge.utd import transition_function

FERRITE = Material(7.4, 0.15, 1.4, 0.48)
UNIT_WAVENUMBER = 299_792_458 / (2 * np.pi)
AT_KR_200 = {"frequency": UNIT_WAVENUMBER, "distance": 200}
ACROSS = np.array([-1e-8, 0, 1e-8])
both_polarizations = pytest.mark.parametrize("polarization", ["hard", "soft"])


def utd(material, *angles, **options):
    return diffraction(material, *angles, method="utd", **options)


def fresnel(material, grazing, polarization):
    eps, mu = material.permittivity, material.permeability
    inside = np.sqrt(eps * mu - np.cos(grazing) ** 2)
    outside = (eps if polarization == "hard" else mu) * np.sin(grazing)
    return (outside - inside) / (outside + inside)


def test_the_transition_function_is_its_integral():
    x = np.logspace(-6, 2, 17)
    integral = modfresnelm(np.sqrt(x))[0]
    assert_allclose(transition_function(x), 2j * np.sqrt(x) * np.exp(1j * x) * integral, rtol=1e-9)


@both_polarizations
@pytest.mark.parametrize(
    ("incidence_deg", "boundary_deg", "grazing_deg", "ground_bounces"),
    [(30, 150, None, 1), (30, 110, 50, 0), (8, 132, 28, 0), (8, 148, 12, 1), (150, 10, 10, 1)],
    ids=["ground", "face", "face at low incidence", "ground then face", "face then ground"],
)
def test_the_total_field_is_continuous_where_a_ray_ends(
    incidence_deg, boundary_deg, grazing_deg, ground_bounces, polarization
):
    angles = (radians(20), radians(incidence_deg), radians(boundary_deg) + ACROSS)
    result = utd(FERRITE, *angles, polarization=polarization, **AT_KR_200)
    assert_allclose(result.total_field, result.total_field[1], atol=1e-5)

    ray = 1 if grazing_deg is None else fresnel(FERRITE, radians(grazing_deg), polarization)
    jump = (result.d[2] - result.d[0]) / np.sqrt(2 * np.pi * 200)
    assert abs(jump) == pytest.approx(abs(ray), rel=1e-5)

    far = utd(FERRITE, *angles, polarization=polarization)
    ray *= (1 if polarization == "hard" else -1) ** ground_bounces
    assert far.d.mask.tolist() == [False, True, False]
    assert far.d[2] ** 2 * 1e-16 == pytest.approx(ray**2, rel=1e-5)
    assert "pole" in far.warnings[-1]


@given(
    angle_deg=st.floats(1, 150),
    fraction=st.floats(0, 1),
    polarization=st.sampled_from(["hard", "soft"]),
)
def test_the_total_field_has_no_jump_in_any_wedge(angle_deg, fraction, polarization):
    angle = radians(angle_deg)
    sweep, fixed = np.linspace(0, np.pi - angle, 4001), fraction * (np.pi - angle)
    options = {"polarization": polarization, "frequency": UNIT_WAVENUMBER, "distance": 7}
    field = utd(FERRITE, angle, fixed, sweep, **options).total_field
    assert abs(np.diff(field, 2)).max() < 2e-3


def test_backscatter_has_no_jump_where_a_double_reflection_appears():
    d = utd(FERRITE, radians(20), radians([[20], [140]]) + ACROSS).d
    assert_allclose(d[:, 0], d[:, 2], rtol=1e-5)


@both_polarizations
@pytest.mark.parametrize("angle_deg", [-180, -90, 20, 90, 110, 140])
@pytest.mark.parametrize("kr", [200, 5000])
def test_a_metal_wedge_nears_its_eigenfunction_series_as_one_over_kr(kr, angle_deg, polarization):
    opening = np.pi - radians(angle_deg)
    incidence, observation = 0.05 * opening, np.linspace(0, opening, 41)
    orders = np.arange(0, kr + 200, np.pi / opening)[:, None]
    mode = np.cos if polarization == "hard" else np.sin
    terms = 1j**orders * jv(orders, kr) * mode(orders * incidence) * mode(orders * observation)
    series = 2 * np.pi / opening * (np.where(orders == 0, 1, 2) * terms).sum(axis=0)
    options = {"polarization": polarization, "frequency": UNIT_WAVENUMBER, "distance": kr}
    result = conducting_wedge(radians(angle_deg), incidence, observation, **options)
    assert_allclose(result.total_field, series, atol=1 / kr)
    assert result.warnings == ()


def test_the_far_field_is_eq_65_with_f_equal_to_one():
    angle, incidence, observation = radians(20), radians(40), radians([10, 80, 120, 155])
    n = 1 - angle / np.pi
    minus, plus = observation - incidence, observation + incidence
    face = fresnel(FERRITE, incidence + angle, "hard")
    terms = [(1, -minus), (1, minus), (1, -plus), (face, plus)]
    eq_65 = -sum(weight / np.tan((np.pi + beta) / (2 * n)) for weight, beta in terms) / (2 * n)
    assert_allclose(utd(FERRITE, angle, incidence, observation).d, eq_65)
    remote = utd(FERRITE, angle, incidence, observation, frequency=1e11, distance=1e5)
    assert_allclose(remote.d, eq_65, rtol=1e-6)
    assert "heuristic" in remote.warnings[0]


def test_the_impedance_wedge_is_eq_61():
    n, incidence, observation = 1.5, radians(100), radians([20, 120, 200])
    minus, plus = observation - incidence, observation + incidence
    impedances = (0.2 + 0.1j, 0.5 - 0.3j)
    first, second = (
        (np.sin(grazing) - impedance) / (np.sin(grazing) + impedance)
        for grazing, impedance in zip((incidence, n * np.pi - incidence), impedances, strict=True)
    )
    bracket = (
        2 * np.sin(np.pi / n) / (np.cos(minus / n) - np.cos(np.pi / n))
        + second / np.tan((np.pi + plus) / (2 * n))
        + first / np.tan((np.pi - plus) / (2 * n))
    )
    result = impedance_wedge(impedances, np.pi * (1 - n), incidence, observation)
    assert_allclose(result.d, -bracket / (2 * n))
    assert "heuristic" in result.warnings[0]


@both_polarizations
def test_a_dense_material_acts_as_its_surface_impedance(polarization):
    material = Material(1e6, 2, 1e4, 0.5)
    impedance = np.sqrt(material.permeability / material.permittivity)
    angles = radians(20), radians(8), radians([5, 100, 150])
    assert_allclose(
        impedance_wedge((0, impedance), *angles, polarization=polarization).d,
        utd(material, *angles, polarization=polarization).d,
        rtol=1e-8,
    )


def test_total_reflection_takes_the_branch_of_a_vanishing_loss():
    angles = radians([20, 5, 100])
    assert_allclose(utd(Material(0.25), *angles).d, utd(Material(0.25, 1e-12), *angles).d)


@pytest.mark.parametrize("angle_deg", [90, 120])
def test_a_metal_corner_that_images_solve_has_no_diffracted_field(angle_deg):
    result = conducting_wedge(radians(angle_deg), radians([0, 30]), radians([30, 10]))
    assert result.d.tolist() == [0, 0]
    assert result.echo_width_db(1e10).tolist() == [None, None]


def test_an_observer_within_a_wavelength_is_warned():
    result = utd(FERRITE, radians(20), radians(30), frequency=1e9, distance=0.1)
    assert "less than a wavelength" in result.warnings[-1]


def test_an_active_wall_is_refused():
    with pytest.raises(InputError, match="passive"):
        impedance_wedge((0, -0.1), radians(20), radians(30))
