"""A sample between two matched lengths of empty line, which the wave passes through."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ...models.air_gap import gap_scattering
from ...models.air_gap.layers import Gap, gap_fraction, gap_pair
from ...models.arrays import Complexes, Floats
from ...models.errors import InputError
from ...models.material import wavenumber
from ...models.metal_guide import Guide
from ..fixture import Fixture, GapModel, gap_of
from ..quantities import format_length

# Of the full-wave gap: good to about 10⁻⁶ in a guide and 4×10⁻⁴ in coax.
_RESOLUTION = 0.5
# A trial ε may run wild, and the full-wave basis grows with it.
_DENSEST = 2000.0
# A guide's lowest mode has k·tan(kb) = x/b across the height, so (kb)² is near x/(1 + 0.37x).
_SATURATION = 0.37
_MOST_WAVELENGTHS = 100


@dataclass(frozen=True)
class Slab:
    """The line around the sample: the walls' `conductivity` (S/m) and the air `gap` (m)."""

    guide: Guide
    conductivity: float
    gap: Gap = 0.0
    gap_model: GapModel = "full-wave"

    @classmethod
    def of(cls, fixture: Fixture, own_gap: float | None = None) -> "Slab":
        """The line of a `fixture` whose walls are known."""
        gap = gap_of(fixture, own_gap)
        return cls(fixture.guide, fixture.conductivity or math.inf, gap, fixture.gap_model)

    @property
    def is_full_wave(self) -> bool:
        return bool(self.gap) and self.gap_model == "full-wave"

    def widened(self, more: float) -> "Slab":
        """With `more` (m) of gap."""
        inner, outer = (gap + more for gap in gap_pair(self.gap))
        return replace(self, gap=(inner, outer) if isinstance(self.gap, tuple) else inner)

    def gamma_air(self, frequency: ArrayLike) -> Complexes:
        """γ (1/m) of the empty line."""
        return self.guide.gamma(frequency, conductivity=self.conductivity)

    def gamma(self, frequency: ArrayLike, index_squared: ArrayLike) -> Complexes:
        """γ (1/m) in a filling with this εμ, leaving out the walls' loss."""
        return self.guide.gamma(frequency, index_squared)

    def phase(self, frequency: ArrayLike, index_squared: ArrayLike, length: ArrayLike) -> Floats:
        """The phase (rad) of one pass through `length` of a filling with this εμ."""
        return np.imag(self.gamma(frequency, index_squared)) * length

    def index_squared(self, frequency: ArrayLike, gamma: Complexes) -> Complexes:
        """The εμ of a filling with this γ (1/m), leaving out the walls' loss."""
        return (self.guide.cutoff_wavenumber**2 - gamma**2) / wavenumber(frequency) ** 2

    def filled(
        self,
        frequency: ArrayLike,
        length: ArrayLike,
        eps: ArrayLike,
        mu: ArrayLike = 1.0,
        conductivity: ArrayLike | None = None,
    ) -> Complexes:
        """S11 and S21 at the faces of a sample with no gap, along a new last axis."""
        walls = self.conductivity if conductivity is None else conductivity
        inside = self.guide.gamma(frequency, eps, mu, walls)
        outside = self.guide.gamma(frequency, conductivity=walls) * mu
        # The formulas are even in γ. A trial material may amplify, or be exactly at cutoff.
        inside = np.where(np.real(inside) < 0, -inside, inside)
        inside = np.where(inside == 0, 1e-6, inside)
        passage = np.exp(-inside * length)
        echoes = (outside + inside) ** 2 - ((outside - inside) * passage) ** 2
        waves = ((outside**2 - inside**2) * (1 - passage**2), 4 * outside * inside * passage)
        return np.stack(waves, axis=-1) / echoes[..., None]

    def apparent(
        self, frequency: ArrayLike, eps: ArrayLike, mu: ArrayLike = 1.0
    ) -> tuple[Complexes, Complexes]:
        """The ε and μ that would act most nearly alike with no gap.

        For ε the layers are capacitors in series, until the field draws into a guide's gap. The
        magnetic field runs along the gap, so for μ they are in parallel.
        """
        eps, mu = np.asarray(eps), np.asarray(mu)
        if not self.gap:
            return eps, mu
        share = gap_fraction(self.guide, self.gap)
        fall = share * (eps - 1)
        height = (self.guide.height or 0.0) * (self.gap_model == "full-wave")
        drawn_in = _SATURATION * (wavenumber(frequency) * height) ** 2 * eps * mu
        return eps * (1 - fall / (1 + fall * (1 + drawn_in))), mu + (1 - mu) * share

    def actual(self, frequency: ArrayLike, apparent: Complexes) -> Complexes:
        """The ε that has this `apparent` one. Where none has, it is merely far too high."""
        eps = apparent
        for _ in range(12 if self.gap else 0):
            eps = eps * apparent / self.apparent(frequency, eps)[0]
        return eps

    def scattering(
        self, frequency: ArrayLike, length: ArrayLike, eps: ArrayLike, mu: ArrayLike = 1.0
    ) -> Complexes:
        """S11 and S21 at the sample's faces, along a new last axis. Arguments broadcast."""
        if not self.is_full_wave:
            return self.filled(frequency, length, *self.apparent(frequency, eps, mu))
        cases = np.stack(np.broadcast_arrays(frequency, length, eps, mu), axis=-1).astype(complex)
        sane = abs(cases[..., 2] * cases[..., 3]) < _DENSEST
        # Most slopes are by knobs that leave the sample itself alone.
        distinct, places = np.unique(cases[sane], axis=0, return_inverse=True)
        found = np.full((*sane.shape, 2), np.nan, complex)
        if len(distinct):
            frequency, length, eps, mu = distinct.T
            how = {"conductivity": self.conductivity, "resolution": _RESOLUTION}
            case = (self.guide, np.real(frequency), eps, np.real(length), self.gap)
            pair = gap_scattering(*case, permeability=mu, **how)
            found[sane] = np.stack(pair, axis=-1)[places.ravel()]
        return found

    def require_searchable(self, frequency: float, length: float) -> None:
        """Refuse a sample so long that its branches are too many to search."""
        wavelengths = float(self.phase(frequency, 1.0, length)) / math.tau
        if wavelengths > _MOST_WAVELENGTHS:
            raise InputError(
                f"A sample of {format_length(length)} spans {wavelengths:.0f} wavelengths of the "
                f"empty line, and the search covers {_MOST_WAVELENGTHS}. Check the length's unit."
            )
