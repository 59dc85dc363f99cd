import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from support.data import DATA, SCANS, csv_rows, measured
from support.synthetic import Bench, Sample, pieces
from tandelta.analysis import Fixture, Options, Result, Uncertainties, invert
from tandelta.analysis.readers import read_records
from tandelta.analysis.serialization import from_json, to_json
from tandelta.models import Guide, InputError

X, W = Bench(), Bench(guide="WR10", conductivity=2e7, distance=0.05)
X_BAND, W_BAND = [8.5e9, 10e9, 11.5e9], [94.75e9]
KRS5, PLASTIC = pieces(31.6, 0.017, 0.942e-3, 0.686e-3, 0.414e-3), pieces(4.0, 0.01, 7e-3, 11e-3)
TRUTH = {row["file"]: row for row in csv_rows(SCANS / "truth.csv")}


@cache
def from_file(name, assume="ordinary"):
    row = TRUTH[name]
    fixture = Fixture(Guide.named(row["guide"]), mount=row["mount"], walls=row["wall_S_per_m"])
    return invert(read_records(SCANS / name), fixture, Options(assume=assume))


def warns(result, text):
    return any(text in warning for warning in result.warnings)


def codes(result):
    return [each.code for each in result.findings]


def assert_covers(result, eps, tan_delta):
    assert abs(result.eps - eps) < 3 * result.u_eps
    assert abs(result.tan_delta - tan_delta) < 3 * result.u_tan_delta


@pytest.mark.parametrize("name", list(TRUTH)[:4])
def test_scan_files_with_no_hint(name):
    result, truth = from_file(name, "ideal"), TRUTH[name]
    assert result.eps == pytest.approx(truth["eps"], rel=1e-3)
    assert result.tan_delta == pytest.approx(truth["tan_delta"], rel=0.02, abs=6e-5)
    assert_covers(result, truth["eps"], truth["tan_delta"])
    assert not result.warnings
    assert from_json(Result, to_json(result)) == result


@pytest.mark.parametrize("span", [0.001, 0.01])
def test_close_frequencies_do_not_rule_out_a_high_permittivity(span):
    readings = W.scans(KRS5[:1], 94e9 * (1 + np.linspace(0, span, 6)))
    result = invert(readings, W.fixture())
    assert any(each.eps == pytest.approx(31.6, rel=0.01) for each in result.candidates)
    assert result.ambiguous or result.eps == pytest.approx(31.6, rel=0.01)
    assert invert(readings, W.fixture(), Options(eps_near=32)).eps == pytest.approx(31.6, rel=0.01)


def test_one_length_is_ambiguous_and_the_advice_decides_it():
    result = from_file("one-length.csv")
    assert result.ambiguous
    assert any(each.eps == pytest.approx(31.6, rel=1e-3) for each in result.candidates)
    advice = result.warnings[0].split()
    length, frequency = (float(advice[advice.index(word) + 1]) for word in ("length", "frequency"))
    for readings in (
        W.hand(pieces(31.6, 0.017, 0.942e-3, length * 1e-3), W_BAND),
        W.hand(KRS5[:1], [*W_BAND, frequency * 1e9]),
    ):
        assert invert(readings, W.fixture()).eps == pytest.approx(31.6, rel=1e-4)


def test_real_hand_readings():
    records = read_records(measured("slotted-wr90/sample-a.csv"))
    result = invert(records, Fixture(Guide.named("WR90"), mount="wafer"), Options(eps_near=3))
    assert 2.20 < result.eps < 2.40
    assert (result.tan_delta, result.loss) == (None, "unknown")
    assert warns(result, "tan δ is unknown")
    assert warns(result, "disagrees with the nominal frequency")
    assert warns(result, "null")


@pytest.mark.parametrize(
    ("bench", "samples", "frequencies"),
    [
        (X, pieces(1.02, 1e-4, 20e-3, 35e-3), X_BAND[:2]),
        (X, pieces(100.0, 1e-3, 2.3e-3, 3.7e-3), X_BAND[:2]),
        (X, pieces(10.0, 1.0, 2e-3, 3e-3), X_BAND[:1]),
        (X, pieces(20.0, 0.8, 30e-3, 40e-3), X_BAND[:2]),
        (
            replace(X, conductivity=math.inf, noise=0, floor=0),
            pieces(4.0, 0.0, 7e-3, 11e-3),
            [1e10],
        ),
        (Bench(guide="coax", mount="insert"), pieces(2.5, 5e-3, 30e-3, 47e-3), [3e9]),
        (replace(W, mount="insert", scale="toward-short"), KRS5, W_BAND),
        (replace(X, mount="insert"), [PLASTIC[0], replace(PLASTIC[0], backing=0.01)], X_BAND[:2]),
    ],
)
def test_the_range_of_materials_and_benches(bench, samples, frequencies):
    eps = samples[0].permittivity
    assert_covers(
        invert(bench.scans(samples, frequencies), bench.fixture()), eps.real, -eps.imag / eps.real
    )


def test_the_budget_sums_to_the_uncertainty_and_is_ranked():
    result = from_file("krs5.csv", "ideal")
    assert math.hypot(*(line.u_eps for line in result.budget)) == pytest.approx(result.u_eps)
    assert math.hypot(*(line.u_tan_delta for line in result.budget)) == pytest.approx(
        result.u_tan_delta
    )
    assert result.budget[0].source == "length"
    # The phase in a sample goes as its length times √ε′.
    assert result.points[0].u_eps == pytest.approx(2 * 31.6 * 2e-6 / 0.942e-3, rel=0.1)
    assert "gap-effect" in codes(result)


def test_a_length_error_is_common_to_all_frequencies():
    options = Options(
        eps_near=32, assume="ideal", uncertainties=Uncertainties(length=1e-6, position=5e-6)
    )
    one, many = (
        next(line for line in result.budget if line.source == "length")
        for band in (W_BAND, np.linspace(94.7e9, 94.8e9, 6).tolist())
        for result in [invert(W.hand(KRS5[:1], band), W.fixture(), options)]
    )
    assert many.u_eps == pytest.approx(one.u_eps, rel=0.02)


def test_monte_carlo_agrees_with_the_gum():
    result = invert(W.hand(KRS5, W_BAND), W.fixture(), Options(monte_carlo=1000))
    assert result.monte_carlo.u_eps == pytest.approx(result.u_eps, rel=0.08)
    assert result.monte_carlo.u_tan_delta == pytest.approx(result.u_tan_delta, rel=0.08)


def test_intervals_cover_errors_of_length():
    random, misses = np.random.default_rng(0), []
    options = Options(uncertainties=Uncertainties(length=3e-6), eps_max=35, assume="ideal")
    for _ in range(20):
        samples = [replace(s, true_length=s.length + 3e-6 * random.normal()) for s in KRS5]
        result = invert(W.hand(samples, W_BAND), W.fixture(), options)
        misses.append((result.eps - 31.6) / result.u_eps)
    assert 0.6 < np.sqrt(np.mean(np.square(misses))) < 1.4


def test_a_wall_correction_is_what_perfect_walls_would_change():
    readings, options = W.hand(KRS5[:1], W_BAND), Options(eps_near=32)
    lossy, perfect = (invert(readings, W.fixture(walls=w), options) for w in (2e7, "perfect"))
    (walls,) = (each for each in lossy.corrections if each.name == "wall loss")
    assert walls.tan_delta_change == pytest.approx(lossy.tan_delta - perfect.tan_delta, rel=0.15)
    assert lossy.classical[0].eps == pytest.approx(31.6, rel=1e-3)


@pytest.mark.parametrize("kind", ["scans", "hand"])
def test_walls_from_the_reference_short(kind):
    result = invert(getattr(W, kind)(KRS5, W_BAND), W.fixture(walls="measured", line_length=0.05))
    assert_covers(result, 31.6, 0.017)
    assert float(result.notes[-1].split()[-2]) == pytest.approx(2e7, rel=0.1)


def test_a_reference_with_no_vswr():
    short, *samples = W.hand(KRS5, W_BAND)
    readings = [replace(short, vswr=()), *samples]
    bound = invert(readings, W.fixture())
    assert bound.loss == "upper-bound"
    assert bound.tan_delta > 0.018
    exact = invert(readings, W.fixture(line_length=0.05))
    assert (exact.loss, exact.tan_delta) == ("measured", pytest.approx(0.017, rel=1e-3))
    with pytest.raises(InputError, match="reference short's VSWR"):
        invert(readings, W.fixture(walls="measured", line_length=0.05))


def test_loss_too_small_to_resolve():
    result = invert(
        W.hand(pieces(2.0, 1e-6, 3e-3, 4.4e-3), W_BAND), W.fixture(), Options(eps_near=2)
    )
    assert result.loss == "unresolved"
    assert warns(result, "walls lose more")


@pytest.mark.parametrize("seed", range(3))
def test_a_sample_in_the_null_gets_a_warning_and_a_wide_interval(seed):
    result = invert(X.scans(pieces(2.5, 0.01, 0.3e-3), [1e10], seed), X.fixture())
    assert warns(result, "null")
    assert result.u_eps > 1
    assert abs(result.eps - 2.5) < 3 * result.u_eps


def test_the_spacing_overrules_a_wrong_frequency():
    result = invert(replace(X, frequency_error=0.01).hand(PLASTIC, X_BAND), X.fixture())
    assert result.eps == pytest.approx(4, rel=1e-4)
    assert warns(result, "disagrees with the nominal frequency")
    with pytest.raises(InputError, match="Check the frequency, the guide"):
        invert(X.hand(PLASTIC, X_BAND), X.fixture(guide=Guide.named("WR75")))


def test_frequencies_outside_the_band():
    result = invert(X.hand(PLASTIC, [7e9, 13.5e9]), X.fixture())
    assert warns(result, "above the single-mode band")
    assert warns(result, "within 10 % of its cutoff")


@pytest.mark.parametrize(
    ("wrong", "right"),
    [({"scale": "toward-short"}, "scale=toward-source"), ({"mount": "insert"}, "mount=wafer")],
)
def test_a_wrong_fixture_is_named_with_what_would_fit(wrong, right):
    with pytest.raises(InputError, match=f"`{right}`: with that, ε′ = 31.6"):
        invert(W.hand(KRS5, [90e9, 94.75e9]), W.fixture(**wrong))


def test_a_wrong_fixture_is_doubted_where_few_readings_fit_it_by_luck():
    assert warns(invert(W.hand(KRS5, W_BAND), W.fixture(scale="toward-short")), "toward-source")


def test_a_short_that_stayed_behind_the_backing_is_noticed():
    bench, moved = replace(X, mount="insert"), replace(PLASTIC[0], backing=0.01, seating=-0.01)
    result = invert(bench.hand([PLASTIC[0], moved], X_BAND), bench.fixture())
    assert result.eps == pytest.approx(4, rel=1e-4)
    assert warns(result, "behind the backing")


def test_a_permittivity_above_the_search_is_refused():
    with pytest.raises(InputError, match=r"ε′ = 31\.6 fits .* Raise `eps_max`"):
        invert(W.hand(KRS5, W_BAND), W.fixture(), Options(eps_max=20))


def test_dispersion_is_reported_point_by_point():
    def material(frequency):
        return (4 + 0.4 * (frequency - 1e10) / 3e9) * (1 - 0.02j)

    samples = [replace(sample, permittivity=material) for sample in PLASTIC]
    result = invert(X.hand(samples, X_BAND), X.fixture(), Options(eps_max=30))
    assert result.dispersive
    assert warns(result, "One constant permittivity does not fit")
    for point in result.points:
        assert point.eps == pytest.approx(material(point.frequency).real, rel=1e-4)


def test_a_wrong_length_widens_the_result_and_is_named():
    samples = [*PLASTIC, Sample("s3", 5e-3, 4 - 0.04j, true_length=5.15e-3)]
    result = invert(X.hand(samples, X_BAND), X.fixture())
    assert_covers(result, 4, 0.01)
    assert warns(result, "length of 's3' is off by 0.1")


@pytest.mark.parametrize("typed", [12.46e-3, 14.16e-3, 1.146e-3])
def test_a_length_with_a_wrong_digit_is_found(typed):
    samples = [PLASTIC[0], Sample("s2", typed, 4 - 0.04j, true_length=11.46e-3)]
    result = invert(X.hand(samples, X_BAND), X.fixture())
    assert result.eps == pytest.approx(4, rel=1e-3)
    assert "length-mistyped" in codes(result)
    assert warns(result, "if it is 11.46 mm")


def test_pieces_of_nearly_one_rounded_length_leave_the_branch_open():
    bench, truth = Bench(guide="WR42", mount="insert"), 2.05 * (1 - 3e-4j)
    samples = [Sample("A", 18e-3, truth, 0, 18.03e-3), Sample("B", 18.1e-3, truth, 0, 18.07e-3)]
    result = invert(bench.hand(samples, [22e9], minima=2), bench.fixture())
    assert result.ambiguous
    assert any(each.eps == pytest.approx(2.05, rel=0.01) for each in result.candidates)


def test_a_hint_outweighs_a_lucky_fit_and_pieces_may_differ():
    samples = [Sample("A", 14.03e-3, 1.94 - 0.0085j), Sample("B", 13.872e-3, 1.98 - 0.0087j)]
    result = invert(
        W.hand(samples, W_BAND, minima=2), W.fixture(), Options(eps_near=2.05, eps_max=50)
    )
    assert result.eps == pytest.approx(1.96, abs=0.01)
    assert warns(result, "ε′ is 1.94 for 'A' and 1.98 for 'B'")
    assert not warns(result, "mount")


def test_a_vswr_out_by_ten_is_named():
    readings = X.hand(pieces(3.03, 0.011, 6.2e-3, 11.5e-3, 17.9e-3), [9.45e9])
    readings[2] = replace(readings[2], vswr=[each / 10 for each in readings[2].vswr])
    result = invert(readings, X.fixture())
    assert_covers(result, 3.03, 0.011)
    assert warns(result, "'s2' at 9.45 GHz is about ten times")


def test_a_width_out_by_ten_is_named():
    result = invert(DATA / "sheets" / "width-times-ten.csv", Fixture("WR90", mount="insert"))
    assert_covers(result, 3.03, 0.011)
    assert warns(result, "width of 'B' at 9.45 GHz is about ten times too large")


def test_a_sample_of_another_material_is_named():
    samples = [*pieces(4.0, 0.01, 7e-3, 11e-3, 5e-3), Sample("odd", 9e-3, 6 - 0.2j)]
    result = invert(X.hand(samples, X_BAND[:2]), X.fixture(), Options(eps_max=30))
    assert_covers(result, 4, 0.01)
    assert warns(result, "'odd' disagrees with the other samples")


def test_readings_that_cannot_be_inverted():
    short, sample = X.hand(PLASTIC[:1], [1e10])
    with pytest.raises(InputError, match="only the reference"):
        invert([short], X.fixture())
    with pytest.raises(InputError, match="has no length"):
        invert([short, replace(sample, load=replace(sample.load, length=None))], X.fixture())
