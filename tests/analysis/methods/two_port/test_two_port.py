"""Synthetic sweeps made with scikit-rf."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from support.networks import holder, noisy, sweep
from tandelta.analysis import Fixture, NetworkSweep, Options, Result, Uncertainties, invert
from tandelta.analysis.serialization import from_json, to_json
from tandelta.models import Guide, InputError
from tandelta.models.air_gap import gap_scattering

WR90, COAX = Guide.named("WR90"), Guide()
X_BAND, WIDE = np.linspace(8.2e9, 12.4e9, 36), np.linspace(0.1e9, 18e9, 36)
NARROW = np.linspace(10e9, 10.02e9, 21)
ALUMINA, TEFLON = 9.8 * (1 - 1e-4j), 2.05 * (1 - 2e-4j)


def debye(frequency, static, optical, relaxation):
    return optical + (static - optical) / (1 + 1j * frequency / relaxation)


def solved(*records, guide=WR90, **options):
    return invert(records, Fixture(guide, walls="perfect"), Options(**options))


def per_point(result, name="eps", tangent="tan_delta"):
    return np.array([getattr(p, name) * (1 - 1j * getattr(p, tangent)) for p in result.points])


def said(result):
    return " ".join(result.warnings + result.notes)


def codes(result):
    return {finding.code for finding in result.findings}


def assert_material(result, eps, rel=1e-3):
    assert result.eps * (1 - 1j * result.tan_delta) == pytest.approx(eps, rel=rel)


@pytest.mark.parametrize(
    ("guide", "frequency", "eps", "length"),
    [
        pytest.param(WR90, X_BAND, TEFLON, 0.15, id="many resonances"),
        pytest.param(WR90, X_BAND, 90 - 0.09j, 0.02, id="high permittivity"),
        pytest.param(WR90, X_BAND, 4.4 - 0.1j, 0.8e-3, id="thin"),
        pytest.param(WR90, X_BAND, 1.0, 0.05, id="air"),
        pytest.param(WR90, X_BAND, 12 - 6j, 0.01, id="lossy"),
        pytest.param(WR90, NARROW, TEFLON, 0.1, id="narrow band"),
        pytest.param(COAX, WIDE[::5], ALUMINA, 0.15, id="steps of several turns"),
        pytest.param(WR90, 10e9, ALUMINA, 0.03, id="one frequency"),
    ],
)
def test_finds_the_branch_with_no_guess(guide, frequency, eps, length):
    noise = 1e-3
    result = solved(sweep(guide, frequency, eps, length, (0.02, 0.01), noise=noise), guide=guide)
    assert_material(result, eps, rel=noise)
    assert per_point(result) == pytest.approx(eps, rel=10 * noise)
    assert (len(result.candidates), result.dispersive, result.warnings) == (1, False, ())


@pytest.mark.parametrize(("guide", "frequency"), [(WR90, X_BAND), (COAX, WIDE[::5])])
def test_exact_readings_give_the_exact_material(guide, frequency):
    result = solved(sweep(guide, frequency, ALUMINA, 0.15, (0.02, 0.01), noise=0), guide=guide)
    assert_material(result, ALUMINA, rel=1e-7)
    assert per_point(result) == pytest.approx(ALUMINA, rel=1e-6)


@settings(max_examples=5)
@example(eps=92.0, tan_delta=0.0, length=0.015625)
@example(eps=92.0, tan_delta=0.125, length=0.015625)
@given(eps=st.floats(1.2, 95), tan_delta=st.floats(0, 0.2), length=st.floats(1e-3, 0.03))
def test_any_dielectric_lies_within_its_uncertainty(eps, tan_delta, length):
    result = solved(sweep(COAX, WIDE, eps * (1 - 1j * tan_delta), length), guide=COAX)
    assert abs(result.eps - eps) < 2 * result.u_eps
    assert abs(result.tan_delta - tan_delta) < 2 * result.u_tan_delta


@pytest.mark.parametrize(
    ("guide", "frequency", "eps", "length"),
    [
        (WR90, X_BAND, debye(X_BAND, 12, 4, 10e9), 0.01),
        (COAX, WIDE, debye(WIDE, 25, 4.3, 1e9), 0.03),
        (COAX, WIDE, debye(WIDE, 80, 5, 17e9), 0.01),
        (WR90, X_BAND, np.linspace(5, 4, 36) * (1 - 0.01j), 0.04),
    ],
)
def test_follows_dispersion(guide, frequency, eps, length):
    result = solved(sweep(guide, frequency, eps, length, noise=1e-4), guide=guide)
    error = abs(per_point(result) - eps)
    assert np.median(error / abs(eps)) < 1e-3
    assert (error < 4 * np.array([point.u_eps for point in result.points])).all()
    assert result.dispersive
    assert "One constant permittivity does not fit" in said(result)


def test_an_opaque_sample_rests_on_its_reflection():
    result = solved(sweep(WR90, np.linspace(8.2e9, 12.4e9, 401), 20 - 15j, 0.03, seed=3))
    assert_material(result, 20 - 15j, rel=0.003)
    assert result.u_eps > 0.5
    assert "opaque at 401" in said(result)


@pytest.mark.parametrize(
    ("guide", "frequency", "eps", "mu", "length"),
    [
        (WR90, X_BAND, 12 - 3j, 2 - 1j, 0.01),
        (WR90, X_BAND, 2 - 0.01j, 6 - 1j, 0.005),
        (COAX, WIDE[4:], 12 - 0.3j, debye(WIDE[4:], 6, 1, 2e9), 0.005),
        (WR90, X_BAND, 13 - 0.1j, 1 + 0.3 / (1 - (X_BAND / 1e10) ** 2 + 1.5e-11j * X_BAND), 0.003),
    ],
)
def test_magnetic_samples(guide, frequency, eps, mu, length):
    record = sweep(guide, frequency, eps, length, (0.012, 0.008), mu=mu, noise=1e-4)
    record = replace(record, offsets=(0.01, 0.01))
    result = solved(record, guide=guide, magnetic=True)
    assert per_point(result) == pytest.approx(eps, rel=0.005)
    assert per_point(result, "mu", "mu_tan_delta") == pytest.approx(mu, rel=0.005)
    assert np.sqrt(np.diag(result.covariance))[[0, 2]] == pytest.approx((result.u_eps, result.u_mu))
    assert "looks-magnetic" in codes(solved(record, guide=guide))


def test_a_mu_that_was_not_asked_for_is_one_branch():
    record = sweep(
        WR90, np.linspace(8.2e9, 12.4e9, 106), 12 - 1.2j, 3e-3, mu=1.8 - 0.7j, noise=1e-4
    )
    result = invert([record], Fixture(WR90))
    assert (result.eps, result.mu) == pytest.approx((12, 1.8), rel=0.002)
    assert "looks-magnetic" in codes(result)


def test_half_wave_resonances_are_flagged_for_mu():
    result = solved(sweep(WR90, X_BAND, 5 - 0.005j, 0.04, mu=2.0), magnetic=True)
    flagged = np.array([point.ill_conditioned for point in result.points])
    off_resonance = abs(np.sin(WR90.gamma(X_BAND, 10).imag * 0.04))
    assert flagged[off_resonance < 0.1].all()
    assert not flagged[off_resonance > 0.3].any()
    assert (result.eps, result.mu) == pytest.approx((5, 2), rel=1e-3)


def test_one_frequency_leaves_a_magnetic_sample_ambiguous():
    record = sweep(WR90, 10e9, 5 - 0.01j, 0.01, mu=2 - 0.01j, noise=0)
    result = solved(record, magnetic=True, eps_max=20)
    assert result.ambiguous
    assert max(candidate.eps for candidate in result.candidates) < 20
    assert "To decide" in result.warnings[0]
    assert solved(record, magnetic=True, eps_near=5.5).eps == pytest.approx(5)
    assert solved(record, magnetic=True, eps_max=6).eps == pytest.approx(5)


@pytest.mark.parametrize(
    ("frequency", "true", "stated", "note"),
    [
        (X_BAND, (0.08, 0.02), (0.05, 0.05), "30 mm nearer port 2"),
        (X_BAND, (-1e-3, 0.0), (0.0, -1e-3), "1 mm nearer port 1"),
        (NARROW, (0.06, 0.04), (0.05, 0.05), "quarter waves"),
    ],
)
def test_only_the_sum_of_the_offsets_matters(frequency, true, stated, note):
    result = solved(replace(sweep(WR90, frequency, ALUMINA, 0.01, true), offsets=stated))
    assert_material(result, ALUMINA)
    assert note in said(result)


def test_the_empty_holder_replaces_the_offsets():
    record = sweep(WR90, X_BAND, ALUMINA, 0.01, (0.07, 0.03))
    empty = NetworkSweep("air", WIDE[17:24], holder(WR90, WIDE[17:24], 1, 0.11), empty=True)
    result = solved(replace(record, offsets=None), empty)
    assert_material(result, ALUMINA)
    assert "110 mm long" in said(result)
    assert "too little: 70 mm and 30 mm fit" in said(
        solved(replace(record, offsets=(0.07, 0.0295)))
    )
    with pytest.raises(InputError, match="does not look like an empty"):
        solved(record, replace(record, empty=True))


@pytest.mark.parametrize("driven", [[1, 0], [0, 1]])
def test_one_direction_only_and_a_wrong_position(driven):
    record = sweep(WR90, X_BAND, ALUMINA, 0.01, (0.052, 0.028))
    result = solved(replace(record, s=record.s * driven, offsets=(0.05, 0.03)))
    assert_material(result, ALUMINA)
    assert "2 mm nearer port 2" in said(result)
    assert "sample position" in [line.source for line in result.budget]


@pytest.mark.parametrize("mu", [1.0, 2 - 1j])
def test_the_opposite_time_convention(mu):
    record = sweep(WR90, X_BAND, 12 - 0.3j, 0.003, (0.02, 0.01), mu=mu)
    result = solved(replace(record, s=record.s.conj()), magnetic=mu != 1)
    assert_material(result, 12 - 0.3j)
    assert "time convention" in result.warnings[0]


@pytest.mark.parametrize(
    ("factor", "warning"),
    [(1.05, "not passive"), ([[1, 0.7], [1, 1]], "S21 and S12"), ([[1, 1], [1, 0.7]], "unequally")],
)
def test_warns_of_readings_that_no_uniform_sample_gives(factor, warning):
    record = sweep(WR90, X_BAND, ALUMINA, 0.002)
    assert warning in said(solved(replace(record, s=record.s * factor)))


def test_glitches_and_disorder_do_no_harm():
    record = sweep(WR90, X_BAND, ALUMINA, 0.05)
    s, order = record.s.copy(), np.random.default_rng(0).permutation(len(X_BAND))
    s[[14, -1]] = [[0.3, 0.5j], [0.5j, 0.2]]
    result = solved(replace(record, frequency=X_BAND[order], s=s[order]), assume="ideal")
    assert_material(result, ALUMINA, rel=1e-4)
    assert [i for i, point in enumerate(result.points) if point.ill_conditioned] == [14, 35]


def test_several_samples_are_joined_and_their_scatter_counts():
    first = sweep(WR90, X_BAND, ALUMINA, 0.01)
    alike, other = (sweep(WR90, X_BAND[::2], ALUMINA * k, 0.023, seed=1) for k in (1, 1.03))
    joined = solved(first, alike)
    assert len(joined.points) == 54
    assert joined.u_eps < solved(first).u_eps
    scattered = solved(first, other)
    assert scattered.u_eps == pytest.approx(0.015 * 9.8, rel=0.2)
    assert "pieces-differ" in codes(scattered)
    assert not scattered.dispersive


def test_wall_loss_is_removed():
    record = sweep(WR90, X_BAND, TEFLON, 0.1, (0.03, 0.03), noise=0, conductivity=1.4e6)
    result = invert([record], Fixture(WR90, walls=1.4e6))
    assert result.tan_delta == pytest.approx(2e-4, rel=0.01)
    (walls,) = result.corrections
    assert result.tan_delta - walls.tan_delta_change == pytest.approx(
        solved(record).tan_delta, rel=0.03
    )
    assert "walls lose more" in said(result)


def test_air_gap_models():
    frequency, gap = X_BAND[::3], 1e-4
    s = np.stack(gap_scattering(WR90, frequency, ALUMINA, 7.3e-3, gap), -1)[:, [[0, 1], [1, 0]]]
    record, fixture = NetworkSweep("s", frequency, s, length=7.3e-3), Fixture(WR90, walls="perfect")
    result = invert([record], replace(fixture, gap=gap))
    assert per_point(result) == pytest.approx(ALUMINA, rel=1e-5)
    assert result.corrections[0].eps_change > 0.2
    filled = sweep(WR90, frequency, 9.0, 7.3e-3, noise=0)
    capacitor = invert([filled], replace(fixture, gap=gap, gap_model="capacitor"))
    # Eq. 27 of Schweig (1982).
    assert capacitor.eps == pytest.approx(9 * (WR90.height - gap) / (WR90.height - 9 * gap))
    assert "outside its range" in said(capacitor)


def test_noise_averages_down_but_calibration_does_not():
    budgets = []
    for count in (36, 576):
        result = solved(sweep(WR90, np.linspace(8.2e9, 12.4e9, count), 4.4 - 0.1j, 2e-3))
        budgets.append({line.source: line.u_eps for line in result.budget})
        assert np.hypot.reduce(list(budgets[-1].values())) == pytest.approx(result.u_eps)
    few, many = budgets
    assert few["noise"] / many["noise"] == pytest.approx(4, rel=0.25)
    assert few["calibration"] == pytest.approx(many["calibration"], rel=0.01)


def test_the_noise_in_the_budget_is_the_scatter_of_repeats():
    exact = Uncertainties(s=0, length=0, offset=0, frequency=0)
    s = holder(COAX, WIDE, 4.4 - 0.1j, 0.01)
    records = [NetworkSweep("s", WIDE, noisy(s, 2e-3, seed), length=0.01) for seed in range(8)]
    results = [solved(r, guide=COAX, uncertainties=exact, assume="ideal") for r in records]
    pulls = [(p.eps - 4.4) / p.u_eps for result in results for p in result.points]
    assert np.std(pulls) == pytest.approx(1, abs=0.1)
    assert np.std([(r.eps - 4.4) / r.u_eps for r in results]) == pytest.approx(1, abs=0.4)


def test_monte_carlo_agrees_and_the_result_survives_json():
    result = invert(
        [sweep(WR90, X_BAND[::4], 4.4 - 0.1j, 2e-3, (0.02, 0.02))],
        Fixture(WR90, mount="wafer"),
        Options(monte_carlo=200),
    )
    assert result.monte_carlo.u_eps == pytest.approx(result.u_eps, rel=0.15)
    assert result.monte_carlo.u_tan_delta == pytest.approx(result.u_tan_delta, rel=0.15)
    assert "no use for `mount`" in said(result)
    assert from_json(Result, json.loads(json.dumps(to_json(result), allow_nan=False))) == result


@pytest.mark.parametrize(
    ("record", "options", "message"),
    [
        (sweep(WR90, X_BAND, 150, 0.01), {}, "Raise `eps_max`"),
        (sweep(WR90, X_BAND, 20 - 10j, 0.03, mu=2 - 2j), {"magnetic": True}, "thinner sample"),
        (replace(sweep(WR90, X_BAND, 4, 0.01), length=10.0), {}, "length's unit"),
        (NetworkSweep("s", X_BAND, np.zeros((36, 2, 2)), length=0.01), {}, "S11 and S21"),
    ],
)
def test_refuses(record, options, message):
    with pytest.raises(InputError, match=message):
        solved(record, **options)
