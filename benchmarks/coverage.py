"""Do the stated uncertainties hold? Random synthetic benches, ordinary and flawless."""

import math
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from tandelta.analysis import Options, Result, Scan, Uncertainties, classical_route, invert
from tandelta.analysis.result import Estimate
from tandelta.models import Guide, InputError
from tandelta.simulators import Flaws

from .harness import Row

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from support import benches
from support.benches import Case, Truth
from support.synthetic import Bench, Sample

IDEAL = Options(assume="ideal")
GUIDES = ("WR90", "WR62", "WR42", "WR28", "WR15", "WR10")


@dataclass(frozen=True)
class Trial:
    """One bench: the truth, our result unless it was refused, and the classical route's."""

    truth: Truth
    result: Result | None
    classical: tuple[float, float] = (math.nan, math.nan)


class Score:
    """What some trials add up to. Pairs are of ε′, as a fraction, and tan δ."""

    def __init__(self, trials: Iterable[Trial]) -> None:
        self.trials = list(trials)
        results = [(each.truth, each.result) for each in self.trials if each.result]
        answers = [(truth, result) for truth, result in results if not result.ambiguous]
        errors = [(r.eps / t.eps - 1, r.tan_delta - t.tan_delta) for t, r in answers]
        stated = [(r.u_eps / t.eps, r.u_tan_delta) for t, r in answers]
        z = np.abs(errors) / stated
        self.answered = len(answers) / len(self.trials)
        self.covered, self.z_rms = np.mean(z < 1.96, axis=0), np.sqrt(np.mean(z**2, axis=0))
        self.far_off, self.median_u = np.mean(z.max(axis=1) > 4), np.median(stated, axis=0)
        right = np.array([_holds(truth, result) for truth, result in answers])
        self.wrong, self.z_rms_if_right = int(np.sum(~right)), np.sqrt(np.mean(z[right] ** 2, 0))
        self.blamed = np.mean([any("tolerance" in x.code for x in r.findings) for _, r in results])
        self.refused = len(self.trials) - len(results)
        self.lost = sum(not any(_holds(t, c) for c in r.candidates) for t, r in results)
        self.magnetic = np.mean(["magnetic" in " ".join(r.warnings) for _, r in results])

    def __str__(self) -> str:
        return ", ".join(f"{k} {np.round(v, 4)}" for k, v in vars(self).items() if k != "trials")


def _holds(truth: Truth, found: Estimate) -> bool:
    """In coax a gap can move ε′ by more than the branches' spacing, and within its uncertainty."""
    return truth.on_branch(found.eps) or abs(found.eps - truth.eps) < 4 * found.u_eps < found.eps


def tried(case: Case, options: Options | None = None) -> Trial:
    try:
        return Trial(case.truth, invert(case.records, case.fixture, options))
    except InputError:
        return Trial(case.truth, None)


def score(population: Callable[[int], Case], count: int, options: Options | None = None) -> Score:
    return Score(tried(population(seed), options) for seed in range(count))


def run() -> list[Row]:
    return [
        *_slotted_lines(score(benches.slotted_line, 1000)),
        *_two_ports(score(benches.two_port, 300)),
        *_honesty("one-port files", score(benches.one_port, 200)),
        *_honesty("Fabry–Perot sets", score(benches.fabry_perot, 100)),
        *_honesty("flawless two-port files, assumed ideal", score(_flawless_two_port, 100, IDEAL))[
            ::2
        ],
        *_flawless(),
    ]


def _flawless_two_port(seed: int) -> Case:
    return benches.two_port(seed, flaws=Flaws(), guide="WR90")


def _honesty(name: str, found: Score, least: float = 0.92) -> list[Row]:
    """The rows that every population has."""
    (eps, loss), (z_eps, z_loss) = found.covered, found.z_rms
    return [
        Row(
            f"{len(found.trials):,} {name}: 95 % intervals that cover ε′, tan δ",
            f"{100 * eps:.1f} %, {100 * loss:.1f} %",
            f"≥ {100 * least:.0f} %",
            bool(min(eps, loss) >= least),
        ),
        Row("… rms error in u", f"{z_eps:.2f}, {z_loss:.2f}", "0.6–1.25", 0.6 <= z_eps <= 1.25),
        Row(
            "… wrong branch given; truth not listed; refused",
            f"{found.wrong}; {found.lost}; {found.refused}",
            "0; 0; 0",
            not found.wrong + found.lost + found.refused,
        ),
        Row("… answered", f"{100 * found.answered:.1f} %", "≥ 85 %", found.answered >= 0.85),
    ]


def _under(what: str, share: float, limit: float) -> Row:
    return Row(f"… {what}", f"{100 * share:.2g} %", f"< {100 * limit:g} %", bool(share < limit))


def _slotted_lines(found: Score) -> list[Row]:
    (u_eps, u_loss), (z_eps, z_loss) = found.median_u, found.z_rms_if_right
    return [
        *_honesty("ordinary slotted lines", found),
        Row("… rms error in u, on the right branch", f"{z_eps:.2f}, {z_loss:.2f}"),
        _under("off by over 4 u", found.far_off, 0.015),
        _under("given an out-of-tolerance finding", found.blamed, 0.05),
        _under("median u of ε′", u_eps, 0.006),
        Row("… median u of tan δ", f"{u_loss:.4f}", "< 0.0013", bool(u_loss < 0.0013)),
    ]


def _two_ports(found: Score) -> list[Row]:
    return [
        *_honesty("ordinary two-port files", found),
        _under("median u of ε′", found.median_u[0], 0.012),
        _under("called magnetic", found.magnetic, 0.02),
    ]


def _flawless() -> list[Row]:
    found = Score(flawless_trial(seed) for seed in range(1000))
    exact = [flawless_trial(seed, exact_inputs=True) for seed in range(1000, 1100)]
    return [
        *_honesty("flawless slotted lines, assumed ideal", found, 0.93),
        *_against_classical(found.trials, "every input in error"),
        *_against_classical(exact, "exact inputs"),
    ]


def flawless_trial(seed: int, *, exact_inputs: bool = False) -> Trial:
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
    case = Case(scans, stated.fixture(), Truth(eps, tan_delta, lengths.max() / radian))
    found = tried(case, Options(assume="ideal", uncertainties=given))
    return replace(found, classical=_classical(scans, stated, eps))


def _against_classical(trials: list[Trial], case: str) -> list[Row]:
    trials = [each for each in trials if each.result and not each.result.ambiguous]
    truth = np.array([(each.truth.eps, each.truth.tan_delta) for each in trials])
    found = np.array([(each.result.eps, each.result.tan_delta) for each in trials])
    ours = np.median(np.abs(found / truth - 1), axis=0)
    theirs = np.nanmedian(np.abs(np.array([each.classical for each in trials]) / truth - 1), axis=0)
    return [
        Row(
            f"… median error of {name}, {case}: ours, and the classical route's",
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
