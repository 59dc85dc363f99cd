import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy import radians
from numpy.testing import assert_allclose

from support.data import reference
from tandelta.models import InputError, Material
from tandelta.models.wedge import diffraction, ray_parts, trace_rays

TEFLON = Material(2.06, 0.0006)


def herman_volakis(material, *angles_deg, **options):
    return diffraction(material, *map(radians, angles_deg), method="herman-volakis", **options)


def test_eq_70_of_the_reference_table_and_the_accuracy_that_its_note_quotes():
    errors_db = []
    for row in reference("wedge"):
        if row["polarization"] == "hard":
            material = Material(row["eps"], row["tan_delta"], row["mu"], row["mu_tan_delta"])
            angles = (row["angle_deg"], row["incidence_deg"], row["observation_deg"])
            result = herman_volakis(material, *angles)
            assert_allclose(result.d, complex(row["eq70_re"], row["eq70_im"]), rtol=1e-5)
            errors_db.append(abs(20 * np.log10(abs(result.d / complex(row["d_re"], row["d_im"])))))
    (note,) = result.warnings
    assert f"{len(errors_db)} test cases" in note
    assert f"{np.median(errors_db):.1f} dB in the median and by up to {max(errors_db):.0f}" in note


@given(eps=st.floats(1.05, 40), angle_deg=st.floats(1, 40), fraction=st.floats(0.01, 0.99))
def test_the_trace_agrees_with_mirrored_vectors(eps, angle_deg, fraction):
    angle = radians(angle_deg)
    incidence = fraction * (np.pi - angle)
    along = np.exp(1j * angle)  # Points and directions are complex numbers x + jy.
    tangential = (np.exp(-1j * incidence) / along).real / np.sqrt(eps)
    point, heading = along, along * (tangential - 1j * np.sqrt(1 - tangential**2))
    trace = trace_rays(Material(eps), angle, incidence)
    path = 0
    for ray in trace.rays[1:]:
        down = -point.imag / heading.imag
        point, heading = point + down * heading, heading.conjugate()
        up = -(point / along).imag / (heading / along).imag
        point, path = point + up * heading, path + down + up
        assert_allclose([ray.down_path, ray.up_path, ray.path], [down, up, path], rtol=1e-6)
        assert_allclose(ray.radius, abs(point), rtol=1e-6)
        assert_allclose(np.sin(ray.ground_angle), heading.real, atol=1e-9)
        outside = np.sqrt(eps) * (heading / along).real
        assert ray.trapped == (outside >= 1)
        if not ray.trapped:
            assert_allclose(ray.boundary, np.pi - angle - np.arccos(outside), atol=1e-6)
        heading = along * (heading / along).conjugate()
    never_returns = heading.imag >= 0 or (heading.conjugate() / along).imag <= 0
    assert trace.rays[-1].trapped or never_returns


def test_the_rays_of_a_lossless_wedge_carry_off_all_the_power():
    first, *inner = trace_rays(Material(2.06), radians(2), radians(80)).rays
    emerged = sum(
        abs(ray.amplitude) ** 2 * ray.radius * np.cos(ray.exit_angle) / np.cos(first.face_angle)
        for ray in (first, *inner[:-1])
    )
    assert inner[-1].trapped
    assert emerged == pytest.approx(1, abs=1e-9)


def test_the_parts_add_up_to_the_total():
    trace = trace_rays(TEFLON, radians(5), radians(76))
    parts = ray_parts(trace, radians([10, 50]))
    assert list(parts) == ["ground", "ray 1", "ray 2", "ray 3", "ray 4"]
    assert_allclose(sum(parts.values()), herman_volakis(TEFLON, 5, 76, [10, 50]).d)


def test_a_wave_that_cannot_enter_is_totally_reflected():
    trace = trace_rays(Material(0.25), radians(10), radians(20))
    assert trace.entry_angle is None
    assert [abs(ray.amplitude) for ray in trace.rays] == pytest.approx([1])


def test_poles_are_masked_and_the_reports_range_is_named():
    result = herman_volakis(TEFLON, 20, 30, [109, 110, 150])
    assert result.d.mask.tolist() == [False, True, True]
    assert "beyond the range" in result.warnings[1]
    assert "pole" in result.warnings[2]


def test_what_the_report_leaves_out_is_refused():
    with pytest.raises(InputError, match="soft"):
        herman_volakis(TEFLON, 20, 30, polarization="soft")
    with pytest.raises(InputError, match="below 90°"):
        herman_volakis(TEFLON, 100, 30)
