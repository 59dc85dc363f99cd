import cmath
from itertools import groupby, product
from unittest.mock import patch

import numpy as np
import pytest
from numpy import radians
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.optimize import brentq

from support.data import reference
from tandelta.models import AIR, InputError, Material
from tandelta.models.wedge import conducting_wedge, diffraction, full_wave, plane_waves, trace_rays

KRS5 = Material(31.7, 0.017)
FERRITE = Material(7.4, 0.15, 1.4, 0.48)
both_polarizations = pytest.mark.parametrize("polarization", ["hard", "soft"])


def grid(angle_deg):
    """Incidence and observation over all the air, clear of the reflection boundaries."""
    directions = radians(180 - angle_deg) * np.array([0.007, 0.213, 0.471, 0.739, 0.991])
    return directions[:, None], directions


def keller(angle, incidence, observation, polarization):
    n = 1 - angle / np.pi
    minus, plus = (
        np.sin(np.pi / n) / n / (np.cos(np.pi / n) - np.cos(beta / n))
        for beta in (observation - incidence, observation + incidence)
    )
    return minus + plus if polarization == "hard" else minus - plus


@pytest.mark.parametrize(("table", "count"), [("wedge", 144), ("wedge-all-angles", 70)])
def test_reference_table(table, count):
    case_keys = ("eps", "tan_delta", "mu", "mu_tan_delta", "angle_deg", "polarization")
    checked = 0
    for case, rows in groupby(reference(table), lambda row: [row[key] for key in case_keys]):
        rows = list(rows)
        result = diffraction(
            Material(*case[:4]),
            radians(case[4]),
            radians([row["incidence_deg"] for row in rows]),
            radians([row["observation_deg"] for row in rows]),
            polarization=case[5],
        )
        assert_allclose(result.d, [complex(row["d_re"], row["d_im"]) for row in rows], rtol=1e-5)
        assert np.all(result.d_error < 1e-4 * abs(result.d))
        assert set(result.method) == {"full-wave"}
        assert result.warnings == ()
        checked += len(rows)
    assert checked == count


@pytest.mark.parametrize(("angle_deg", "polarization"), [(1, "hard"), (33, "soft"), (127, "hard")])
def test_a_conductor_gives_kellers_coefficient(angle_deg, polarization):
    arguments = (radians(angle_deg), *grid(angle_deg))
    exact = keller(*arguments, polarization)
    result = diffraction(Material(1, 1e16), *arguments, polarization=polarization)
    assert_allclose(result.d, exact, rtol=1e-5)
    assert_allclose(conducting_wedge(*arguments, polarization=polarization).d, exact, rtol=1e-7)


@both_polarizations
@pytest.mark.parametrize("sixths", [1, 2, 5])
def test_a_wedge_of_unit_index_gives_the_eigenfunction_series(sixths, polarization):
    # With εμ = 1 the wave equation separates. For α = kπ/6 the orders ν repeat every 6, so each
    # of the series' exponentials sums geometrically.
    angle, opening = sixths * np.pi / 6, (6 - sixths) * np.pi / 6
    incidence, observation = grid(30 * sixths)[0], opening * np.array([0.1, 0.37, 0.83])
    p, sign = (1 / 4, 1) if polarization == "hard" else (4, -1)

    def mismatch(nu):
        return (p + 1) * np.sin(nu * np.pi) + sign * (p - 1) * np.sin(nu * (angle - opening))

    series = 1 / (opening + p * angle) if polarization == "hard" else 0
    for nu in (brentq(mismatch, k - 0.5, k + 0.5) for k in range(1, 7)):
        value = np.cos(nu * opening) ** 2 if polarization == "hard" else np.sin(nu * opening) ** 2
        norm = (opening + p * angle * (value + (1 - value) / p**2)) / 2
        for i, j in product((1, -1), repeat=2):
            x = np.pi + i * incidence + j * observation
            weight = 1 if polarization == "hard" else -i * j
            series = series + weight * np.exp(1j * nu * x) / (1 - np.exp(6j * x)) / (4 * norm)
    material = Material(4, mu=1 / 4)
    result = diffraction(material, angle, incidence, observation, polarization=polarization)
    assert_allclose(result.d, 2j * np.pi * series, rtol=1e-5, atol=1e-8)


@both_polarizations
def test_air_scatters_nothing_and_has_no_echo_width(polarization):
    result = diffraction(AIR, radians(20), radians([10, 90]), polarization=polarization)
    assert result.d.tolist() == [0, 0]
    assert result.echo_width_db(94e9).tolist() == [None, None]
    assert result.warnings == ()


@both_polarizations
@pytest.mark.parametrize("angle_deg", [1, 80])
def test_a_faint_wedge_gives_the_born_integral(angle_deg, polarization):
    angle, incidence, observation = radians([angle_deg, 3, 89 - angle_deg])
    eps_change, mu_change = 2e-6, -1e-6
    hard = polarization == "hard"
    p_change, q_change = (-eps_change, mu_change) if hard else (-mu_change, eps_change)

    def over_radius(theta):
        return sum(
            (1 if hard else i * j)
            * (p_change * np.cos(i * incidence - j * observation) + q_change)
            / (np.cos(theta + i * incidence) + np.cos(theta + j * observation)) ** 2
            for i in (1, -1)
            for j in (1, -1)
        )

    material = Material(1 + eps_change, mu=1 + mu_change)
    result = diffraction(material, angle, incidence, observation, polarization=polarization)
    assert_allclose(result.d, -0.5 * quad(over_radius, 0, angle, epsabs=0)[0], rtol=1e-4)


@both_polarizations
@pytest.mark.parametrize("material", [FERRITE, Material(0.25)])
def test_the_specular_pole_has_the_fresnel_residue(material, polarization):
    angle, gap = radians(35), 1e-6
    impedance = cmath.sqrt(material.permeability / material.permittivity)
    fresnel = (1 - impedance) / (1 + impedance) * (1 if polarization == "hard" else -1)
    result = diffraction(material, angle, np.pi / 2 - angle - gap, polarization=polarization)
    assert_allclose(result.d * 2 * gap, fresnel, rtol=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_reciprocity_and_an_honest_error_estimate(seed):
    draw = np.random.default_rng(seed).uniform
    material = Material(10 ** draw(-1, 2), 10 ** draw(-3, 1), 10 ** draw(-0.5, 0.7), draw() ** 4)
    angle_deg, polarization = draw(2, 40) + 35 * seed, ("hard", "soft")[seed % 2]
    arguments = (material, radians(angle_deg), *grid(angle_deg))
    result = diffraction(*arguments, polarization=polarization)
    # A finer mesh, with the plane waves ended on other rays and the two directions exchanged.
    with patch.object(full_wave, "_ORDERS", (4, 11)), patch.object(plane_waves, "LEAST_RATE", 0.55):
        converged = diffraction(*arguments, polarization=polarization).d.T
    assert np.all(abs(result.d - converged) <= result.d_error)
    assert np.all(result.d_error <= 1e-4 * abs(result.d))


def test_rounding_in_a_sliver_of_nearly_air_is_owned_up_to():
    result = diffraction(Material(1 + 1e-9), radians(0.01), radians(30), polarization="soft")
    assert result.d_error >= abs(result.d)
    assert "error estimate exceeds" in result.warnings[0]


def test_d_is_analytic_in_permittivity_at_the_steps_of_a_numerical_derivative():
    def d(eps, tan_delta):
        return diffraction(Material(eps, tan_delta), radians(20), radians(30)).d

    eps, tangent = 2.06, 2e-4
    by_eps = (d(eps * 1.001, tangent) - d(eps * 0.999, tangent)) / (0.002 * eps)
    by_tangent = (d(eps, tangent * 1.001) - d(eps, tangent * 0.999)) / (0.002 * tangent)
    assert_allclose(by_tangent / (-1j * eps), by_eps / (1 - 1j * tangent), rtol=1e-4)


def test_scattered_pairs_agree_with_a_map():
    directions = radians(np.linspace(0, 60, 20))
    pairs = diffraction(FERRITE, radians(20), directions, directions[::-1])
    whole = diffraction(FERRITE, radians(20), directions[:, None], directions[::-1])
    assert_allclose(pairs.d, whole.d.diagonal(), rtol=1e-9)


@both_polarizations
def test_there_is_no_step_at_the_normal_of_the_face(polarization):
    incidence = radians(70 + np.array([-2e-3, -1e-3, 0, 1e-3, 2e-3]))
    d = diffraction(FERRITE, radians(20), incidence, radians(31), polarization=polarization).d
    assert np.all(abs(np.diff(d, 2)) < 1e-7 * abs(d[2]))


def test_reflection_boundaries_have_no_value():
    # The face, the ground, and the ground and then the face.
    result = diffraction(KRS5, radians(20), radians([70, 90, 5, 80]), radians([70, 90, 145, 80]))
    assert result.d.mask.tolist() == result.d_error.mask.tolist() == [True, True, True, False]
    assert "pole" in result.warnings[0]


def test_a_ray_from_inside_a_lossless_wedge_has_its_pole():
    material, angle, incidence = Material(2.06), radians(5), radians(76)
    ray = trace_rays(material, angle, incidence).rays[2]
    result = diffraction(material, angle, incidence, ray.boundary + np.array([0, 1e-6]))
    assert result.d.mask.tolist() == [True, False]
    assert_allclose(abs(result.d[1]) * 1e-6, abs(ray.amplitude), rtol=1e-4)


def test_a_wave_that_grazes_a_wall_of_minus_one_is_not_diffracted():
    result = diffraction(KRS5, radians(20), radians([0, 160]), radians(50), polarization="soft")
    assert result.d.tolist() == [0, 0]
    assert result.warnings == ()


def test_a_right_angle_diffracts_nothing_as_its_neighbours_show():
    d = diffraction(FERRITE, radians([89.99, 90, 90.01]), radians(10), radians(33)).d
    assert d[1] == 0
    assert d[0] == pytest.approx(-d[2], rel=0.01)


def test_many_directions_are_solved_in_parts():
    directions = radians(np.linspace(1, 159, 40))
    whole = diffraction(KRS5, radians(20), directions)
    with patch.object(full_wave, "_MOST_DIRECTIONS", 30):
        assert_allclose(diffraction(KRS5, radians(20), directions).d, whole.d, rtol=1e-7)


def test_wedge_angles_and_frequencies_broadcast():
    result = diffraction(KRS5, radians([5, 45, 100]), radians(27))
    assert result.method.tolist() == ["full-wave"] * 3
    wavelength = np.array([[1.0], [0.01]])
    expected = 10 * np.log10(abs(result.d) ** 2 * wavelength / (2 * np.pi))
    assert_allclose(result.echo_width_db(299_792_458 / wavelength), expected)


@pytest.mark.parametrize(
    ("angles_deg", "options", "message"),
    [
        ((0, 10), {}, "wedge angle cannot be 0°"),
        ((180, 0), {}, "wedge angle"),
        ((20, -1), {}, "incidence cannot be -1°"),
        ((20, 10, 161), {}, "observation cannot be 161°. Give one from 0° to 160°"),
        ((20, np.nan), {}, "incidence"),
        ((20, [1, 2], [1, 2, 3]), {}, "do not broadcast"),
        ((20, 10), {"polarization": "TE"}, "polarization"),
        ((20, 10), {"method": "fullwave"}, "Did you mean 'full-wave'"),
        ((20, 10), {"distance": 1, "frequency": 1e9}, "far field only"),
        ((20, 10), {"distance": 1, "method": "utd"}, "frequency"),
        ((20, 10), {"distance": 0, "frequency": 1e9, "method": "utd"}, "distance"),
        ((20, 10), {"distance": 1e200, "frequency": 1e9, "method": "utd"}, "too great"),
    ],
)
def test_impossible_input_is_refused(angles_deg, options, message):
    with pytest.raises(InputError, match=message):
        diffraction(KRS5, *map(radians, angles_deg), **options)


def test_a_permittivity_beyond_reason_is_refused():
    with pytest.raises(InputError, match="cannot be 1e\\+200"):
        diffraction(Material(1e200), radians(20), radians(10))
