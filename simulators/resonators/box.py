"""A rectangular cavity with a rod at its centre, by the integral equation over the rod.

The field in the rod is a sum of Zernike polynomials, and Green's function one of the box's modes.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import jv

from .mode import Mode, complex_root

_ZERNIKE = ((0, 0), (2, 0), (2, 2), (4, 0), (4, 2), (4, 4))
# The box's modes are summed up to this phase across the rod's radius.
_FINEST = 10.0
_WALL_STEP = 1e-5


@dataclass(frozen=True)
class BoxCavity:
    """Its inner sizes in metres, and the odd `order` p of its TE10p mode."""

    width: float
    height: float
    length: float
    order: int

    def mode(self, size: float, eps: complex) -> Mode:
        """With a rod of this diameter, too thin to bring the mode near the one below."""
        counts = [int(2 * _FINEST * side / (np.pi * size)) for side in (self.width, self.length)]
        m, p = (each.ravel() for each in np.meshgrid(*(np.arange(1, n, 2) for n in counts)))
        step = _WALL_STEP * self.width
        k, wider = (self._wavenumber(m, p, by, size / 2, eps) for by in (0.0, step))
        return Mode(k, np.log(k.real / wider.real) / step + 1 / self.height)

    def _wavenumber(
        self, m: np.ndarray, p: np.ndarray, receded: float, radius: float, eps: complex
    ) -> complex:
        width, length = self.width + 2 * receded, self.length + 2 * receded
        own = np.pi * np.hypot(m / width, p / length)
        angle, x = np.arctan2(p / length, m / width), own * radius
        overlaps = np.array(
            [
                np.sqrt((n + 1) * (1 + bool(turns))) * jv(n + 1, x) / x * np.cos(turns * angle)
                for n, turns in _ZERNIKE
            ]
        ) * np.sqrt(16 * np.pi * radius**2 / (width * length))
        ours = (m == 1) & (p == self.order)
        others, drive, empty = overlaps[:, ~ours], overlaps[:, ours][:, 0], own[ours][0] ** 2

        def excess(square: complex) -> complex:
            contrast = square * (eps - 1)
            green = others / (own[~ours] ** 2 - square) @ others.T
            field = np.linalg.solve(np.eye(len(drive)) - contrast * green, drive)
            return square - empty + contrast * drive @ field

        return np.sqrt(complex_root(excess, empty + 0j))
