"""A slab on the flat mirror of a hemispherical open resonator, in its fundamental Gaussian beam."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..arrays import Complexes
from .geometry import STEP, Geometry, Numbers

# Gouy's phase hardly changes with the spacing or the frequency, so each round gains two digits.
_ROUNDS = 6
# The search for branches takes so many steps in each half wave of the slab.
_STEPS_IN_HALF_WAVE = 48
_LOWEST_INDEX = 0.9
_BISECTIONS = 50
# The mirrors are drawn back by so many radians, to see how the frequency follows.
_RECESSION = 1e-4


@dataclass(frozen=True)
class Hemisphere(Geometry):
    """Mirrors of this `curvature` radius and `spacing`. A resonance's order counts half waves.

    gap: the air under the slab. A mirror's reactance counts as half a skin depth of it.
    """

    curvature: Numbers
    spacing: Numbers
    gap: Numbers = 0.0

    def order(self, k: Numbers) -> Numbers:
        return (k * self.spacing - self._lag(k, self.spacing)) / np.pi

    def wavenumber(self, order: Numbers) -> Numbers:
        k = order * np.pi / self.spacing
        for _ in range(_ROUNDS):
            k = (order * np.pi + self._lag(k, self.spacing)) / self.spacing
        return k

    def tuned(self, k: Numbers, order: Numbers) -> Self:
        spacing = self.spacing
        for _ in range(_ROUNDS):
            spacing = np.real(order * np.pi + self._lag(k, spacing + 0j)) / k
        return replace(self, spacing=spacing)

    @property
    def free_size(self) -> Numbers:
        return self.spacing

    def beam_radius(self, k: Numbers) -> Numbers:
        """Where the field on the flat mirror has fallen to 1/e."""
        return np.sqrt(2 * np.sqrt(self.spacing * (self.curvature - self.spacing)) / k)

    def phase(self, k: Numbers, eps: Numbers, size: Numbers) -> Numbers:
        """From one mirror to the other. It is π times the order at a resonance."""
        n, inside, stored = self._slab(k, eps, size)
        sin, cos = np.sin(inside), np.cos(inside)
        at_face = inside + np.arctan((1 - n) * sin * cos / (n * cos**2 + sin**2))
        air = self.spacing - size - self.gap
        return at_face + k * air - self._lag(k, air + (size / eps + self.gap) * stored)

    def detuning(self, k: Numbers, eps: Numbers, size: Numbers) -> Numbers:
        phase = self.phase(k, eps, size)
        # The arctangent may jump by π between neighbours.
        slope = _wrapped(self.phase(k * (1 + STEP), eps, size) - phase) / STEP
        return -_wrapped(phase) / slope

    def wall_factor(self, k: Numbers, eps: Numbers, size: Numbers) -> Numbers:
        step, phase = _RECESSION / np.real(k), self.phase(k, eps, size)
        receded = replace(self, spacing=self.spacing + 2 * step, gap=self.gap + step)
        by_walls = _wrapped(receded.phase(k, eps, size) - phase) / step
        by_k = _wrapped(self.phase(k * (1 + STEP), eps, size) - phase) / STEP
        return np.real(by_walls / by_k)

    def permittivities(self, k: float, size: float, eps_max: float) -> Complexes:
        top = np.sqrt(eps_max) * 1.05
        count = int(_STEPS_IN_HALF_WAVE * top * (1 + k * size / np.pi))
        index = np.linspace(_LOWEST_INDEX, top, count)
        order = np.floor(np.real(self.phase(k, index**2, size)) / np.pi)
        crossed = np.flatnonzero(np.diff(order) > 0)
        low, high, wanted = index[crossed], index[crossed + 1], np.pi * order[crossed + 1]
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            short = np.real(self.phase(k, middle**2, size)) < wanted
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return low**2 + 0j

    def loaded(self, order: int, eps: Numbers, size: Numbers) -> Numbers:
        k = self.wavenumber(order) + 0j * size
        for _ in range(2 * _ROUNDS):
            k = k * (1 + self.detuning(k, eps, size))
        return k

    def _slab(self, k: Numbers, eps: Numbers, size: Numbers) -> tuple[Numbers, Numbers, Numbers]:
        """Its index, the phase at its top, and its density of energy over that in the air."""
        n = np.sqrt(eps + 0j)
        inside = n * k * (size + self.gap)
        return n, inside, eps / (eps * np.cos(inside) ** 2 + np.sin(inside) ** 2)

    def _lag(self, k: Numbers, distance: Numbers) -> Numbers:
        """Gouy's phase over this `distance` from the waist, less the curved mirror's own term."""
        gouy = np.arctan(np.sqrt(distance / (self.curvature - distance)))
        return gouy - 1 / (4 * k * self.curvature)


def _wrapped(phase: Numbers) -> Numbers:
    return phase - np.pi * np.round(np.real(phase) / np.pi)
