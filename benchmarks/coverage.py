"""Do the stated uncertainties hold? Random simulated benches, with every input in error."""

import math
import sys
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from tandelta.analysis import Options, Result, Scan, Uncertainties, invert
from tandelta.analysis.shorted import classical_route
from tandelta.models import Guide, InputError

from .harness import Row

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from support.synthetic import Bench, Sample

BENCHES = 1000
GUIDES = ("WR90", "WR62", "WR42", "WR28", "WR15", "WR10")


@dataclass(frozen=True)
class Trial:
    """One bench: the truth, our result, and the classical route's ε′ and tan δ."""

    eps: float
    tan_delta: float
    result: Result
    classical: tuple[float, float]
    radians: float

    @property
    def errors(self) -> tuple[float, float]:
        return (self.result.eps or 0) - self.eps, (self.result.tan_delta or 0) - self.tan_delta

    def on_branch(self, eps: float | None) -> bool:
        """Branches lie π apart in the longest sample's phase."""
        return abs(math.sqrt((eps or 0) / self.eps) - 1) * self.radians < math.pi / 4


def run() -> list[Row]:
    trials = [trial(seed) for seed in range(BENCHES)]
    answered = [each for each in trials if not each.result.ambiguous]
    errors = np.abs([each.errors for each in answered])
    stated = np.array([(each.result.u_eps, each.result.u_tan_delta) for each in answered])
    wrong = sum(not each.on_branch(each.result.eps) for each in answered)
    lost = sum(not any(t.on_branch(c.eps) for c in t.result.candidates) for t in trials)
    rows = [
        Row(
            f"95 % intervals that cover {name}, of {len(answered)} answers",
            f"{100 * share:.1f} %",
            "93–97 %",
            0.93 <= share <= 0.97,
        )
        for name, share in zip(
            ("ε′", "tan δ"), np.mean(errors < 1.96 * stated, axis=0).tolist(), strict=True
        )
    ]
    rows += [
        Row(
            f"Wrong branches given as the answer, in {BENCHES} benches", str(wrong), "0", not wrong
        ),
        Row("Benches where several branches fit", str(len(trials) - len(answered))),
        Row("Benches where the true branch is no candidate", str(lost), "0", not lost),
    ]
    exact = [trial(seed, exact_inputs=True) for seed in range(BENCHES, BENCHES + 100)]
    return (
        rows
        + _against_classical(answered, "every input in error")
        + _against_classical([each for each in exact if not each.result.ambiguous], "exact inputs")
    )


def trial(seed: int, *, exact_inputs: bool = False) -> Trial:
    """A random bench with two or three samples at one to three frequencies."""
    random = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return math.exp(random.uniform(math.log(low), math.log(high)))

    name = str(random.choice(GUIDES))
    guide, eps, tan_delta = Guide.named(name), between(1.5, 50), between(2e-4, 0.3)
    frequencies = guide.cutoff_frequency * np.sort(random.uniform(1.3, 1.85, random.integers(1, 4)))
    wavelength = float(guide.wavelength(frequencies.mean()))
    stated = Bench(
        guide=name,
        mount=str(random.choice(["wafer", "insert"])),
        scale=str(random.choice(["toward-source", "toward-short"])),
        conductivity=between(1e7, 5e7),
        distance=wavelength * between(2.5, 25),
        law=random.uniform(1.7, 2.05),
        probe=complex(random.uniform(0, 0.04), random.uniform(-0.05, 0.05)),
        gain=random.choice([-2e-3, 2e-3]),
        offset=2e-6 * random.normal(),
        noise=between(1e-3, 1e-2),
        floor=between(2e-8, 3e-7),
        drift=between(3e-4, 2e-2),
        tilt=0.01,
        points=int(random.integers(41, 82)),
    )
    size = 0.0 if exact_inputs else 1.0
    given = Uncertainties(
        length=size * between(1e-6, 5e-6) * math.sqrt(wavelength / 4e-3),
        offset=size * 1e-6,
        guide=size * 1e-3 * (guide.width or 0),
        frequency=size * 1e-4 * frequencies.mean(),
        scale=size * 5e-4,
        walls=size * 0.1,
    )
    errors = {key: (value or 0) * random.normal() for key, value in vars(given).items()}
    bench = replace(
        stated,
        size_error=errors["guide"] / (guide.width or 1),
        frequency_error=errors["frequency"] / frequencies.mean(),
        scale_error=errors["scale"],
        conductivity=stated.conductivity * math.exp(errors["walls"]),
    )
    # From half a radian to four wavelengths in the material, or until it is nearly opaque.
    radian = 299792458 / (math.tau * frequencies.mean() * math.sqrt(eps))
    lengths = radian * random.uniform(1.5, min(25, 2 / tan_delta), random.integers(2, 4))
    samples = [
        Sample(
            f"s{i}",
            length,
            eps * (1 - 1j * tan_delta),
            true_length=length + (given.length or 0) * random.normal(),
            seating=(given.offset or 0) * random.normal(),
        )
        for i, length in enumerate(lengths.tolist())
    ]
    scans = bench.scans(samples, frequencies.tolist(), seed)
    result = invert(scans, stated.fixture(), Options(uncertainties=given))
    return Trial(eps, tan_delta, result, _classical(scans, stated, eps), lengths.max() / radian)


def _against_classical(trials: list[Trial], case: str) -> list[Row]:
    truth = np.array([(each.eps, each.tan_delta) for each in trials])
    ours = np.median(np.abs([each.errors for each in trials]) / truth, axis=0)
    theirs = np.nanmedian(np.abs(np.array([each.classical for each in trials]) / truth - 1), axis=0)
    return [
        Row(
            f"Median error of {name}, {case}: ours, and the classical route's",
            f"{100 * own:.2g} %, {100 * other:.2g} % (ratio {own / other:.2f})",
            "ratio 0.1",
            own / other <= 0.1,
        )
        for name, own, other in zip(("ε′", "tan δ"), ours.tolist(), theirs.tolist(), strict=True)
    ]


def _classical(scans: list[Scan], bench: Bench, eps: float) -> tuple[float, float]:
    """The median over the loads of the corrected hand formulas, given the true branch."""
    guide, found, reference = Guide.named(bench.guide), [], (0.0, 1.0)
    for scan in scans:
        load, wavelength = scan.load, float(guide.wavelength(scan.load.frequency))
        minimum, size = _read_by_hand(scan, bench, wavelength)
        if load.length is None:
            reference = minimum, size
            continue
        inside = load.length * (bench.mount == "insert")
        loss = guide.gamma(load.frequency, conductivity=bench.conductivity).real * inside
        size = min(size / reference[1] * math.exp(-2 * loss), 1 - 1e-9)
        try:
            found.append(
                classical_route(
                    guide,
                    load.frequency,
                    load.length,
                    guide_wavelength=wavelength,
                    first_minimum=minimum - reference[0] - inside,
                    vswr=(1 + size) / (1 - size),
                    eps_near=eps,
                    conductivity=bench.conductivity,
                )
            )
        except InputError:
            found.append((math.nan, math.nan))
    return tuple(np.nanmedian(found, axis=0).tolist())


def _read_by_hand(scan: Scan, bench: Bench, wavelength: float) -> tuple[float, float]:
    """A minimum's place and |Γ| by the square law, from a parabola through five readings."""
    along, power = abs(scan.position), abs(scan.voltage)
    lowest = 2 + int(np.argmin(power[2:-2]))
    if min(power[lowest - 1], power[lowest + 1]) < power[lowest]:
        lowest = 6 + int(np.argmin(power[6:-6]))
    near = slice(lowest - 2, lowest + 3)
    weights = (power[near] + bench.floor / bench.noise) ** -1
    parabola = np.polynomial.Polynomial.fit(along[near], power[near], 2, w=weights)
    place = float(np.clip(parabola.deriv().roots()[0], along[lowest - 2], along[lowest + 2]))
    ratio = math.sqrt(max(float(parabola(place)), 0) / power.max())
    return place % (wavelength / 2), (1 - ratio) / (1 + ratio)
