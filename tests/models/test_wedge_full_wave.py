import cmath
from itertools import groupby

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy import radians
from numpy.testing import assert_allclose
from scipy.integrate import quad

from support.data import reference
from tandelta.models import AIR, InputError, Material
from tandelta.models.wedge import conducting_wedge, diffraction, full_wave

KRS5 = Material(31.7, 0.017)
FERRITE = Material(7.4, 0.15, 1.4, 0.48)
both_polarizations = pytest.mark.parametrize("polarization", ["hard", "soft"])


def grid(angle_deg):
    """Incidence and observation from 1° above the ground to 1° below the range's end."""
    directions = radians(np.linspace(1, 89 - angle_deg, 5))
    return directions[:, None], directions


def keller(angle, incidence, observation, polarization):
    n = 1 - angle / np.pi
    minus, plus = (
        np.sin(np.pi / n) / n / (np.cos(np.pi / n) - np.cos(beta / n))
        for beta in (observation - incidence, observation + incidence)
    )
    return minus + plus if polarization == "hard" else minus - plus


def test_reference_table():
    case_keys = ("eps", "tan_delta", "mu", "mu_tan_delta", "angle_deg", "polarization")
    checked = 0
    for case, rows in groupby(reference("wedge"), lambda row: [row[key] for key in case_keys]):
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
    assert checked == 144


@both_polarizations
@pytest.mark.parametrize("angle_deg", [1, 30, 80])
def test_a_conductor_gives_kellers_coefficient(angle_deg, polarization):
    arguments = (radians(angle_deg), *grid(angle_deg))
    exact = keller(*arguments, polarization)
    result = diffraction(Material(1, 1e16), *arguments, polarization=polarization)
    assert_allclose(result.d, exact, rtol=1e-5)
    assert_allclose(conducting_wedge(*arguments, polarization=polarization).d, exact, rtol=1e-7)


@both_polarizations
def test_air_scatters_nothing_and_has_no_echo_width(polarization):
    result = diffraction(AIR, radians(20), radians([10, 69]), polarization=polarization)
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


@settings(max_examples=4)
@given(
    material=st.builds(
        Material,
        eps=st.floats(0.02, 0.9) | st.floats(1.1, 100),
        tan_delta=st.floats(0, 20),
        mu=st.floats(0.3, 5),
        mu_tan_delta=st.floats(0, 3),
    ),
    angle_deg=st.floats(1, 80),
    polarization=st.sampled_from(["hard", "soft"]),
)
def test_reciprocity_and_an_honest_error_estimate(material, angle_deg, polarization):
    incidence, observation = (each.ravel() for each in np.broadcast_arrays(*grid(angle_deg)))
    arguments = (material, radians(angle_deg), incidence, observation)
    result = diffraction(*arguments, polarization=polarization)
    converged = full_wave._solve(*arguments, polarization, order=9, margin=3)
    assert np.all(abs(result.d - converged) <= result.d_error)
    assert np.all(result.d_error <= 1e-4 * abs(result.d))
    assert_allclose(result.d.reshape(5, 5), result.d.reshape(5, 5).T, rtol=1e-7)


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


def test_points_outside_the_range_fall_back_and_say_so():
    angle, directions = radians(20), radians([69, 70, 75, 90])
    result = diffraction(KRS5, angle, directions, polarization="soft")
    utd = diffraction(KRS5, angle, directions, polarization="soft", method="utd")
    assert result.method.tolist() == ["full-wave", "utd", "utd", "utd"]
    assert result.d.tolist()[1:] == [None, utd.d[2], None]
    assert result.d_error.mask.tolist() == [False, True, True, True]
    assert all(word in " ".join(result.warnings) for word in ("90° − α", "heuristic", "pole"))


def test_wedge_angles_and_frequencies_broadcast():
    result = diffraction(KRS5, radians([5, 45, 100]), radians(27))
    assert result.method.tolist() == ["full-wave", "full-wave", "utd"]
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
