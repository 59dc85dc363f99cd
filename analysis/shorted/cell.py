"""Samples in their holder: from permittivity to the reflection at the face, and back."""

import math
import warnings
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...models.air_gap import capacitor_apparent, capacitor_corrected, gap_reflection
from ...models.arrays import Complexes, Floats
from ...models.metal_guide import Guide
from ...models.shorted_line import shorted_reflection
from ..fixture import GapModel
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
            each = [self._search(i, reflection[i], row, eps_max) for i, row in enumerate(roots)]
            roots = np.full((len(each), max(map(len, each))), np.nan, complex)
            for row, found in zip(roots, each, strict=True):
                row[: len(found)] = found
        return np.where((roots.real > 0) & (roots.real <= eps_max), roots, np.nan)

    def root_near(self, reflection: Complexes, start: Complexes) -> Complexes:
        """For each load, the root that is reached from the permittivity `start`, or NaN."""
        if self.gap.any() and self.gap_model == "full-wave":
            return self._newton(reflection, start)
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

    def _newton(self, reflection: Complexes, start: Complexes) -> Complexes:
        roots, active, eps = np.full(len(start), np.nan, complex), np.arange(len(start)), start
        for _ in range(25):
            if not active.size:
                break
            both = self[np.stack((active, active))]
            here, there = both.reflection(np.stack((eps, eps * (1 + 1e-7))))
            step = 1e-7 * (here - reflection[active]) / (there - here + 1e-300)
            radians = np.maximum(phase_length(both.frequency[0], eps, both.length[0]), 2)
            eps = eps * (1 - step / np.maximum(1, abs(step) * radians / 0.6))
            done = abs(step) * radians < 1e-5
            roots[active[done]] = eps[done]
            active, eps = active[~done], eps[~done]
        return roots

    def _search(self, i: int, reflection: complex, gapless: Complexes, top: float) -> Complexes:
        """Roots of load `i` with a gap, from a dense line of samples just on the lossy side.

        A gap adds narrow resonances. Rational fits of the samples find them between the samples.
        """
        from scipy.interpolate import AAA  # Slow to import, and only a gap needs it.

        unit = float(phase_length(self.frequency[i], 1.0, self.length[i]))
        low, high = 0.9 * unit, 1.02 * unit * math.sqrt(top)
        edges = np.linspace(low, high, 3 + int((high - low) / 3))
        seeds = [gapless[np.isfinite(gapless)]]
        for first, last in pairwise(edges):
            radians = np.linspace(first, last, 48) - 0.03j * (last - first)
            values = self[np.full(48, i)].reflection((radians / unit) ** 2) - reflection
            with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
                zeros = AAA(radians, values, rtol=1e-7, max_terms=22, clean_up=False).roots()
            near = (abs(zeros.real - radians.real.mean()) < 0.55 * (last - first)) & (
                zeros.imag < 0.02
            )
            seeds.append((zeros[near & (zeros.imag > -(last - first))] / unit) ** 2)
        start = np.sort(np.concatenate(seeds))
        roots = np.concatenate(
            [
                self[np.full(len(part), i)]._newton(np.full(len(part), reflection), part)
                for part in np.array_split(start, 1 + len(start) // 64)
            ]
        )
        roots = np.sort(roots[np.isfinite(roots)])
        return roots[~(abs(np.diff(roots, prepend=np.nan)) < 1e-5 * abs(roots))]
