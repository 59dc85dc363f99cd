"""A resonator between two ports."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.constants import c, mu_0

from .box import BoxCavity
from .cylinder import CylinderCavity
from .mirrors import Mirrors
from .mode import Mode

Body = BoxCavity | CylinderCavity | Mirrors
# An empty resonator is solved as one with a sample of air, of this size (m).
_AIR_SIZE = 1e-3


@dataclass(frozen=True)
class Coupled:
    """Each port takes so many times the power that the walls of the empty `body` do."""

    body: Body
    couplings: tuple[float, float] = (0.1, 0.1)

    def resonance(self, size: float, eps: complex, conductivity: float) -> tuple[float, float]:
        """The frequency (Hz) and the unloaded 1/Q with a sample of this `size` (m), 0 for none."""
        k, wall_factor = _mode(self.body, size or _AIR_SIZE, eps if size else 1)
        skin = np.sqrt(2 / (k.real * c * mu_0 * conductivity))
        return k.real * c / (2 * np.pi), 2 * k.imag / k.real + wall_factor * skin

    def scattering(self, hertz: NDArray, size: float, eps: complex, conductivity: float) -> NDArray:
        """S[frequency, to, from] of that one mode."""
        frequency, loss = self.resonance(size, eps, conductivity)
        external = np.multiply(self.couplings, self.resonance(0, 1, conductivity)[1])
        response = 2 / (loss + external.sum() + 2j * (hertz / frequency - 1))
        return np.sqrt(np.outer(external, external)) * response[:, None, None] - np.eye(2)


@lru_cache(maxsize=16)
def _mode(body: Body, size: float, eps: complex) -> Mode:
    return body.mode(size, eps)
