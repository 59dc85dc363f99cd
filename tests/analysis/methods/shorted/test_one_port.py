from dataclasses import replace

import numpy as np
import pytest

from support.synthetic import Bench, Sample, pieces
from tandelta.analysis import Options, Uncertainties, invert

X, COAX = Bench(), Bench(guide="coax")
(SAMPLE,) = pieces(4.0, 0.01, 11e-3)


def band(points):
    return np.linspace(8.2e9, 12.4e9, points)


def disturbed(sweep, noise=1e-3, ripple=0.0, seed=0):
    random, frequency = np.random.default_rng(seed), sweep.frequency
    error = noise * (random.normal(size=(len(frequency), 2)) @ [1, 1j])
    error += ripple * np.exp(2j * np.pi * (random.random() - frequency * random.uniform(0, 2e-9)))
    return replace(sweep, s=sweep.s + error[:, None, None])


def test_one_sweep_chooses_its_branch():
    sweep = disturbed(X.sweep(replace(SAMPLE, backing=4e-3), band(1601), offset=0.05))
    result = invert([sweep], X.fixture())
    assert (result.method, len(result.points), result.warnings) == ("one-port", 1601, ())
    assert result.eps == pytest.approx(4, rel=2e-4)
    assert result.tan_delta == pytest.approx(0.01, rel=0.01)


def test_calibration_errors_do_not_average_down():
    few, many = (invert([X.sweep(SAMPLE, band(n))], X.fixture()) for n in (101, 1601))
    assert many.u_tan_delta == pytest.approx(few.u_tan_delta, rel=0.05)


def test_intervals_cover_a_ripple_of_calibration():
    for seed in range(5):
        sweep = disturbed(X.sweep(SAMPLE, band(201)), ripple=0.007, seed=seed)
        result = invert([sweep], X.fixture())
        assert not result.dispersive
        assert abs(result.eps - 4) < 2.5 * result.u_eps
        assert abs(result.tan_delta - 0.01) < 2.5 * result.u_tan_delta


def test_the_uncertainty_of_the_file_is_used_unless_one_is_given():
    plain = X.sweep(SAMPLE, band(51))
    stated = replace(plain, u_s=np.full(plain.s.shape, 0.02))
    options = Options(uncertainties=Uncertainties(s=0.005))

    def calibration(sweep, options=None):
        budget = invert([sweep], X.fixture(), options).budget
        return next(line.u_tan_delta for line in budget if line.source == "calibration")

    finer = replace(stated, u_s=stated.u_s / 2)
    assert calibration(stated) == pytest.approx(2 * calibration(finer), rel=0.1)
    assert calibration(stated, options) == pytest.approx(calibration(plain, options))


def test_a_long_coaxial_sample_from_near_dc():
    (sample,) = pieces(2.53, 7e-4, 0.15)
    result = invert([disturbed(COAX.sweep(sample, np.linspace(3e5, 8.5e9, 401)))], COAX.fixture())
    assert result.eps == pytest.approx(2.53, rel=1e-4)
    assert result.points[0].ill_conditioned


def test_a_debye_material_point_by_point():
    def debye(frequency):
        return 3 + 7 / (1 + 1j * frequency / 5e9)

    result = invert([X.sweep(Sample("d", 5e-3, debye), band(201))], X.fixture())
    assert result.dispersive
    found = [point.eps * (1 - 1j * point.tan_delta) for point in result.points]
    assert found == pytest.approx(debye(band(201)), rel=1e-3)


def test_gain_is_flagged():
    sweep = X.sweep(pieces(4.0, 1e-4, 11e-3)[0], band(51))
    result = invert([replace(sweep, s=1.04 * sweep.s)], X.fixture(), Options(eps_near=4))
    assert "not passive" in result.warnings[0]


def test_six_sweeps_of_one_piece_are_no_surer_than_its_length():
    options = Options(uncertainties=Uncertainties(length=1e-4), assume="ideal")
    sweeps = [disturbed(X.sweep(SAMPLE, np.array([10e9, 10.01e9])), seed=seed) for seed in range(6)]
    one, six = (invert(x, X.fixture(), replace(options, eps_near=4)) for x in (sweeps[:1], sweeps))
    assert six.u_eps == pytest.approx(one.u_eps, rel=0.05)


def test_water_has_a_measured_loss_and_usable_points():
    def water(frequency):
        return 5.2 + 73.2 / (1 + 1j * frequency / 19.2e9)

    sweep = COAX.sweep(Sample("water", 5e-3, water), np.linspace(0.5e9, 8e9, 61))
    result = invert([disturbed(sweep)], COAX.fixture())
    assert (result.loss, result.dispersive) == ("measured", True)
    assert np.mean([point.ill_conditioned for point in result.points]) < 0.3
    assert result.points[30].eps == pytest.approx(water(4.25e9).real, rel=0.01)


def test_monte_carlo_agrees_with_the_budget():
    result = invert([X.sweep(SAMPLE, band(101))], X.fixture(), Options(monte_carlo=300))
    assert result.monte_carlo.u_eps == pytest.approx(result.u_eps, rel=0.12)
    assert result.monte_carlo.u_tan_delta == pytest.approx(result.u_tan_delta, rel=0.12)


def test_an_offset_wrong_by_millimetres_is_named():
    sweep = replace(X.sweep(SAMPLE, band(61), offset=0.02), offsets=(0.017,))
    result = invert([disturbed(sweep)], X.fixture())
    assert abs(result.eps - 4) < 2 * result.u_eps
    assert "about 3 mm too little" in "".join(result.warnings)


def test_the_other_time_convention_is_recognised():
    sweep = X.sweep(SAMPLE, band(41), offset=0.02)
    result = invert([replace(sweep, s=sweep.s.conj())], X.fixture(), Options(eps_max=20))
    assert "phases-reversed" in [each.code for each in result.findings]
    assert (result.eps, result.tan_delta) == pytest.approx((4, 0.01), rel=0.01)
