"""Dispersion laws, and several runs together. All the readings are synthetic."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.constants import epsilon_0

from support.dispersive import by_hand, debye, sweep
from tandelta.analysis import (
    Fixture,
    Options,
    Result,
    Uncertainties,
    invert,
    invert_together,
    predict,
)
from tandelta.analysis.estimation.dispersion import forms_of
from tandelta.analysis.serialization import from_json, to_json
from tandelta.models import InputError
from tandelta.models.dispersion import law_permittivity

WATER = debye(78.36, 5.2, 8.27e-12)  # Kaatze (1989), at 25 °C.
COAX, WR90 = (Fixture(guide, walls="perfect") for guide in ("coax", "WR90"))
WR10 = Fixture("WR10", walls="perfect", mount="wafer")


def cole_cole(f):
    return 4 + 26 / (1 + (2j * np.pi * f * 30e-12) ** 0.8)


def fitted(material, law, length=4e-3):
    readings = sweep(material, "coax", length, points=21)
    return invert(readings, COAX, Options(law=law, assume="ideal", eps_near=abs(material(9e9))))


def assert_within_uncertainty(law, **truth):
    for name, value in truth.items():
        found, u = law.parameters[name], law.parameters[f"u_{name}"]
        assert abs(found - value) < 2 * u < 0.5 * value, name


@pytest.fixture(scope="module")
def water():
    return invert(sweep(WATER, "coax", 3e-3, points=21), COAX, Options(law="debye"))


def test_each_law_meets_its_closed_forms():
    relaxing = {"eps_infinity": 2, "eps_static": 10, "tau_s": 1 / (2 * np.pi * 1e9)}
    assert law_permittivity(relaxing, [1e-3, 1e9, 1e21]) == pytest.approx([10, 6 - 4j, 2])
    peak = 6 - 4j * np.tan(0.7 * np.pi / 4)
    assert law_permittivity(relaxing | {"alpha": 0.3}, 1e9) == pytest.approx(peak)
    wide = law_permittivity({"eps_infinity": 4, "m": 0.1, "f1_hz": 1, "f2_hz": 1e18}, [1e9, 1e10])
    assert wide.imag == pytest.approx([-0.05 * np.pi] * 2)
    assert wide[0].real - wide[1].real == pytest.approx(0.1 * np.log(10))
    conducting = law_permittivity({"eps_infinity": 3, "conductivity_s_per_m": 1}, 1e9)
    assert conducting == pytest.approx(3 - 17.975j, rel=1e-4)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.floats(0.5, 4), st.floats(-0.1, 1.5), st.floats(-1, 1), st.floats(-1, 1))
def test_every_form_has_its_first_parameters_as_its_values_at_the_pivot(size, angle, one, two):
    for name in ("debye", "cole-cole", "djordjevic-sarkar", "conductive"):
        for form in forms_of(name, np.array([1e9, 5e9, 2e10]), magnetic=True):
            parameters = np.array([size, angle, 0.3, 0.1, one, two][: form.size])
            assert form.values(parameters, np.array([5e9]))[:, 0] == pytest.approx(parameters[:4])


def test_water_in_a_coaxial_cell(water):
    assert water.law.parameters["eps_static"] == pytest.approx(78.36, rel=0.01)
    assert water.law.parameters["tau_s"] == pytest.approx(8.27e-12, rel=0.03)
    assert (water.law.fits, water.dispersive) == (True, True)
    assert "law-gap" in [finding.code for finding in water.findings]
    assert from_json(Result, to_json(water)) == water


def test_noise_does_not_pass_for_a_gap_between_two_ports():
    cell = sweep(WATER, "coax", 10e-3, ports=2, noise=2e-3, seed=2)
    law = invert(cell, COAX, Options(law="debye")).law
    assert law.parameters["eps_static"] == pytest.approx(78.36, rel=0.01)


def test_predictions_follow_the_law_and_warn_beyond_the_band(water):
    inside, beyond = (predict(water, f, lambda material: material.eps) for f in (7e9, 30e9))
    assert (inside.value, inside.warnings) == (pytest.approx(WATER(7e9).real, rel=0.01), ())
    assert beyond.value == pytest.approx(WATER(30e9).real, rel=0.05)
    assert "outside the measured band" in beyond.warnings[0]
    # Far below the relaxation, ε′ is εs.
    static = predict(water, 1e6, lambda material: material.eps)[()]
    assert static.u == pytest.approx(water.law.parameters["u_eps_static"], rel=1e-3)


@pytest.mark.parametrize(
    ("law", "material", "truth"),
    [
        ("cole-cole", cole_cole, {"eps_static": 30, "tau_s": 30e-12, "alpha": 0.2}),
        (
            "djordjevic-sarkar",
            lambda f: 4 + 0.2 * np.log((1e10 + 1j * f) / (1e3 + 1j * f)),
            {"eps_infinity": 4, "m": 0.2, "f2_hz": 1e10},
        ),
        (
            "conductive",
            lambda f: 11.7 - 1j / (2 * np.pi * f * epsilon_0),
            {"eps_infinity": 11.7, "conductivity_s_per_m": 1},
        ),
    ],
)
def test_the_other_laws_give_back_their_parameters(law, material, truth):
    assert_within_uncertainty(fitted(material, law, 12e-3).law, **truth)


def test_a_law_that_does_not_fit_says_so_and_leaves_predictions_to_the_points():
    result = fitted(cole_cole, "debye")
    assert not result.law.fits
    assert "law-misfit" in [finding.code for finding in result.findings]
    loss = predict(result, 18e9, lambda material: material.tan_delta).value
    assert loss == pytest.approx(-cole_cole(18e9).imag / cole_cole(18e9).real, rel=0.02)


def test_a_law_that_the_band_cannot_fix_still_holds_within_it():
    result = invert(
        sweep(lambda f: 2.05 - 4e-4j + 0 * f, "WR90", 0.017), WR90, Options(law="debye")
    )
    assert "law-undetermined" in [finding.code for finding in result.findings]
    eps = predict(result, 10e9, lambda material: material.eps)[()]
    assert abs(eps.value - 2.05) < eps.u < 0.02


def test_one_frequency_is_too_few_for_a_relaxation():
    with pytest.raises(InputError, match="two frequencies"):
        invert(by_hand(cole_cole, "WR10", [1e-3], points=1), WR10, Options(law="debye"))


def test_two_guides_and_two_methods_give_back_one_debye_material():
    material = debye(5.4, 4.4, 17.4e-12)
    runs = [
        (sweep(material, "WR90", 9.1e-3, points=21), WR90),
        (by_hand(material, "WR10", [1.8e-3, 2.5e-3]), WR10),
    ]
    law = invert_together(runs, Options(law="debye")).law
    assert_within_uncertainty(law, eps_static=5.4, eps_infinity=4.4, tau_s=17.4e-12)


def test_a_piece_measured_twice_has_one_error_of_length_and_two_pieces_have_two():
    def from_length(*lengths):
        plastic = lambda f: 2.5 - 0.01j + 0 * f  # noqa: E731
        own = Uncertainties(length=1e-6)
        runs = [(sweep(plastic, "WR90", x, points=11), WR90, own) for x in lengths]
        result = invert_together(runs, Options(eps_near=2.5, assume="ideal"))
        return {line.source: line.u_eps for line in result.budget}

    once, twice, two = from_length(0.02), from_length(0.02, 0.02), from_length(0.02, 0.02001)
    assert twice["length"] == pytest.approx(once["length"], rel=0.15)
    assert two["length"] == pytest.approx(twice["length"] / np.sqrt(2), rel=0.1)


def test_a_bad_run_is_named():
    good = (sweep(cole_cole, "WR90", 4e-3), WR90)
    with pytest.raises(InputError, match=r"Run 2: .*`mount`"):
        invert_together([good, (by_hand(cole_cole, "WR90", [4e-3]), WR90)])
    with pytest.raises(InputError, match="`runs`"):
        invert_together(good)
