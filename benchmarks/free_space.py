"""Coverage of the free-space methods, on synthetic benches.

The waves come from the simulators' own physics. No flaw is stated to the inversion, and each is
drawn uniformly up to the size below.
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from tandelta.analysis import AngleScan, Fixture, NetworkSweep, Options, invert
from tandelta.simulators.free_space import Horn, SheetInBeam, between

from .harness import Row
from .resonators import about, coverage_row

MATERIALS = ((2.05, 2e-4), (2.6, 8e-3), (3.8, 6e-4), (4.4, 0.02), (6.0, 0.12), (9.8, 2e-4))
BANDS = ((8.2e9, 12.4e9), (26.5e9, 40e9), (75e9, 110e9))
MATCH, DIRECTIVITY, NOISE, LEAK = 0.07, 0.1, 1e-3, 2e-3
# Drift between two sweeps, at the top of the band; and the beam's waist in wavelengths.
GAIN, PHASE, WAIST = 0.005, np.radians(0.7), (2.0, 6.0)
THICKNESS, THICKNESS_SHARE, BOW, ANGLE = 8e-6, 2e-3, 40e-6, np.radians(0.5)
DETECTOR_NOISE, LEVEL, CROSSED = 0.015, 0.03, 1.5e-4
EMPTY, PLATE = np.array([[0, 1], [1, 0]]), -np.eye(2)

Bench = tuple[list, Fixture, Options]


def turned(random: Generator, most: float) -> complex:
    return random.uniform(0, most) * np.exp(1j * about(random, np.pi))


def draw_horns(random: Generator) -> tuple[Horn, Horn]:
    first, second = (
        Horn(
            delay=random.uniform(3e-9, 6e-9),
            match=turned(random, MATCH),
            echo_delay=random.uniform(3.5e-9, 7e-9),
            directivity=turned(random, DIRECTIVITY),
        )
        for _ in range(2)
    )
    return first, second


def draw_sheet(random: Generator, eps: complex, frequency: float) -> tuple[SheetInBeam, float]:
    """As it is, and its stated thickness: from a fifth of a wavelength to one and a half."""
    wavelength = 3e8 / frequency
    stated = round(random.uniform(0.2, 1.5) * wavelength, 6)
    thickness = stated + about(random, max(THICKNESS, THICKNESS_SHARE * stated))
    waist, tm = wavelength * random.uniform(*WAIST), bool(random.integers(2))
    return SheetInBeam(eps, thickness, about(random, ANGLE), tm, waist), stated


def swept(
    random: Generator, eps: complex, use: str, gate: float | None, phase: bool = True
) -> Bench:
    frequency = np.linspace(*BANDS[random.integers(len(BANDS))], 601)
    sheet, stated = draw_sheet(random, eps, frequency.mean())
    angle, horns = np.radians(random.choice([0, 0, 20, 45])), draw_horns(random)
    s = replace(sheet, incidence=sheet.incidence + angle).s(frequency)
    bowed = np.exp(-4j * np.pi * frequency / 3e8 * about(random, BOW) * np.cos(angle))
    s[:, 0, 0], s[:, 1, 1] = s[:, 0, 0] * bowed, s[:, 1, 1] / bowed
    leak = turned(random, LEAK) * np.exp(-2j * np.pi * frequency * random.uniform(0, 2e-9))
    s += leak[:, None, None] * EMPTY

    def read(name: str, s: np.ndarray, **labels: Any) -> NetworkSweep:
        drift = about(random, GAIN) + 1j * about(random, PHASE) * frequency / frequency[-1]
        s = between(horns, frequency, s) * np.exp(drift)[:, None, None]
        s += NOISE * (random.normal(size=s.shape) + 1j * random.normal(size=s.shape))
        return NetworkSweep(name, frequency, s if phase else abs(s), **labels)

    references = [read("empty", EMPTY, empty=True), read("metal plate", PLATE, empty=True)]
    fixture = Fixture("free-space", incidence=angle, polarization="tm" if sheet.tm else "te")
    return [read("A", s, length=stated), *references], fixture, Options(use=use, gate=gate)


def scanned(random: Generator, eps: complex, wave: str) -> Bench:
    frequency, horns = np.array([random.choice([10e9, 35e9, 94e9])]), draw_horns(random)
    sheet, stated = draw_sheet(random, eps, frequency[0])
    sheet = replace(sheet, tm=sheet.tm or wave == "reflected", waist=1.5 * sheet.waist)
    angles, to, powers = np.radians(np.arange(15, 76, 2.5)), int(wave == "transmitted"), []
    whole = np.mean(abs(between(horns, frequency, EMPTY)[:, 1, 0]) ** 2) * (
        1 + about(random, LEVEL)
    )
    for angle in angles + sheet.incidence:
        own = replace(sheet, incidence=angle)
        s, crossed = (x.s(frequency)[0, to, 0] for x in (own, replace(own, tm=not own.tm)))
        # The wave runs from horn to horn, and the path changes a little as they swing.
        moved = replace(horns[1], echo_delay=horns[1].echo_delay + 0.1e-9 * angle)
        power = abs(between((horns[0], moved), frequency, s * EMPTY)[0, 1, 0]) ** 2 / whole
        powers.append(power * (1 + DETECTOR_NOISE * random.normal()) + CROSSED * abs(crossed) ** 2)
    scan = AngleScan("A", wave, frequency[0], angles, np.array(powers), length=stated)
    return [scan], Fixture("free-space", polarization="tm" if sheet.tm else "te"), Options()


def method_row(
    name: str, draw: Callable[[Generator, complex], Bench], trials: int, seed: int
) -> Row:
    def bench(random: Generator) -> tuple:
        eps, tan_delta = MATERIALS[random.integers(len(MATERIALS))]
        records, fixture, options = draw(random, eps * (1 - 1j * tan_delta))
        return records, fixture, (eps, tan_delta), options

    return coverage_row(name, bench, trials, seed)


def monte_carlo_row(seed: int, trials: int = 500) -> Row:
    """Two benches of each case, each drawn and fitted again so many times."""
    random, ratios = np.random.default_rng(seed), []
    for draw in 2 * list(CASES.values()):
        eps, tan_delta = MATERIALS[random.integers(len(MATERIALS))]
        records, fixture, options = draw(random, eps * (1 - 1j * tan_delta))
        result = invert(records, fixture, replace(options, eps_near=eps, monte_carlo=trials))
        drawn = result.monte_carlo
        ratios += [drawn.u_eps / result.u_eps, drawn.u_tan_delta / result.u_tan_delta]
    what = f"Monte Carlo over the linear budget, for ε′ and tan δ on {len(ratios) // 2} benches"
    return Row(what, f"{min(ratios):.2f} to {max(ratios):.2f}; median {np.median(ratios):.2f}")


CASES = {
    "S21 over the empty path": partial(swept, use="s21", gate=None),
    "S11 over a plate, gated": partial(swept, use="s11", gate=5e-9),
    "S11 and S21, gated": partial(swept, use="all", gate=5e-9),
    "S11 and S21": partial(swept, use="all", gate=None),
    "Magnitude of S21": partial(swept, use="s21", gate=None, phase=False),
    "Brewster scan": partial(scanned, wave="reflected"),
    "Transmission against angle": partial(scanned, wave="transmitted"),
}


def run(trials: int = 60, seed: int = 1, only: str = "") -> Iterator[Row]:
    for name, draw in CASES.items():
        if only in name:
            yield method_row(name, draw, trials, seed)
    if only in "Monte Carlo":
        yield monte_carlo_row(seed)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=60)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="", help="the cases with this in their name")
    for row in run(**vars(parser.parse_args())):
        print(f"{row.what}: {row.measured}", flush=True)
