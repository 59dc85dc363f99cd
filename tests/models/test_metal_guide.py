import numpy as np
import pytest
import skrf

from tandelta.models import Guide, InputError, Material, published_material


def test_wr90_has_its_textbook_cutoff_wavelength_and_loss():
    guide = Guide.named("WR90")
    assert guide.cutoff_frequency == pytest.approx(6.557e9, rel=1e-4)
    assert guide.wavelength(10e9) == pytest.approx(39.71e-3, rel=1e-3)
    assert guide.loss_db_per_m(10e9, 5.8e7) == pytest.approx(0.108, rel=0.01)


@pytest.mark.parametrize("permittivity", [1, 2.06 - 0.001j, 31.7 - 0.5j])
def test_gamma_agrees_with_scikit_rf(permittivity):
    guide, band = Guide.named("WR10"), skrf.Frequency(75, 110, 8, "GHz")
    peer = skrf.media.RectangularWaveguide(
        band, a=guide.width, b=guide.height, ep_r=permittivity, rho=1 / 2e7, model="lomakin"
    ).gamma
    gamma = guide.gamma(band.f, permittivity, conductivity=2e7)
    np.testing.assert_allclose(gamma.real, peer.real, rtol=2e-3)
    np.testing.assert_allclose(gamma.imag, peer.imag, rtol=1e-5)


def test_gamma_stays_a_forward_wave_as_the_loss_passes_through_zero():
    gamma = Guide().gamma(1e10, 4 + np.array([-1e-6j, 0, 1e-6j]))
    np.testing.assert_allclose(gamma.imag, 2 * 2 * np.pi * 1e10 / 299792458)


@pytest.mark.parametrize(("frequency", "name"), [(10e9, "WR90"), (94e9, "WR10"), (35e9, "WR28")])
def test_the_standard_guide_for_a_frequency(frequency, name):
    assert Guide.standard_for(frequency).name == name


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: Guide.named("WR11"), "Unknown guide"),
        (lambda: Guide(1e-3, 2e-3), "broad wall first"),
        (lambda: Guide.named("WR10").wavelength(50e9), "below the cutoff"),
        (lambda: Material(2, -0.1), "gain"),
        (lambda: Material(float("nan")), "finite"),
        (lambda: published_material("KRS7"), "Did you mean"),
    ],
)
def test_bad_input_names_its_cause(attempt, cause):
    with pytest.raises(InputError, match=cause):
        attempt()


def test_published_materials_are_the_means_of_table_i():
    entry = published_material("krs5")
    assert entry.material.eps == pytest.approx(np.mean([31.7, 31.9, 31.1, 31.5]))
    assert entry.material.tan_delta == pytest.approx(np.mean([0.017, 0.017, 0.019, 0.016]))
    assert (entry.frequency, "Schweig" in entry.source) == (94.75e9, True)
