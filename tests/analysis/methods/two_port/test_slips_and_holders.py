"""Synthetic sweeps that are incomplete, misdescribed or spoiled."""

from dataclasses import replace

import numpy as np
import pytest

from support import benches
from support.networks import holder, noisy, sweep
from tandelta.analysis import Fixture, NetworkSweep, Options, invert
from tandelta.models import Guide, InputError
from tandelta.simulators.gap import GappedSample
from tandelta.simulators.media import Tube

WR90, BAND, EPS = Guide.named("WR90"), np.linspace(8.2e9, 12.4e9, 30), 3.03 * (1 - 0.011j)
FIXTURE = Fixture(WR90, walls="perfect")
RECORD = sweep(WR90, BAND, EPS, 8e-3, (0.01, 0.012), noise=3e-4)


def found(result):
    return {each.code: each.message for each in result.findings}


def warned(result):
    return {each.code for each in result.findings if each.severity == "warning"}


def assert_covered(result, eps=3.03, within=0.01):
    assert abs(result.eps - eps) < min(2 * result.u_eps, within * eps)


@pytest.mark.parametrize(
    ("kept", "use"),
    [([[0, 0], [1, 0]], "all"), ([[9, 9], [1, 9]], "s21"), ([[1, 9], [9, 9]], "s11")],
)
def test_one_parameter_alone(kept, use):
    result = invert([replace(RECORD, s=RECORD.s * kept)], FIXTURE, Options(use=use))
    assert_covered(result)
    assert "one-parameter" in found(result)
    assert not warned(result)


def test_s21_at_one_frequency_can_leave_the_branch_open():
    result = invert([sweep(WR90, 1e10, 9 - 1j, 0.03)], FIXTURE, Options(use="s21"))
    assert result.ambiguous
    assert "both S11 and S21" in found(result)["several-branches"]


@pytest.mark.parametrize(
    ("change", "code", "text"),
    [
        ({"s": RECORD.s * [[1, -1], [-1, 1]]}, "sign-flipped", "sign of S21"),
        ({"offsets": (0.007, 0.008)}, "offsets-wrong", "7 mm too little: 10 mm and 12 mm fit"),
        ({"s": RECORD.s * [1, 0], "offsets": (0.015, 0.014)}, "offsets-wrong", "7 mm too much"),
        ({"s": RECORD.s * [[0, 0], [1, 0]], "offsets": (0.013, 0.012)}, "offsets-wrong", "3 mm"),
    ],
)
def test_a_slip_is_named_and_undone(change, code, text):
    result = invert([replace(RECORD, **change)], FIXTURE)
    assert_covered(result)
    assert warned(result) == {code}
    assert text in found(result)[code]


def test_the_points_follow_offsets_that_the_fit_had_to_move():
    record = sweep(WR90, BAND, 4.4 - 0.1j, 2e-3, (0.01, 0.01), noise=3e-4)
    result = invert([replace(record, offsets=(0.01015, 0.01015))], FIXTURE)
    assert "offsets-out-of-tolerance" in warned(result)
    assert [point.eps for point in result.points] == pytest.approx([4.4] * len(BAND), rel=0.007)


def test_a_wrong_digit_in_the_length_is_refused_with_the_one_that_fits():
    with pytest.raises(InputError, match=r"if it were 8(\.0\d)? mm long, not 6 mm"):
        invert([replace(RECORD, length=6e-3)], FIXTURE)


def test_ripple_is_blamed_on_the_calibration_and_not_on_magnetism():
    echo = 0.04 * np.exp(-2j * np.pi * BAND * 1.3e-9)[:, None, None] * np.eye(2)
    result = invert([replace(RECORD, s=RECORD.s + echo)], FIXTURE)
    assert_covered(result)
    assert warned(result) == {"calibration-out-of-tolerance", "not-passive"}


@pytest.mark.parametrize(
    ("s", "message"),
    [
        (noisy(0 * RECORD.s, 0.05), "nothing but noise"),
        (noisy(0 * RECORD.s + 0.98 * np.eye(2), 1e-4), "connected"),
    ],
)
def test_no_sample_gets_no_answer(s, message):
    with pytest.raises(InputError, match=message):
        invert([replace(RECORD, s=s)], FIXTURE)


def test_the_empty_holder_gives_its_width_its_walls_and_the_position():
    narrow, walls = Guide(22.79e-3, WR90.height), {"conductivity": 1.4e6}
    record = sweep(narrow, BAND, EPS, 0.02, (0.08, 0.15), noise=3e-4, **walls)
    empty = NetworkSweep(
        "air", BAND, noisy(holder(narrow, BAND, 1, 0.25, **walls), 3e-4), empty=True
    )
    result = invert([replace(record, offsets=None), empty], Fixture(WR90))
    assert_covered(result, within=0.001)
    assert result.tan_delta == pytest.approx(0.011, abs=1e-4)
    assert "22.79 mm wide. It loses as walls of 1.4e+06 S/m" in found(result)["holder-measured"]
    assert "80 mm from port 1 and 150 mm from port 2" in found(result)["sample-position"]
    assert {"holder length", "holder loss"} < {line.source for line in result.budget}


def test_an_uncalibrated_sweep_is_divided_by_the_empty_holders():
    response = (0.7 * np.exp(-2j * np.pi * BAND * 2.1e-9) * (BAND / 1e10) ** -0.5)[:, None, None]
    raw = [s * response + 0.05 * np.eye(2) for s in (RECORD.s, holder(WR90, BAND, 1, 0.03))]
    records = [
        replace(RECORD, s=raw[0], offsets=None),
        NetworkSweep("air", BAND, raw[1], empty=True),
    ]
    result = invert(records, FIXTURE)
    assert_covered(result, within=0.001)
    assert warned(result) == {"uncalibrated"}


@pytest.mark.parametrize(("eps", "gap"), [(2.05, 140e-6), (9.8, 15e-6)])
def test_a_stated_gap_in_coax_is_corrected_for(eps, gap):
    band = np.linspace(0.5e9, 5e9, 6)
    s11, s21 = GappedSample(Tube(7e-3, 3.04e-3, 5.8e7, True), band, gap, eps).through(0.012)
    record = NetworkSweep("s", band, np.array([[s11, s21], [s21, s11]]).T, length=0.012)
    result = invert([record], Fixture(Guide.named("7mm"), gap=gap))
    assert result.eps == pytest.approx(eps, rel=0.002)
    assert result.corrections[-1].eps_change > 0.1 * eps


def test_plain_coax_says_what_a_gap_would_do_and_asks_for_diameters_to_correct_it():
    band = np.linspace(0.5e9, 5e9, 6)
    s11, s21 = GappedSample(Tube(7e-3, 3.04e-3, 5.8e7, True), band, 20e-6, 4.4).through(0.012)
    record = NetworkSweep("s", band, np.array([[s11, s21], [s21, s11]]).T, length=0.012)
    result = invert([record], Fixture("coax"))
    change = found(result)["gap-effect"].split("20 µm would change ε′ by ")[1].split()[0]
    assert result.eps + float(change) == pytest.approx(4.4, rel=0.01)
    with pytest.raises(InputError, match="needs its diameters"):
        invert([record], Fixture("coax", gap=20e-6))


def test_a_gap_that_is_not_there_is_left_out():
    result = invert([sweep(WR90, BAND[::4], 4.3 - 0.08j, 0.01)], replace(FIXTURE, gap=1e-3))
    assert_covered(result, 4.3)
    assert warned(result) == {"gap-not-there"}


@pytest.mark.parametrize("seed", range(4))
def test_an_ordinary_bench_is_covered(seed):
    records, fixture, truth = benches.two_port(seed, points=21)
    result = invert(records, fixture)
    assert abs(result.eps - truth.eps) < 2.5 * result.u_eps
    assert not warned(result)
