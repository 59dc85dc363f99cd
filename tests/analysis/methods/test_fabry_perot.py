"""Synthetic power readings made with scikit-rf."""

from dataclasses import replace

import numpy as np
import pytest

from support import benches
from support.cli import tandelta_json
from support.networks import powers
from tandelta.analysis import Fixture, Options, PowerReadings, invert
from tandelta.models import Guide, InputError
from tandelta.models.air_gap import gap_scattering

WR10 = Guide.named("WR10")
KRS5 = 31.7 * (1 - 0.017j)
WAFERS, W_BAND = np.linspace(0.3e-3, 1.2e-3, 15), np.linspace(75e9, 110e9, 36)


def solved(*records, **options):
    return invert(
        records, Fixture(WR10, walls="perfect"), Options(**{"assume": "ideal", **options})
    )


def assert_krs5(result):
    assert abs(result.eps - 31.7) < 2 * result.u_eps < 0.4
    assert abs(result.tan_delta - 0.017) < 2 * result.u_tan_delta < 0.004


@pytest.mark.parametrize("wave", ["transmitted", "reflected"])
@pytest.mark.parametrize(("frequency", "lengths"), [(94.75e9, WAFERS), (W_BAND, [0.942e-3])])
def test_krs5_within_its_uncertainty(wave, frequency, lengths):
    result = invert(
        [powers(WR10, frequency, KRS5, lengths, wave, conductivity=5.8e7)],
        Fixture(WR10),
        Options(assume="ideal"),
    )
    assert_krs5(result)
    assert (len(result.candidates), result.dispersive, result.warnings) == (1, False, ())
    assert all(abs(point.eps - 31.7) < 3 * point.u_eps for point in result.points)


def test_noiseless_readings_from_a_table(tmp_path):
    waves = [powers(WR10, 94.75e9, KRS5, WAFERS, w, noise=0) for w in ("transmitted", "reflected")]
    rows = [
        f"a,{d * 1e3},94.75,{t},{r}"
        for d, t, r in zip(WAFERS, *(w.power for w in waves), strict=True)
    ]
    path = tmp_path / "powers.csv"
    path.write_text("\n".join(["sample,length_mm,frequency_GHz,transmitted,reflected", *rows]))
    result = tandelta_json("invert", path, "--guide", "WR10", "--walls", "perfect")
    assert (result["eps"], result["tan_delta"]) == pytest.approx((31.7, 0.017), rel=1e-6)


def test_wrong_lengths_and_scale_stay_within_the_budget_and_monte_carlo_agrees():
    record = powers(WR10, 94.75e9, KRS5, WAFERS + np.random.default_rng(1).normal(0, 2e-6, 15))
    result = solved(replace(record, length=WAFERS, power=record.power * 1.01), monte_carlo=100)
    assert_krs5(result)
    assert result.budget[0].source == "sample length"
    assert result.monte_carlo.u_eps == pytest.approx(result.u_eps, rel=0.2)
    assert result.monte_carlo.u_tan_delta == pytest.approx(result.u_tan_delta, rel=0.2)


def test_three_wafers_in_step_leave_several_branches():
    record = powers(WR10, 94.75e9, KRS5, [0.414e-3, 0.828e-3, 1.242e-3])
    result = solved(record, assume="ordinary")
    assert result.ambiguous
    assert "To decide" in result.warnings[0]
    assert solved(record, eps_near=33).eps == pytest.approx(31.7, rel=0.01)


def test_dispersion_shows_in_the_points():
    result = solved(powers(WR10, W_BAND, KRS5 * np.linspace(1.01, 0.99, 36), [0.5e-3, 2e-3]))
    assert result.dispersive
    assert result.points[0].eps > 31.85 > 31.55 > result.points[-1].eps


def test_air_gap():
    eps, gap, lengths = 9.8 - 0.05j, 10e-6, WAFERS[::2]
    power = abs(gap_scattering(WR10, 94e9, eps, lengths, gap)[1]) ** 2
    record = PowerReadings("s", "transmitted", lengths, np.full(8, 94e9), power)
    result = invert([record], Fixture(WR10, walls="perfect", gap=gap), Options(eps_near=10))
    assert result.eps * (1 - 1j * result.tan_delta) == pytest.approx(eps, rel=1e-5)


def test_there_is_no_answer_when_nothing_fits():
    record = powers(WR10, W_BAND, KRS5, [0.942e-3])
    with pytest.raises(InputError, match="No permittivity"):
        solved(replace(record, power=np.random.default_rng(0).permutation(record.power)))


def test_powers_in_the_wrong_order_are_not_trusted():
    (record,), fixture, _ = benches.fabry_perot(8)
    shuffled = replace(record, power=np.random.default_rng(8).permutation(record.power))
    assert "may be luck" in " ".join(invert([shuffled], fixture).warnings)


def test_the_ripple_of_a_poor_source_is_not_taken_for_unrelated_readings():
    records, fixture, truth = benches.fabry_perot(23)
    result = invert(records, fixture)
    assert abs(result.eps - truth.eps) < 2 * result.u_eps
    assert not result.warnings


def test_refuses():
    record = powers(WR10, 94.75e9, KRS5, WAFERS)
    with pytest.raises(InputError, match="fraction of the incident"):
        solved(replace(record, power=record.power * 100))
    with pytest.raises(InputError, match="three or more"):
        solved(powers(WR10, 94.75e9, KRS5, WAFERS[:2]))
    with pytest.raises(InputError, match="Raise `eps_max`"):
        solved(record, eps_max=20)
