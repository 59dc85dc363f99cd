"""Samples in their holder: from permittivity to the reflection at the face, and back."""

from dataclasses import dataclass, replace

import numpy as np

from ...models.air_gap import capacitor_apparent, capacitor_corrected, gap_reflection
from ...models.arrays import Complexes, Floats
from ...models.material import wavenumber
from ...models.metal_guide import Guide
from ...models.shorted_line import shorted_reflection
from ..fixture import GapModel
from .gap_roots import Misfit, dense_search, newton
from .roots import nearby_root, permittivity_roots, phase_length


@dataclass(frozen=True, eq=False)
class Cell:
    """Arrays of one shape, in SI units, with an entry for each load."""

    guide: Guide
    gap_model: GapModel
    frequency: Floats
    length: Floats
    backing: Floats
    conductivity: Floats
    gap: Floats

    def __getitem__(self, index: Floats | slice) -> "Cell":
        arrays = (self.frequency, self.length, self.backing, self.conductivity, self.gap)
        return Cell(self.guide, self.gap_model, *(array[index] for array in arrays))

    @property
    def gapless(self) -> "Cell":
        """The same with samples that fill the guide."""
        return replace(self, gap=np.zeros_like(self.gap))

    @property
    def radians(self) -> Floats:
        """The samples' lengths in radians of a wave in free space."""
        return phase_length(self.frequency, 1.0, self.length)

    @property
    def slow(self) -> bool:
        """Whether the full-wave model of a gap is needed."""
        return self.gap_model == "full-wave" and bool(self.gap.any())

    def reflection(self, permittivity: Complexes) -> Complexes:
        """Γ at the face, for a `permittivity` of the arrays' shape."""
        if not self.gap.any():
            return self._with_gap(permittivity, 0.0)
        result = np.empty(self.gap.shape, complex)
        for gap in np.unique(self.gap).tolist():
            cell, eps = self[self.gap == gap], permittivity[self.gap == gap]
            value = cell._with_gap(eps, abs(gap))
            # An uncertain gap can be drawn below zero, where its effect is mirrored.
            result[self.gap == gap] = cell._with_gap(eps, 0.0) ** 2 / value if gap < 0 else value
        return result

    def roots(self, reflection: Complexes, eps_max: float) -> Complexes:
        """As `permittivity_roots`, for one-dimensional arrays."""
        roots = permittivity_roots(
            self.guide,
            self.frequency,
            reflection,
            self.length,
            backing=self.backing,
            conductivity=self.conductivity,
            eps_max=eps_max,
        )
        if not self.gap.any():
            return roots
        if self.gap_model == "capacitor":
            roots = self._corrected(roots.T).T
        else:
            each = [self._search(i, reflection, row, eps_max) for i, row in enumerate(roots)]
            roots = np.full((len(each), max(map(len, each))), np.nan, complex)
            for row, found in zip(roots, each, strict=True):
                row[: len(found)] = found
        return np.where((np.real(roots) > 0) & (np.real(roots) <= eps_max), roots, np.nan)

    def root_near(self, reflection: Complexes, start: Complexes) -> Complexes:
        """For each load, the root that is reached from the permittivity `start`, or NaN."""
        if self.slow:
            return newton(self._misfit(reflection), np.arange(len(start)), start, self.radians)
        arrays = (self.frequency, reflection, self.length, self.backing, self.conductivity)
        if not self.gap.any():
            return nearby_root(self.guide, *arrays, start)
        apparent = capacitor_apparent(self.guide, start, float(self.gap[0]))
        return self._corrected(nearby_root(self.guide, *arrays, apparent))

    def _with_gap(self, eps: Complexes, gap: float) -> Complexes:
        guide, f, d, air, sigma = (
            self.guide,
            self.frequency,
            self.length,
            self.backing,
            self.conductivity,
        )
        if gap and self.gap_model == "full-wave":
            return gap_reflection(guide, f, eps, d, gap, backing=air, conductivity=sigma)
        eps = capacitor_apparent(guide, eps, gap) if gap else eps
        return shorted_reflection(guide, f, eps, d, backing=air, conductivity=sigma)

    def _corrected(self, apparent: Complexes) -> Complexes:
        """The capacitor correction of those roots that a material can have behind the gap."""
        gap = float(self.gap[0])
        with np.errstate(invalid="ignore"):
            possible = (1 / apparent).real * (self.guide.height or 0) > gap
        corrected = np.full_like(apparent, np.nan)
        corrected[possible] = capacitor_corrected(self.guide, apparent[possible], gap)
        return corrected

    def _misfit(self, reflection: Complexes) -> Misfit:
        return lambda loads, eps: self[loads].reflection(eps) - reflection[loads]

    def _search(self, i: int, reflection: Complexes, gapless: Complexes, top: float) -> Complexes:
        frequency, face = self.frequency[i], reflection[i]
        empty = abs(self.guide.gamma(frequency))

        def steepest(eps: Complexes) -> Floats:
            contrast = empty**2 / abs(self.guide.gamma_squared(frequency, eps))
            stored = abs(1 + face) ** 2 + contrast * abs(1 - face) ** 2
            return wavenumber(frequency) ** 2 * self.length[i] / (4 * empty) * stored

        return dense_search(self._misfit(reflection), i, gapless, self.radians, top, steepest)
