"""Two-port and Fabry–Perot inversion, and the air-gap model: speed, scaling and coverage."""

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from tandelta.analysis import Fixture, NetworkSweep, Options, Result, invert
from tandelta.models import Guide, InputError
from tandelta.models.air_gap import gap_reflection

from .harness import Row, best_seconds, peak_bytes

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from support.networks import holder, noisy, powers, sweep

WR90, WR10 = Guide.named("WR90"), Guide.named("WR10")
COPPER = 5.8e7
KRS5 = 31.7 * (1 - 0.017j)

Trial = Callable[[np.random.Generator], tuple[Result, complex]]


def run() -> list[Row]:
    return [
        *_two_port_speed(magnetic=False),
        *_two_port_speed(magnetic=True),
        _gap_speed(),
        *_coverage("Two-port", _two_port_trial, 200, (0.93, 1.0)),
        *_coverage("Fabry–Perot, KRS-5", _fabry_perot_trial, 150, (0.90, 0.99)),
    ]


def _two_port_speed(magnetic: bool) -> list[Row]:
    figures = []
    for count in (1601, 16010):
        frequency, mu = np.linspace(8.2e9, 12.4e9, count), 2 - 0.3j if magnetic else 1.0
        record = sweep(WR90, frequency, 9.8 - 0.01j, 0.02, (0.05, 0.04), mu=mu, conductivity=COPPER)
        work = partial(invert, [record], Fixture(WR90), Options(magnetic=magnetic))
        figures.append((best_seconds(work, 3), peak_bytes(work)))
    (seconds, _), (slower, larger) = figures[0], np.divide(figures[1], figures[0])
    name = "Two-port, ε and μ" if magnetic else "Two-port, ε"
    return [
        Row(f"{name}: 1,601 points", f"{seconds:.2f} s", "about 1 s", seconds < 1.5),
        Row(f"{name}: time for ten times the points", f"×{slower:.1f}", "≤ ×10", slower < 11),
        Row(f"{name}: memory for ten times the points", f"×{larger:.1f}", "≤ ×10", larger < 11),
    ]


def _gap_speed() -> Row:
    eps = KRS5 * np.linspace(0.9, 1.1, 1000)
    each = best_seconds(lambda: gap_reflection(WR10, 94.75e9, eps, 0.414e-3, 5e-6), 3) / len(eps)
    what = "Full-wave air gap, KRS-5: each ε of an array"
    return Row(what, f"{each * 1e3:.2f} ms", "< 1 ms", each < 1e-3)


def _coverage(name: str, trial: Trial, count: int, target: tuple[float, float]) -> list[Row]:
    random, errors, unanswered = np.random.default_rng(5), [], 0
    for _ in range(count):
        try:
            result, truth = trial(random)
        except InputError:
            unanswered += 1
            continue
        if result.ambiguous:
            unanswered += 1
            continue
        error = np.subtract((result.eps, result.tan_delta), (truth.real, -truth.imag / truth.real))
        errors.append(abs(error) / (result.u_eps, result.u_tan_delta))
    covered = np.mean(np.array(errors) < 1.96, axis=0)
    wrong = int(np.sum(np.array(errors)[:, 0] > 6))
    low, high = target
    return [
        Row(
            f"{name}: 95 % intervals of ε′ and tan δ holding the truth, {count} synthetic benches",
            f"{covered[0]:.1%} and {covered[1]:.1%}",
            f"{low:.0%} to {high:.0%}",
            bool(low <= covered.min() and covered.max() <= high),
        ),
        Row(f"{name}: wrong branches; no answer", f"{wrong}; {unanswered}", "0 wrong", not wrong),
    ]


def _true_line(random: np.random.Generator, guide: Guide) -> tuple[Guide, float]:
    """A guide and a conductivity, drawn from the default uncertainties."""
    scale = 1 + 1e-3 * random.normal()
    return Guide(guide.width * scale, guide.height * scale), COPPER * np.exp(0.5 * random.normal())


def _two_port_trial(random: np.random.Generator) -> tuple[Result, complex]:
    """Calibration errors are ripples of random period, which may be longer than the band."""
    eps, tan_delta, length = np.exp(random.uniform(*np.log([(1.5, 2e-4, 1e-3), (50, 0.3, 0.04)])))
    truth, frequency = eps * (1 - 1j * tan_delta), np.linspace(8.2e9, 12.4e9, 101)
    guide, conductivity = _true_line(random, WR90)
    offsets = random.uniform(0, 0.02, 2)
    true_offsets = (
        offsets + 10e-6 * random.normal(size=2) + random.normal() * np.array([5e-4, -5e-4])
    )
    true_length = length + max(2e-6, 5e-4 * length) * random.normal()
    s = holder(guide, frequency, truth, true_length, true_offsets, conductivity=conductivity)
    delays = random.uniform(0, 1e-9, (2, 2))
    ripple = noisy(np.zeros((2, 2)), 1, random) * np.exp(
        2j * np.pi * frequency[:, None, None] * delays
    )
    s = noisy(s + 0.005 * ripple * np.where(np.eye(2), 1, s / 2), 3e-4, random)
    record = NetworkSweep("sample", frequency, s, length=length, offsets=tuple(offsets))
    return invert([record], Fixture(WR90)), truth


def _fabry_perot_trial(random: np.random.Generator) -> tuple[Result, complex]:
    """Either twelve wafers at one frequency, or two across the band; either wave."""
    swept, wave = random.random() < 0.5, str(random.choice(["transmitted", "reflected"]))
    frequency = np.linspace(75e9, 110e9, 24) if swept else np.array([94.75e9])
    lengths = random.uniform(0.3e-3, 1.2e-3, 2 if swept else 12)
    guide, conductivity = _true_line(random, WR10)
    true_lengths = lengths + 2e-6 * random.normal(size=len(lengths))
    record = powers(
        guide, frequency, KRS5, true_lengths, wave, seed=random, conductivity=conductivity
    )
    power = record.power * (1 + 0.01 * random.normal())
    record = replace(record, length=np.repeat(lengths, len(frequency)), power=power)
    return invert([record], Fixture(WR10)), KRS5
