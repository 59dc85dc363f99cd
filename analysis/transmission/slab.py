"""A sample between two matched lengths of empty line."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ...models.air_gap import capacitor_apparent, gap_scattering
from ...models.arrays import Complexes, Floats
from ...models.material import wavenumber
from ...models.metal_guide import Guide
from ..fixture import Fixture, GapModel

_COARSE = 0.3


@dataclass(frozen=True)
class Slab:
    """The line around the sample: the walls' `conductivity` (S/m) and the air `gap` (m)."""

    guide: Guide
    conductivity: float
    gap: float
    gap_model: GapModel
    resolution: float = 1.0

    @classmethod
    def of(cls, fixture: Fixture) -> "Slab":
        """The line of a `fixture` whose walls are known."""
        return cls(fixture.guide, fixture.conductivity or math.inf, fixture.gap, fixture.gap_model)

    @property
    def gapless(self) -> "Slab":
        """The same line, wholly filled."""
        return replace(self, gap=0.0)

    @property
    def coarse(self) -> "Slab":
        """The same line with a quicker model of its gap, for searches."""
        return replace(self, resolution=_COARSE)

    def gamma_air(self, frequency: ArrayLike) -> Complexes:
        """γ (1/m) of the empty line."""
        return self.guide.gamma(frequency, conductivity=self.conductivity)

    def phase(self, frequency: ArrayLike, index_squared: ArrayLike, length: ArrayLike) -> Floats:
        """The phase (rad) of one pass through `length` of a filling with this εμ."""
        return np.imag(self.guide.gamma(frequency, index_squared)) * length

    def index_squared(self, frequency: ArrayLike, gamma: Complexes) -> Complexes:
        """The εμ of a filling with this γ (1/m), leaving out the walls' loss."""
        return (self.guide.cutoff_wavenumber**2 - gamma**2) / wavenumber(frequency) ** 2

    def scattering(
        self, frequency: ArrayLike, length: ArrayLike, eps: ArrayLike, mu: ArrayLike = 1.0
    ) -> Complexes:
        """S11 and S21 at the sample's faces, along a new last axis. Arguments broadcast."""
        if self.gap and self.gap_model == "full-wave":
            pair = gap_scattering(
                self.guide,
                frequency,
                eps,
                length,
                self.gap,
                permeability=mu,
                conductivity=self.conductivity,
                resolution=self.resolution,
            )
            return np.stack(pair, axis=-1)
        if self.gap and self.guide.height:
            # The magnetic field runs along the gap, so for μ the layers are in parallel.
            eps = capacitor_apparent(self.guide, eps, self.gap)
            mu = np.add(mu, np.subtract(1, mu) * self.gap / self.guide.height)
        inside = self.guide.gamma(frequency, eps, mu, self.conductivity)
        outside = self.gamma_air(frequency) * mu
        # The formulas are even in γ. A trial material may amplify, or be exactly at cutoff.
        inside = np.where(np.real(inside) < 0, -inside, inside)
        inside = np.where(inside == 0, 1e-6, inside)
        passage = np.exp(-inside * length)
        echoes = (outside + inside) ** 2 - ((outside - inside) * passage) ** 2
        waves = ((outside**2 - inside**2) * (1 - passage**2), 4 * outside * inside * passage)
        return np.stack(waves, axis=-1) / echoes[..., None]

    def gap_factors(self, frequency: float, length: float, apparent: float) -> Floats:
        """Ratios of the true ε′ to the `apparent` one that the gap allows, finely spaced."""
        fraction = self.gap / (self.guide.height or math.inf)
        # Capacitors in series overstate the gap's effect, so they bound it.
        highest = 1.1 * (1 - fraction) / max(1 - fraction * apparent, 0.2)
        lowest = 0.9
        span = np.ptp(self.phase(frequency, apparent * np.array([lowest, highest]), length))
        count = int(np.clip(span * math.sqrt(apparent) * 2, 16, 300))
        return np.geomspace(lowest, max(highest, 1.1), count)


def spread_indices(total: int, count: int) -> Floats:
    """Up to `count` indices that span `total` items, unevenly so that no period can hide."""
    if total <= count:
        return np.arange(total)
    steps = np.arange(count, dtype=float)
    steps[1:-1] += 0.3 * np.sin(2.4 * steps[1:-1])
    return np.unique(np.round(steps * (total - 1) / (count - 1)).astype(int))
