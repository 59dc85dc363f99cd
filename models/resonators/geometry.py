"""What every resonator's equation offers. Sizes may be arrays, which broadcast.

A resonance is a complex wavenumber k = (2πf/c)(1 + j/2Q) between perfect walls. A sample's `size`
is a rod's diameter or a slab's thickness.
"""

from abc import ABC, abstractmethod
from typing import Any, Self, TypeAlias

import numpy as np

from ..arrays import Complexes

Numbers: TypeAlias = Any  # A float, a complex or an array of either.

# Slopes are taken over this share: far less than a half wave, and far more than rounding.
STEP = 1e-5


class Geometry(ABC):
    """A resonator whose one free dimension can be refitted to an empty resonance."""

    @abstractmethod
    def order(self, k: Numbers) -> Numbers:
        """The order, as a real number, that an empty resonance at `k` would have."""

    @abstractmethod
    def wavenumber(self, order: Numbers) -> Numbers:
        """Of the empty resonance of this `order`."""

    @abstractmethod
    def tuned(self, k: Numbers, order: Numbers) -> Self:
        """With the free dimension that puts the empty resonance of this `order` at `k`."""

    @property
    @abstractmethod
    def free_size(self) -> Numbers:
        """The dimension that `tuned` changes."""

    @abstractmethod
    def detuning(self, k: Numbers, eps: Numbers, size: Numbers) -> Numbers:
        """How far the resonance lies above `k`, as a share of it, by one step of Newton's."""

    @abstractmethod
    def wall_factor(self, k: Numbers, eps: Numbers, size: Numbers) -> Numbers:
        """∮H²dS/(2∫H²dV) at a resonance, in 1/m. The walls' 1/Q is this times the skin depth."""

    @abstractmethod
    def permittivities(self, k: float, size: float, eps_max: float) -> Complexes:
        """The real ε′ of each branch that resonates at the real `k`, up to about `eps_max`."""

    @abstractmethod
    def loaded(self, order: int, eps: Numbers, size: Numbers) -> Numbers:
        """The resonance that a sample makes of, or leaves nearest to, the empty one of `order`."""

    def wall_loss_ratio(self, empty: Numbers, k: Numbers, eps: Numbers, size: Numbers) -> Numbers:
        """The walls' 1/Q at the real `k` with a sample, over that of the resonance at `empty`."""
        scaled = self.wall_factor(k, np.real(eps), size) / self.wall_factor(empty, 1.0, size)
        return scaled * np.sqrt(empty / k)
