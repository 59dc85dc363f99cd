"""What a flat sheet reflects and transmits, of a plane wave or a focused beam.

Both are ratios of the tangential electric field at its faces. A sheet of infinite thickness is a
block whose back face sends nothing back.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from numpy.typing import ArrayLike

from ....models.arrays import Complexes, Floats
from ....models.material import wavenumber
from ..slab import Slab

# A beam is so many plane waves across the plane of incidence, and as many along it.
_NODES, _WEIGHTS = hermegauss(6)
# The faint edge of a beam may point past the sheet, and is taken to graze it.
_GRAZING = 0.02


@dataclass(frozen=True)
class Sheet(Slab):
    """Free space as a line along the sheet's normal. The `incidence` (rad), and whether the wave is
    `tm`, may be given for each row."""

    incidence: float | Floats = 0.0
    tm: bool | Floats = False

    def gamma_air(self, frequency: ArrayLike) -> Complexes:
        return 1j * wavenumber(frequency) * np.cos(self.incidence)

    def gamma(self, frequency: ArrayLike, index_squared: ArrayLike) -> Complexes:
        """At the steepest of the angles, where the phase is largest."""
        along = np.min(np.sin(self.incidence) ** 2)
        return 1j * wavenumber(frequency) * np.sqrt(np.asarray(index_squared) - along + 0j)

    def index_squared(self, frequency: ArrayLike, gamma: Complexes) -> Complexes:
        return np.sin(self.incidence) ** 2 - (gamma / wavenumber(frequency)) ** 2

    def filled(
        self,
        frequency: ArrayLike,
        length: ArrayLike,
        eps: ArrayLike,
        mu: ArrayLike = 1.0,
        conductivity: ArrayLike | None = None,
    ) -> Complexes:
        depth = wavenumber(frequency) * length
        return _plane_wave(depth, np.asarray(eps), np.asarray(mu), np.cos(self.incidence), self.tm)

    def focused(
        self,
        frequency: Floats,
        length: Floats,
        eps: Complexes,
        mu: Complexes,
        spread: Floats,
        horns_stay: bool,
    ) -> Complexes:
        """As `filled`, between two Gaussian beams whose plane waves have this mean sin² off axis.

        Unless the `horns_stay`, they were moved apart to make room for the sheet.
        """
        sine, cosine = np.sin(self.incidence), np.cos(self.incidence)
        depth, total = wavenumber(frequency) * length, 0j
        displaced = np.where(np.isfinite(depth), depth, 0)
        # The beam is symmetric about the plane of incidence, so half of it will do.
        for i, j in product(range(len(_NODES)), np.flatnonzero(_NODES > 0)):
            x, y = (_NODES[n] * np.sqrt(spread / 2) for n in (i, j))
            z = np.sqrt(np.maximum(1 - x**2 - y**2, _GRAZING))
            own = np.clip(x * sine + z * cosine, _GRAZING, 1)
            # This wave's own plane of incidence is turned, which mixes TE and TM.
            across = cosine * x - sine * (1 - y**2 / (1 + z))
            turned = y * (cosine - sine * x / (1 + z))
            kept = (across**2 / (across**2 + turned**2 + 1e-300))[..., None]
            same, other = (
                _plane_wave(depth, eps, mu, own, tm) for tm in (self.tm, np.logical_not(self.tm))
            )
            s = other + kept * (same - other)
            s[..., 1] *= np.exp(1j * displaced * (own - cosine * (1 if horns_stay else z)))
            total = total + 2 * _WEIGHTS[i] * _WEIGHTS[j] * s
        return np.asarray(total) / _WEIGHTS.sum() ** 2


def beam_spread(frequency: Floats, waist: float) -> Floats:
    """The mean sin² off axis in a beam whose field falls to 1/e at the radius `waist` (m)."""
    return 2 / (wavenumber(frequency) * waist) ** 2


def _plane_wave(
    depth: Floats, eps: Complexes, mu: Complexes, cosine: Floats, tm: bool | Floats
) -> Complexes:
    """S11 and S21 along a new last axis. `depth` is the thickness in radians of free space."""
    inside, bounded = np.sqrt(eps * mu - 1 + cosine**2 + 0j), np.isfinite(depth)
    # With a back face the formulas are even in this root, and a trial material may amplify.
    inside = np.where(bounded & (np.imag(inside) > 0), -inside, inside)
    inside = np.where(inside == 0, 1e-9, inside)
    outside = cosine * np.where(tm, eps, mu)
    face = np.where(tm, -1, 1) * (outside - inside) / (outside + inside)
    passage = bounded * np.exp(-1j * np.where(bounded, depth, 0) * inside)
    waves = face * (1 - passage**2), passage * (1 - face**2)
    return np.stack(waves, axis=-1) / (1 - (face * passage) ** 2)[..., None]
