"""Readings that no material explains, or explains only by coincidence."""

from dataclasses import replace

import numpy as np
import pytest

from support.data import measured
from support.synthetic import Bench, Sample, pieces
from tandelta.analysis import Fixture, HandReadings, Load, Options, Uncertainties, invert
from tandelta.analysis.readers import read_records
from tandelta.analysis.standing_wave import reflections
from tandelta.models import Guide, InputError

WR90 = Guide.named("WR90")
INSERT = Fixture(WR90, mount="insert")


def load(name, length, minima, *vswr):
    where = Load(sample=name, frequency=9.375e9, length=length)
    return HandReadings(where, tuple(1e-3 * each for each in minima), vswr)


# Synthetic inserts: ε′ = 4.3 with tan δ = 0.02, and ε′ = 140.
SHORT = load("short", None, (74.74, 97.11))
NYLON = [SHORT, load("P0", 5e-3, (85.37, 107.74), 25.4), load("P1", 12e-3, (77.67, 100.04), 7.8)]
CERAMIC = [SHORT, load("P0", 2e-3, (94.14, 116.51), 12.6), load("P1", 3.3e-3, (75.95, 98.32), 36.6)]


def slips(records, **given):
    found = reflections(records, WR90, uncertainties=Uncertainties(**given))
    return [each.sample for each in found if "out of step" in "".join(each.warnings)]


def test_a_misfit_names_the_permittivity_above_the_search():
    with pytest.raises(InputError, match=r"ε′ = 1(40|39\.9) fits .* Raise `eps_max`"):
        invert(CERAMIC, INSERT)


@pytest.mark.parametrize("options", [{}, {"eps_near": 4}, {"eps_max": 30}])
def test_a_lucky_fit_on_the_wrong_mount_is_refused_with_the_remedy(options):
    with pytest.raises(InputError, match=r"`mount=insert`: with that, ε′ = 4\.3 "):
        invert(NYLON, Fixture(WR90, mount="wafer"), Options(**options))


def test_mismatched_samples_still_get_a_result():
    bench = Bench()
    samples = [*pieces(4.0, 0.01, 7e-3), Sample("other", 11e-3, 4.8 - 0.048j)]
    result = invert(bench.hand(samples, [8.5e9, 10e9, 11.5e9]), bench.fixture())
    assert 4.0 < result.eps < 4.8
    assert max(result.eps - 4.0, 4.8 - result.eps) < 2 * result.u_eps


@pytest.mark.parametrize("typed", [104, 101.04, 99.04])
def test_a_mistyped_minimum_is_named(typed):
    result = invert([*NYLON[:2], load("P1", 12e-3, (77.67, typed), 7.8)], INSERT)
    (warning,) = (each for each in result.warnings if "out of step" in each)
    assert "P1" in warning
    assert f"77.67 mm and {typed} mm" in warning


def test_slips_are_found_in_any_load():
    assert slips([load("short", None, (74.74, 98.11)), NYLON[1]]) == ["short"]
    two = [load("a", 1e-3, (10, 33.37, 54.74)), load("b", 1e-3, (12, 34.37, 80.61))]
    assert slips([*NYLON, *two]) == ["a", "b"]


def test_a_slip_is_judged_by_the_stated_uncertainty():
    slipped = [*NYLON, load("a", 1e-3, (10, 32.87))]
    assert slips(slipped, position=2e-5) == ["a"]
    assert not slips(slipped, position=2e-4)


def test_ordinary_noise_is_no_slip():
    random = np.random.default_rng(1)
    for count in (2, 3, 4) * 60:
        minima = 22.37 * np.arange(count) + random.normal(50, 0.1, (3, count))
        assert not slips([load(n, None, m) for n, m in zip(("short", *"ab"), minima, strict=True)])


def test_real_readings_have_no_slip():
    assert not slips(read_records(measured("slotted-wr90/sample-a.csv")))


def test_a_mistaken_gap_does_not_make_a_wrong_answer_precise():
    result = invert(
        NYLON, Fixture(WR90, mount="insert", gap=1e-3), Options(eps_near=28, eps_max=30)
    )
    assert result.u_eps > 0.02 * result.eps
    assert result.budget[0].source == "gap"


def test_minima_at_random_have_no_answer():
    bench, random = Bench(), np.random.default_rng(0)
    readings = bench.hand(pieces(4.0, 0.01, 7.03e-3, 11.46e-3, 5.21e-3), [8.5e9, 10e9, 11.5e9])
    moved = [
        replace(x, minima=np.add(x.minima, random.uniform(0, 0.02) * bool(x.load.length)))
        for x in readings
    ]
    with pytest.raises(InputError, match="No permittivity"):
        invert(moved, bench.fixture(), Options(eps_max=50))


@pytest.mark.parametrize(
    ("lengths", "minima"),
    [
        (
            (8.707, 10.999, 4.808),
            {
                9.38: (12.335, 5.617, 0.228, 13.582),
                10.25: (17.999, 18.976, 2.768, 6.335),
                11.12: (7.917, 5.397, 13.494, 5.269),
            },
        ),
        ((5.191, 15.576, 10.483, 5.826), {10.25: (15.226, 7.338, 16.885, 5.851, 15.129)}),
    ],
)
def test_a_wide_gap_does_not_explain_random_minima(lengths, minima):
    loads = [("short", None), *((f"P{i}", 1e-3 * each) for i, each in enumerate(lengths))]
    readings = [
        HandReadings(
            Load(sample=name, frequency=1e9 * ghz, length=length),
            1e-3 * first + np.array([0, WR90.wavelength(1e9 * ghz) / 2]),
        )
        for ghz, firsts in minima.items()
        for (name, length), first in zip(loads, firsts, strict=True)
    ]
    with pytest.raises(InputError):
        invert(readings, INSERT)


def test_a_flat_scan_is_no_lossy_material():
    bench = Bench()
    short, scan = bench.scans(pieces(3.0, 0.01, 7e-3), [10e9])
    flat = replace(scan, voltage=np.random.default_rng(0).normal(1e-3, 1e-5, len(scan.voltage)))
    with pytest.raises(InputError, match="'s1' at 10 GHz shows no standing wave"):
        invert([short, flat], bench.fixture(), Options(eps_near=3))


def test_a_gap_in_the_wrong_unit_is_left_out():
    bench = Bench()
    readings = bench.hand(pieces(4.4, 0.02, 5.21e-3, 8.46e-3), [9e9, 11e9])
    result = invert(readings, bench.fixture(gap=7e-4), Options(eps_max=8))
    assert "gap-not-there" in [each.code for each in result.findings]
    assert result.eps == pytest.approx(4.4, rel=0.002)


def test_a_slip_in_every_vswr_of_one_piece_is_passed_over():
    bench = Bench()
    readings = [
        replace(x, vswr=np.multiply(x.vswr, 0.1)) if x.load.sample == "s2" else x
        for x in bench.hand(pieces(3.03, 0.011, 5.21e-3, 8.46e-3, 12.7e-3), [9e9, 11e9])
    ]
    result = invert(readings, bench.fixture())
    (told,) = (each.message for each in result.findings if each.code == "stray-reading")
    assert "'s2'" in told
    assert "ten times too large" in told
    assert (result.eps, result.tan_delta) == pytest.approx((3.03, 0.011), rel=0.01)


def test_the_wrong_length_of_a_lone_piece_is_doubted():
    bench, piece = Bench(guide="WR62"), Sample("s", 4.33e-3, 2.54 - 0.001j, true_length=3.33e-3)
    result = invert(
        bench.hand([piece], [14e9, 15.2e9, 16.4e9]), bench.fixture(), Options(eps_max=9)
    )
    assert "length-out-of-tolerance" in [each.code for each in result.findings]
    assert abs(result.eps - 2.54) < 2 * result.u_eps
