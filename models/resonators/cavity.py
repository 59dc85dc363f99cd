"""A rod through the whole height of a TM010 or a TE10p cavity, by the exact root.

Outside the rod the field is P·J₀(kρ) − Y₀(kρ), where P depends on the cavity alone.
"""

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.optimize import brentq
from scipy.special import j0, j1, jn_zeros, jv, yv

from ..arrays import Complexes
from .geometry import STEP, Geometry, Numbers

_ZEROS_OF_J0 = jn_zeros(0, 2)
# The guide's modes above the first that are summed. The rest, in closed form, leave 1e-7 in P.
_HIGHER_MODES = np.arange(3, 27, 2)
# `loaded` lets the rod's susceptibility grow in so many stages, each with two steps of Newton's.
_STAGES = 24


class Cavity(Geometry):
    """Walls around a rod, between two flat lids."""

    height: Numbers

    @abstractmethod
    def standing_wave(self, k: Numbers) -> tuple[Numbers, Numbers]:
        """P as a numerator and a denominator, neither of which has a pole."""

    @abstractmethod
    def receded(self, by: Numbers) -> Self:
        """With the side walls moved out."""

    @abstractmethod
    def volume_ratio(self, size: Numbers) -> Numbers:
        """F of the perturbation formulas ε′ = 1 + 2F(f₀ − f₁)/f₁ and ε″ = F(1/Q₁ − 1/Q₀)."""

    @property
    @abstractmethod
    def narrowest(self) -> Numbers:
        """The least distance between opposite side walls."""

    def detuning(self, k: Numbers, eps: Numbers, size: Numbers) -> Numbers:
        return -self._mismatch(k, eps, size) / self._slope(k, eps, size)

    def wall_factor(self, k: Numbers, eps: Numbers, size: Numbers) -> Numbers:
        # Wheeler's rule. The lids do not tune the cavity, and their share is known.
        step = STEP * self.narrowest
        wider, narrower = (self.receded(by)._mismatch(k, eps, size) for by in (step, -step))
        return (
            np.real((wider - narrower) / (2 * step * self._slope(k, eps, size))) + 1 / self.height
        )

    def permittivities(self, k: float, size: float, eps_max: float) -> Complexes:
        """The one root that grows out of the empty cavity, if there is one."""
        field, slope = (float(np.real(each)) for each in self._outside(k, size))
        # x·J₁/J₀ rises from 0 through a pole and back, and so takes every value once.
        low = 1e-3 * k * size if field * slope > 0 else _ZEROS_OF_J0[0]
        high = _ZEROS_OF_J0[0 if field * slope > 0 else 1]

        def mismatch(x: float) -> float:
            return x * j1(x) * field - j0(x) * slope

        if mismatch(low) * mismatch(high) > 0:
            return np.array([], complex)
        return np.array([(2 * brentq(mismatch, low, high, xtol=1e-14) / (k * size)) ** 2], complex)

    def loaded(self, order: int, eps: Numbers, size: Numbers) -> Numbers:
        k = self.wavenumber(order) + 0j * size
        for share in (*np.repeat(np.arange(1, _STAGES + 1) / _STAGES, 2) ** 2, 1, 1):
            k = k * (1 + self.detuning(k, 1 + share * (eps - 1), size))
        return k

    def is_followed(self, k: Numbers, eps: Numbers, size: Numbers) -> Numbers:
        """Whether the field in the rod has no more nodes than the root that is followed."""
        return np.real(np.sqrt(eps + 0j) * k) * size / 2 < _ZEROS_OF_J0[1]

    def _outside(self, k: Numbers, size: Numbers) -> tuple[Numbers, Numbers]:
        """The field at the rod's surface, and −ρ d/dρ of it."""
        (above, below), x = self.standing_wave(k), k * size / 2
        return above * jv(0, x) - below * yv(0, x), x * (above * jv(1, x) - below * yv(1, x))

    def _mismatch(self, k: Numbers, eps: Numbers, size: Numbers) -> Numbers:
        (field, slope), x = self._outside(k, size), np.sqrt(eps + 0j) * k * size / 2
        return x * jv(1, x) * field - jv(0, x) * slope

    def _slope(self, k: Numbers, eps: Numbers, size: Numbers) -> Numbers:
        above, below = (self._mismatch(k * (1 + step), eps, size) for step in (STEP, -STEP))
        return (above - below) / (2 * STEP)


@dataclass(frozen=True)
class Cylinder(Cavity):
    """In TM010, whose order is 1."""

    diameter: Numbers
    height: Numbers

    def order(self, k: Numbers) -> Numbers:
        return k / self.wavenumber(1)

    def wavenumber(self, order: Numbers) -> Numbers:
        return 2 * _ZEROS_OF_J0[0] * order / self.diameter

    def tuned(self, k: Numbers, order: Numbers) -> Self:
        return replace(self, diameter=2 * _ZEROS_OF_J0[0] * order / k)

    @property
    def free_size(self) -> Numbers:
        return self.diameter

    @property
    def narrowest(self) -> Numbers:
        return self.diameter

    def standing_wave(self, k: Numbers) -> tuple[Numbers, Numbers]:
        return yv(0, k * self.diameter / 2), jv(0, k * self.diameter / 2)

    def receded(self, by: Numbers) -> Self:
        return replace(self, diameter=self.diameter + 2 * by)

    def volume_ratio(self, size: Numbers) -> Numbers:
        return (j1(_ZEROS_OF_J0[0]) * self.diameter / size) ** 2


@dataclass(frozen=True)
class Box(Cavity):
    """In TE10p, whose order is p. The field around the rod is taken not to vary with the angle."""

    width: Numbers
    height: Numbers
    length: Numbers

    def order(self, k: Numbers) -> Numbers:
        return self._beta(k) * self.length / np.pi

    def wavenumber(self, order: Numbers) -> Numbers:
        return np.pi * np.hypot(1 / self.width, order / self.length)

    def tuned(self, k: Numbers, order: Numbers) -> Self:
        return replace(self, length=order * np.pi / self._beta(k))

    @property
    def free_size(self) -> Numbers:
        return self.length

    @property
    def narrowest(self) -> Numbers:
        return np.minimum(self.width, self.length)

    def standing_wave(self, k: Numbers) -> tuple[Numbers, Numbers]:
        across, aspect = k * self.width / np.pi + 0j, self.length / self.width
        # Each mode's decay over the width, in units of π; the first mode's is imaginary.
        decay = np.sqrt(_HIGHER_MODES**2 - np.asarray(across)[..., None] ** 2)
        ends = np.tanh(decay * np.pi / 2 * np.asarray(aspect)[..., None])
        higher = np.sum(ends / decay - 1 / _HIGHER_MODES, axis=-1)
        higher += across**2 / (8 * (_HIGHER_MODES[-1] + 1) ** 2)
        smooth = 2 / np.pi * (np.log(across) + np.euler_gamma + 2 * (higher - 1))
        phase = np.sqrt(across**2 - 1) * np.pi / 2 * aspect
        return smooth * np.cos(phase) + 2 * aspect * np.sinc(phase / np.pi), np.cos(phase)

    def receded(self, by: Numbers) -> Self:
        return replace(self, width=self.width + 2 * by, length=self.length + 2 * by)

    def volume_ratio(self, size: Numbers) -> Numbers:
        return self.width * self.length / (np.pi * size**2)

    def _beta(self, k: Numbers) -> Numbers:
        return np.sqrt(np.maximum(k**2 - (np.pi / self.width) ** 2, 0))


def lost_to_holes(eps: Numbers, size: Numbers, holes: float, height: Numbers) -> Numbers:
    """The share of a rod's ε − 1 that is lost where it passes through `holes` in both lids.

    The formula is fitted to spectral elements, within 5 % for ε′ from 1.2 to 80 and rods from 0.15
    of the holes' diameter to all of it.
    """
    fill, excess = np.minimum(size / holes, 1.0), eps - 1
    snug = 0.844 - 0.445 * fill**2.84 + 0.104 * fill * excess / (eps + 6)
    loose = 0.471 * excess * fill**1.48 * (1 - fill) ** 0.68
    share = np.sqrt(snug**2 + loose + 0j) * holes / (2 * height)
    # In a low cavity the two ends meet.
    return share * np.tanh(1 / share)
