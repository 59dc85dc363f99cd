"""Each line of the budget against what that error does to readings made by other physics."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from support import benches
from support.synthetic import Bench, Sample, pieces
from tandelta.analysis import Options, Uncertainties, invert
from tandelta.simulators import Flaws
from tandelta.simulators.media import Tube
from tandelta.simulators.samples import shorted_piece

X, FREQUENCY, EPS = Bench(mount="insert"), 10e9, 4 * (1 - 0.05j)
(PIECE,) = pieces(4.0, 0.05, 7.03e-3)
NEAR = Options(eps_near=4, eps_max=10)


@cache
def stated():
    return invert(X.hand([PIECE], [FREQUENCY]), X.fixture(), NEAR)


def line(result, source):
    (found,) = (each for each in result.budget if each.source == source)
    return found


def moved_by(readings):
    result = invert(readings, X.fixture(), NEAR)
    return result.eps - stated().eps, result.tan_delta - stated().tan_delta


def test_a_slotted_line_has_every_source_and_an_ideal_one_no_allowance():
    ideal = invert(X.hand([PIECE], [FREQUENCY]), X.fixture(), replace(NEAR, assume="ideal"))
    exact = {"noise", "detector law", "length", "seating", "guide size", "walls", "frequency"}
    allowances = {"gap", "standoff", "short", "mismatch", "drift", "slot", "linearity", "scatter"}
    assert {each.source for each in ideal.budget} == exact | {"position scale"}
    assert {each.source for each in stated().budget} == exact | allowances | {"position scale"}


@pytest.mark.parametrize(
    ("source", "bench", "piece"),
    [
        ("length", X, replace(PIECE, true_length=7.03e-3 * 1.0005)),
        ("seating", X, replace(PIECE, seating=1e-6)),
        ("standoff", X, replace(PIECE, backing=6.858e-6, seating=-6.858e-6)),
        ("guide size", replace(X, size_error=1e-3), PIECE),
        ("frequency", replace(X, frequency_error=1e-4), PIECE),
        ("position scale", replace(X, scale_error=5e-4), PIECE),
    ],
)
def test_an_error_of_one_u_moves_the_result_by_its_line(source, bench, piece):
    short, sample = bench.hand([piece], [FREQUENCY])
    eps, _ = moved_by([short, replace(sample, load=replace(sample.load, backing=0.0))])
    assert abs(eps) == pytest.approx(line(stated(), source).u_eps, rel=0.05)


def face(**flaws):
    tube = Tube(22.86e-3, 10.16e-3, X.conductivity)
    flawed = Flaws(**flaws)
    return [shorted_piece(tube, flawed, FREQUENCY, EPS, d, 0.0).item() for d in (PIECE.length, 0)]


class Disturbed(Bench):
    """Γ at the plane of the reference short goes through `change(Γ, is_short)`."""

    change = None

    def at_zero(self, frequency, sample):
        gamma, at_zero = super().at_zero(frequency, sample)
        travel = np.exp(-2 * gamma * self.distance)
        return gamma, type(self).change(at_zero / travel, sample is None) * travel


def under(change):
    bench = type("Changed", (Disturbed,), {"change": staticmethod(change)})(mount="insert")
    return moved_by(bench.hand([PIECE], [FREQUENCY]))


def test_the_lines_of_the_allowances_are_the_effects_of_real_flaws():
    def check(source, *changes, part=0, rel=0.05):
        effect = math.hypot(*(under(change)[part] for change in changes))
        found = line(stated(), source)
        assert (found.u_eps, found.u_tan_delta)[part] == pytest.approx(effect, rel=rel), source

    contact = np.divide(face(short_loss=0.002), face())
    check("short", lambda x, is_short: x * contact[int(is_short)], part=1)
    turn = [lambda x, is_short, a=a: x * np.exp(1j * a * is_short) for a in (0.004, 0.003)]
    check("drift", *turn)
    check("scatter", *(lambda x, is_short, d=d: x + d * (not is_short) for d in (0.002, 0.002j)))
    # A lossless obstacle that reflects 0.004, at two phases.
    check("mismatch", *(lambda x, _, r=r: (r + x) / (1 + np.conj(r) * x) for r in (0.004, 0.004j)))
    bowed = lambda x, is_short: x * (1 + 0.006 * (1 - abs(x) ** 2) * (not is_short))  # noqa: E731
    check("linearity", bowed, lambda x, is_short: x * (1 + 0.0015 * (not is_short)), part=1)


def test_the_line_and_the_note_on_gaps_are_what_a_real_gap_does():
    flaws = Flaws(gap=10e-6)
    gap = benches.line.fit_of(flaws, PIECE.length)[0]
    eps, _ = under(lambda x, is_short: x * (1 if is_short else face(gap=10e-6)[0] / face()[0]))
    assert line(stated(), "gap").u_eps == pytest.approx(-eps * 10.16e-6 / gap, rel=0.06)
    (note,) = (each.message for each in stated().findings if each.code == "gap-effect")
    told = float(note.split("change ε′ by ")[1].split()[0])
    assert "30 µm" in note
    assert told == pytest.approx(-eps * 30e-6 / gap, rel=0.1)


def test_the_correlation_has_the_sign_that_its_largest_error_gives():
    thin = Sample("s", 2e-3, 10 - 10j)
    options = Options(eps_near=10, assume="ideal", uncertainties=Uncertainties(length=1e-4))
    right, longer = (
        invert(X.hand([replace(thin, true_length=d)], [FREQUENCY]), X.fixture(), options)
        for d in (2e-3, 2.001e-3)
    )
    sign = np.sign((longer.eps - right.eps) * (longer.tan_delta - right.tan_delta))
    assert right.correlation * sign > 0.8
    assert right.points[0].correlation * sign > 0.8


def test_a_stated_uncertainty_replaces_its_allowance_and_the_next_step_keeps_its_word():
    (step,) = (each.message for each in stated().findings if each.code == "next-step")
    assert "line's mismatch" in step
    options = replace(NEAR, uncertainties=Uncertainties(mismatch=0.0, slot=0.0024))
    result = invert(X.hand([PIECE], [FREQUENCY]), X.fixture(), options)
    assert result.u_eps == pytest.approx(float(step.rsplit(" ", 1)[1][:-1]), rel=0.03)
    assert line(result, "slot").assumed == "0.24 %"


def test_a_one_port_sweep_has_every_source():
    result = invert(
        [X.sweep(replace(PIECE, backing=2e-3), np.linspace(9e9, 12e9, 21))], X.fixture()
    )
    pieces = {"length", "backing", "offset", "gap", "standoff", "short", "guide size", "walls"}
    analyser = {"noise", "calibration", "cable", "frequency"}
    assert {each.source for each in result.budget} == pieces | analyser
