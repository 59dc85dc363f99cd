"""What is slightly wrong with any real bench."""

import cmath
import math
import random
from dataclasses import asdict, dataclass, replace

# Width of the guide (m), and the largest ordinary mean gap and standoff in it: WR-10 and WR-90.
_SMALL, _LARGE = (2.54e-3, 2e-6, 2e-6), (22.86e-3, 15e-6, 10e-6)
_COAX_GAP = 8e-6


@dataclass(frozen=True, kw_only=True)
class Flaws:
    """The size of each flaw, in SI units. `seed` gives their signs and phases.

    source_match, mismatch, flange: |Γ| of the source, the slot's end and the holder's flange.
    flange_loss: in dB, one way. remounting: |Γ| that each mounting adds at the flange.
    slot: the fraction by which it lengthens the guide wavelength.
    probe_depth: the fraction by which the coupling varies along the slot.
    screw: the amplitude of the carriage's periodic error.
    harmonic: the second harmonic's power over the carrier's.
    compression: the fraction that the detector loses at the short's maximum.
    power_drift, frequency_drift: the rms fractional step from one mounting to the next.
    short_loss: 1 − |Γ| of a resistance in the short's contact.
    standoff: each piece has up to this much air behind it.
    gap: each piece has 0.3 to 1.7 times this, along one broad wall or on each conductor.
    directivity, port_match, tracking: what an analyser's calibration leaves.
    cable_phase: the rms one-way phase (rad) that each cable has gained at the top of the band.
    """

    source_match: float = 0.0
    mismatch: float = 0.0
    flange: float = 0.0
    flange_loss: float = 0.0
    remounting: float = 0.0
    slot: float = 0.0
    probe_depth: float = 0.0
    screw: float = 0.0
    harmonic: float = 0.0
    compression: float = 0.0
    power_drift: float = 0.0
    frequency_drift: float = 0.0
    short_loss: float = 0.0
    standoff: float = 0.0
    gap: float = 0.0
    directivity: float = 0.0
    port_match: float = 0.0
    tracking: float = 0.0
    cable_phase: float = 0.0
    seed: int = 0

    def __post_init__(self) -> None:
        for name, size in asdict(self).items():
            if name != "seed" and not 0 <= size < 1:
                raise ValueError(f"The flaw {name} must be from 0 to under 1, not {size!r}.")

    @classmethod
    def ordinary(cls, width: float | None, seed: int = 0) -> "Flaws":
        """Every flaw, each anywhere up to its limit, in a guide of that `width` or else in coax."""
        limits, draw = ordinary_limits(width), random.Random(seed).random
        drawn = {name: size * draw() for name, size in asdict(limits).items() if name != "seed"}
        # The standoff is drawn later, for each piece.
        return replace(cls(**drawn, seed=seed), standoff=limits.standoff)


def ordinary_limits(width: float | None) -> Flaws:
    """The most that an ordinary bench has of each flaw. These are judgement, not a survey."""
    along = math.log((width or _LARGE[0]) / _SMALL[0]) / math.log(_LARGE[0] / _SMALL[0])
    _, gap, standoff = (a * (b / a) ** along for a, b in zip(_SMALL, _LARGE, strict=True))
    return Flaws(
        source_match=0.1,
        mismatch=0.015 / 2.015,
        flange=0.005,
        flange_loss=0.01,
        remounting=0.001,
        slot=0.002,
        probe_depth=0.005,
        screw=1e-6,
        harmonic=10**-3.5,
        compression=0.03,
        power_drift=0.005,
        frequency_drift=3e-5,
        short_loss=0.003,
        standoff=standoff,
        gap=gap if width else _COAX_GAP,
        directivity=0.008,
        port_match=0.008,
        tracking=0.004,
        cable_phase=math.radians(0.7),
    )


def chance(flaws: Flaws, *what: object) -> random.Random:
    """Random numbers that are always the same for one thing on one bench."""
    return random.Random(repr((flaws.seed, *what)))


def phasor(flaws: Flaws, *what: object) -> complex:
    """The direction of one reflection."""
    return cmath.exp(1j * chance(flaws, *what).uniform(0, math.tau))


def wandered(flaws: Flaws, what: str, mounting: int) -> float:
    """Where a random walk of unit steps has got to by that `mounting`."""
    steps = chance(flaws, what)
    return sum(steps.gauss(0, 1) for _ in range(mounting))


def fit_of(flaws: Flaws, length: float) -> tuple[float, float]:
    """The gap and the standoff (m) of the piece of that `length`."""
    piece = chance(flaws, "piece", float(length))
    return flaws.gap * piece.uniform(0.3, 1.7), flaws.standoff * piece.random()
