"""Each line of the budget against what its error, made in scikit-rf's model, does to the result."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.constants import mu_0

from support.networks import holder, powers, sweep
from tandelta.analysis import Fixture, NetworkSweep, Options, Uncertainties, invert
from tandelta.models import Guide
from tandelta.simulators.gap import GappedSample
from tandelta.simulators.media import Tube

WR90 = Guide.named("WR90")
BAND, EPS, LENGTH, WALLS = np.linspace(8.2e9, 12.4e9, 12), 4.4 - 0.1j, 8e-3, 2e6
WIDER = Guide(WR90.width * 1.001, WR90.height * 1.001)
FIXTURE, OPTIONS = Fixture(WR90, walls=WALLS), Options(uncertainties=Uncertainties(frequency=1e6))
# Two cables, or two offsets, act as one with √2 times the error.
CABLES = np.exp(1j * math.sqrt(2) * math.radians(0.5) * BAND / BAND[-1])[:, None, None]


def two_port(guide=WR90, tuning=0, length=0, air=0, walls=1, factor=1):
    offsets = (0.02 + air / 2,) * 2
    s = holder(guide, BAND + tuning, EPS, LENGTH + length, offsets, conductivity=WALLS * walls)
    return NetworkSweep("s", BAND, s * factor, length=LENGTH, offsets=(0.02, 0.02))


def fabry_perot(guide=WR90, tuning=0, length=0, walls=1, scale=1, compression=0):
    true = {"noise": 0, "conductivity": WALLS * walls}
    record = powers(guide, BAND + tuning, EPS, [3 * LENGTH + length], **true)
    power = record.power * (scale + compression * (1 - record.power))
    return replace(record, frequency=BAND, length=np.full(12, 3 * LENGTH), power=power)


def budget_line(result, source):
    (line,) = (line for line in result.budget if line.source == source)
    return line


def one_port(**errors):
    record = two_port(**errors)
    (s11, s12), (s21, s22) = np.moveaxis(record.s, 0, -1)
    # Port 2 is shorted, 20 mm behind the sample.
    shorted = (s11 - s12 * s21 / (1 + s22))[:, None, None]
    return replace(record, s=shorted, offsets=(0.02,), backing=0.02)


@cache
def unmoved(bench):
    return invert([bench()], FIXTURE, OPTIONS)


@pytest.mark.parametrize(
    ("bench", "source", "error"),
    [
        (two_port, "sample length", {"length": 4e-6}),
        (two_port, "guide size", {"guide": WIDER}),
        (two_port, "frequency", {"tuning": 1e6}),
        (two_port, "walls", {"walls": math.exp(0.1)}),
        (two_port, "offsets", {"air": math.sqrt(2) * 1e-5}),
        (two_port, "cable", {"factor": CABLES}),
        (one_port, "frequency", {"tuning": 1e6}),
        (fabry_perot, "sample length", {"length": 12e-6}),
        (fabry_perot, "guide size", {"guide": WIDER}),
        (fabry_perot, "frequency", {"tuning": 1e6}),
        (fabry_perot, "walls", {"walls": math.exp(0.1)}),
        (fabry_perot, "power scale", {"scale": 1.01}),
        (fabry_perot, "linearity", {"compression": 0.017}),
    ],
)
def test_a_line_is_what_its_error_does(bench, source, error):
    before, after = unmoved(bench), invert([bench(**error)], FIXTURE, OPTIONS)
    line = budget_line(before, source)
    change = np.abs([after.eps - before.eps, (after.tan_delta - before.tan_delta) * 4.4])
    stated = np.array([line.u_eps, line.u_tan_delta * 4.4])
    assert change == pytest.approx(stated, abs=0.1 * stated.max())


@pytest.mark.parametrize(
    ("bench", "own"),
    [
        (two_port, {"offsets", "cable", "calibration"}),
        (fabry_perot, {"power scale", "linearity", "source match", "scatter"}),
    ],
)
def test_the_budget_has_every_source_and_adds_up(bench, own):
    result = unmoved(bench)
    shared = {"sample length", "guide size", "frequency", "walls", "air gap", "noise"}
    assert {line.source for line in result.budget} >= shared | own
    assert math.hypot(*(line.u_eps for line in result.budget)) == pytest.approx(result.u_eps)


@pytest.mark.parametrize(
    ("bench", "stated", "error"),
    [
        (two_port, {"offset": 1e-4}, {"air": 1e-5}),
        (fabry_perot, {"s": 0.1}, {"scale": 1.001}),
    ],
)
def test_the_correlation_has_the_sign_of_the_leading_error(bench, stated, error):
    exact = {"length": 0, "guide": 0, "walls": 0}
    options = Options(assume="ideal", uncertainties=Uncertainties(**exact, **stated))
    records = [bench(), bench(**error)]
    if bench is two_port:
        options = replace(options, use="s21")
    else:
        # With so few readings, the fringes' contrast cannot measure the scale.
        few = {"length": slice(0, 9, 4), "frequency": slice(0, 9, 4), "power": slice(0, 9, 4)}
        records = [replace(x, **{k: getattr(x, k)[i] for k, i in few.items()}) for x in records]
    before, after = (invert([x], FIXTURE, replace(options, eps_near=4.4)) for x in records)
    together = (after.eps - before.eps) * (after.tan_delta - before.tan_delta)
    assert before.correlation * np.sign(together) > 0.3


def test_a_transmissions_calibration_is_a_quarter_percent_in_size_and_phase():
    options = Options(assume="ideal", use="s21", eps_near=4.4)
    records = (two_port(factor=x) for x in (1, 1.0025, np.exp(0.0025j)))
    spot = [replace(x, frequency=BAND[5:6], s=x.s[5:6]) for x in records]
    before, *after = (invert([x], FIXTURE, options) for x in spot)
    change = math.hypot(*(x.eps - before.eps for x in after))
    assert budget_line(before, "calibration").u_eps == pytest.approx(change, rel=0.02)


def test_the_gap_in_a_guide_enters_as_a_thousandth_of_its_height():
    band = np.linspace(9.99e9, 10.01e9, 3)
    tube = Tube(WR90.width, WR90.height, WALLS)
    s11, s21 = GappedSample(tube, band, WR90.height / 1000, 2.5).through(LENGTH)
    record = NetworkSweep("s", band, np.array([[s11, s21], [s21, s11]]).T, length=LENGTH)
    result = invert([record], FIXTURE)
    assert budget_line(result, "air gap").u_eps == pytest.approx(2.5 - result.eps, rel=0.1)


def test_the_gap_in_coax_enters_as_capacitors_in_series():
    share = 1 - math.log((3.5 - 0.005) / (1.52 + 0.005)) / math.log(3.5 / 1.52)
    result = invert([sweep(Guide(), BAND, 2.5, LENGTH)], Fixture(Guide()))
    assert budget_line(result, "air gap").u_eps == pytest.approx(2.5 * 1.5 * share, rel=0.03)


@pytest.mark.parametrize("ports", [1, 2])
def test_the_allowance_for_plain_coax_is_half_the_loss_of_a_7_mm_line(ports):
    band, line = np.linspace(2.9e9, 3.1e9, 12), Guide.named("7mm")
    (s11, _), (s21, _) = np.moveaxis(holder(Guide(), band, 2.5, 0.1), 0, -1)
    shorted = (s11 - s21**2 / (1 + s11))[:, None, None]
    s = shorted if ports == 1 else holder(Guide(), band, 2.5, 0.1)
    record = NetworkSweep("s", band, s, length=0.1)
    result = invert([record], Fixture(Guide(), walls=WALLS), Options(eps_near=2.5))
    # The α of coax, as a loss tangent 2α/β, comes to δ(1/a + 1/b) / (2 ln b/a).
    inner, outer = line.inner_diameter / 2, line.outer_diameter / 2
    skin = 1 / math.sqrt(math.pi * 3e9 * mu_0 * WALLS)
    tangent = skin * (1 / inner + 1 / outer) / (2 * math.log(outer / inner))
    assert budget_line(result, "walls").u_tan_delta == pytest.approx(tangent / 2, rel=0.05)


def test_six_sweeps_of_one_piece_are_no_more_certain_than_its_length():
    sweeps = [replace(sweep(WR90, BAND, 9.8, 5e-3, seed=i), sample=f"s{i}") for i in range(6)]
    options = Options(assume="ideal", uncertainties=Uncertainties(length=2e-5))
    one, six = (invert(x, Fixture(WR90, walls="perfect"), options) for x in (sweeps[:1], sweeps))
    assert six.u_eps == pytest.approx(one.u_eps, rel=0.05)
