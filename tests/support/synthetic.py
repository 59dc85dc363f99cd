"""Synthetic readings of a shorted sample. The physics is scikit-rf's, not the package's."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.constants import c, mu_0
from skrf import Frequency
from skrf.media import RectangularWaveguide

from tandelta.analysis import Fixture, HandReadings, Load, NetworkSweep, Scan
from tandelta.models import Guide


@dataclass(frozen=True)
class Sample:
    """`true_length` is the real one, if the stated `length` is in error."""

    name: str
    length: float
    permittivity: object
    backing: float = 0.0
    true_length: float | None = None
    seating: float = 0.0

    def at(self, frequency):
        return self.permittivity(frequency) if callable(self.permittivity) else self.permittivity


@dataclass(frozen=True)
class Bench:
    """A slotted line. `distance` runs from the zero of its scale to the reference short."""

    guide: str = "WR90"
    mount: str = "wafer"
    scale: str = "toward-source"
    conductivity: float = 3e7
    distance: float = 0.2
    law: float = 1.9
    probe: complex = 0.02 + 0.03j
    gain: float = 2e-3
    offset: float = 0.0
    noise: float = 0.003
    floor: float = 5e-8
    drift: float = 0.0
    tilt: float = 0.0
    points: int = 61
    wavelengths: float = 1.25
    size_error: float = 0.0
    frequency_error: float = 0.0
    scale_error: float = 0.0

    def fixture(self, **changes):
        walls = "perfect" if self.conductivity == math.inf else self.conductivity
        stated = Fixture(Guide.named(self.guide), mount=self.mount, scale=self.scale, walls=walls)
        return replace(stated, **changes)

    def medium(self, frequency, permittivity=1.0):
        """γ and the wave impedance of the line."""
        frequency = np.atleast_1d(frequency) * (1 + self.frequency_error)
        guide = Guide.named(self.guide)
        if guide.width is None:
            index = np.sqrt(permittivity + 0j)
            return 2j * np.pi * frequency / c * index, mu_0 * c / index + 0 * frequency
        medium = RectangularWaveguide(
            Frequency.from_f(frequency, unit="Hz"),
            a=guide.width * (1 + self.size_error),
            b=guide.height * (1 + self.size_error),
            ep_r=permittivity,
            rho=1 / self.conductivity if self.conductivity < math.inf else None,
            model="lomakin",
        )
        return medium.gamma, medium.z0

    def face(self, frequency, sample=None):
        """Γ at the face of the `sample`, or of the bare short."""
        air = self.medium(frequency)
        skin = np.sqrt(np.pi * mu_0 * frequency / self.conductivity) * (self.guide != "coax")
        impedance = (1 + 1j) * skin
        if sample:
            filled = self.medium(frequency, sample.at(frequency))
            length = sample.true_length or sample.length
            for (gamma, own), span in ((air, sample.backing), (filled, length)):
                tanh = np.tanh(gamma * span)
                impedance = own * (impedance + own * tanh) / (own + impedance * tanh)
        return (impedance - air[1]) / (impedance + air[1])

    def at_zero(self, frequency, sample):
        """The line's γ, and Γ at the zero of the scale."""
        gamma, distance = self.medium(frequency)[0][0], self.distance
        if sample:
            inside = (sample.true_length or sample.length) * (self.mount == "insert")
            distance += sample.seating - inside
        return gamma, self.face(frequency, sample)[0] * np.exp(-2 * gamma * distance)

    def scans(self, samples, frequencies, seed=0):
        """The reference short and then each of the `samples`, at each frequency."""
        random = np.random.default_rng(seed)
        return [self.scan(f, sample, random) for f in frequencies for sample in (None, *samples)]

    def scan(self, frequency, sample, random, along=None):
        gamma, reflection = self.at_zero(frequency, sample)
        if along is None:
            along = np.linspace(0, self.wavelengths * math.tau / gamma.imag, self.points)
        true = along * (1 + self.scale_error)
        total = 1 + reflection * np.exp(-2 * gamma * true)
        field = abs(np.exp(gamma * true) * total / (1 + self.probe * total / 2))
        signal = self.gain * (1 + self.drift * random.normal()) * field**self.law
        if self.tilt:
            signal *= np.exp(self.tilt * random.normal() * (along - along.mean()) / np.ptp(along))
        noise = np.hypot(self.noise * signal, self.floor) * random.normal(size=len(along))
        return Scan(_load(frequency, sample), self._sign * along, signal + self.offset + noise)

    def hand(self, samples, frequencies, minima=3, vswr=True):
        """Exact hand readings."""
        readings = []
        for frequency in frequencies:
            for sample in (None, *samples):
                gamma, reflection = self.at_zero(frequency, sample)
                turns = np.angle(-reflection) % math.tau + math.tau * np.arange(minima)
                along = turns / (2 * gamma.imag)
                size = abs(reflection) * np.exp(-2 * gamma.real * along)
                ratios = np.minimum((1 + size) / np.maximum(1 - size, 1e-12), 1e9) if vswr else ()
                positions = self._sign * along / (1 + self.scale_error)
                readings.append(HandReadings(_load(frequency, sample), positions, ratios))
        return readings

    def sweep(self, sample, frequency, offset=0.0):
        """S11 at a plane `offset` ahead of the face."""
        s = self.face(frequency, sample) * np.exp(-2 * self.medium(frequency)[0] * offset)
        return NetworkSweep(
            sample.name,
            frequency,
            s[:, None, None],
            length=sample.length,
            offsets=(offset,),
            backing=sample.backing,
        )

    @property
    def _sign(self):
        return 1 if self.scale == "toward-source" else -1


def pieces(eps, tan_delta, *lengths):
    """Samples s1, s2, ... of one material."""
    permittivity = eps * (1 - 1j * tan_delta)
    return [Sample(f"s{i}", length, permittivity) for i, length in enumerate(lengths, 1)]


def _load(frequency, sample):
    if sample is None:
        return Load(sample="short", frequency=frequency)
    return Load(
        sample=sample.name, frequency=frequency, length=sample.length, backing=sample.backing
    )
