"""Benches with real flaws, from the simulator's physics."""

import pytest

from support import benches
from support.data import DATA
from tandelta.analysis import Fixture, Options, Uncertainties, invert, read_records
from tandelta.simulators import Flaws

NYLON = {"guide": "WR90", "shape": (3, 3), "by_hand": True, "material": (3.03, 0.011)}


def z_of(case, result):
    eps, tan_delta = result.eps - case.truth.eps, result.tan_delta - case.truth.tan_delta
    return eps / result.u_eps, tan_delta / result.u_tan_delta


@pytest.mark.parametrize(
    ("name", "guide", "mount", "eps", "tan_delta"),
    [
        ("ordinary-wr90", "WR90", "insert", 31.6, 0.017),
        ("ordinary-wr10", "WR10", "wafer", 12.9, 0.002),
        ("ordinary-by-hand", "WR90", "insert", 31.6, 0.017),
        ("lossy-short", "WR90", "insert", 4.4, 0.02),
        ("flange", "WR90", "insert", 3.03, 0.011),
        ("standoff", "WR90", "insert", 31.6, 0.017),
        ("drift", "WR90", "insert", 4.4, 0.02),
    ],
)
def test_benches_with_small_flaws_are_covered_and_not_blamed(name, guide, mount, eps, tan_delta):
    result = invert(DATA / "benches" / f"{name}.csv", Fixture(guide, mount=mount, walls=2e7))
    assert abs(result.eps - eps) < 2 * result.u_eps
    assert abs(result.tan_delta - tan_delta) < 2 * result.u_tan_delta
    assert not result.warnings


def test_the_note_on_gaps_warns_the_owner_of_a_gap_that_does_not_show():
    result = invert(DATA / "benches" / "gap.csv", Fixture("WR90", mount="insert", walls=2e7))
    (note,) = (each.message for each in result.findings if each.code == "gap-effect")
    change = float(note.split("One of 30 µm would change ε′ by ")[1].split()[0])
    assert result.eps + change == pytest.approx(6.3, abs=0.04)


@pytest.mark.parametrize(
    ("source", "flaws"),
    [
        ("short", Flaws(short_loss=0.03)),
        ("mismatch", Flaws(mismatch=0.07)),
        ("drift", Flaws(frequency_drift=6e-4)),
    ],
)
def test_a_flaw_far_past_its_allowance_is_named_and_covered(source, flaws):
    case = benches.slotted_line(0, flaws=flaws, **NYLON)
    result = invert(case.records, case.fixture)
    assert f"{source}-out-of-tolerance" in [each.code for each in result.findings]
    assert max(map(abs, z_of(case, result))) < 3
    assert not result.dispersive


def test_the_sliding_short_measures_a_poor_line_out():
    records = read_records(DATA / "benches" / "sliding-short.csv")
    fixture = Fixture("WR90", mount="insert", walls=2e7)
    options = Options(eps_near=4, uncertainties=Uncertainties(gap=0.0))
    unslid = [each for each in records if not each.load.backing]
    measured, plain = (invert(each, fixture, options) for each in (records, unslid))
    assert measured.eps == pytest.approx(4.4, rel=0.002)
    assert measured.u_eps < 0.004 * 4.4
    assert abs(plain.eps - 4.4) > 5 * abs(measured.eps - 4.4)
    assert measured.u_eps < plain.u_eps
    assert len(measured.points) == len(plain.points)


def test_an_answer_that_won_by_luck_names_the_truth_as_its_runner_up():
    case = benches.slotted_line(373)
    result = invert(case.records, case.fixture)
    (told,) = (each.message for each in result.findings if each.code == "runner-up")
    assert float(told.split()[2]) == pytest.approx(case.truth.eps, rel=0.02)
