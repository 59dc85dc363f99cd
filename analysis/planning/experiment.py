"""The measurement to come: what its bench will read for any material and length."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...models.arrays import Complexes, Floats
from ...models.material import Material
from ...models.metal_guide import Guide
from ...models.shorted_line import backing_reflection, shorted_reflection, terminated_reflection
from ..estimation.terms import spread_out
from ..fixture import Fixture
from ..methods.holder import Holder
from ..methods.measurement import Piece
from ..methods.slab import Slab
from ..options import Options
from .options import PlanOptions

# The probe of Schweig (1982) stood about this many guide wavelengths from the short.
_LINE_WAVELENGTHS = 12
# A load with no loss at all is given the VSWR of this |Γ|, 120 dB.
_FULLEST = 1 - 2e-6
_STEP = 1e-6


@dataclass(frozen=True, eq=False)
class Experiment:
    """The expected `material` in the `fixture`. Each `frequency` (Hz) stands for `repeats` of them.

    `gap_scatter` is what a gap's resonances commonly add to its effect, as a multiple of that.
    Methods take an ε′ and a length (m) that broadcast, and add a last axis for the frequencies.
    """

    material: Material
    frequency: Floats
    fixture: Fixture
    conductivity: float
    options: PlanOptions
    repeats: float = 1.0
    gap_scatter: float = 0.0

    @property
    def guide(self) -> Guide:
        return self.fixture.guide

    @property
    def middle(self) -> int:
        """The index of the middle frequency."""
        return (len(self.frequency) - 1) // 2

    @cached_property
    def gamma(self) -> Complexes:
        """Of the empty line, in 1/m."""
        return self.guide.gamma(self.frequency, conductivity=self.conductivity)

    @property
    def beta(self) -> Floats:
        """Of the empty line, in rad/m."""
        return np.imag(self.gamma)

    @property
    def decay(self) -> float:
        """α (Np/m) of the material in the guide at the middle frequency."""
        return float(np.real(self._filled_gamma))

    @property
    def filled_wavelength(self) -> float:
        """λ₂ (m) at the middle frequency: Eq. 21 of Schweig (1982), with the material's loss."""
        return math.tau / float(np.imag(self._filled_gamma))

    @property
    def _filled_gamma(self) -> Complexes:
        return self.guide.gamma(self.frequency[self.middle], self.material.permittivity)

    @cached_property
    def short_at_probe(self) -> Floats:
        """|Γ| of the reference short, seen through the line."""
        reach = self.fixture.line_length or _LINE_WAVELENGTHS * math.tau / self.beta.min()
        return abs(backing_reflection(self.guide, self.frequency, reach, self.conductivity))

    @cached_property
    def inversion_options(self) -> Options:
        options = self.options
        return Options(assume=options.assume, uncertainties=options.uncertainties)

    @cached_property
    def _holder(self) -> Holder:
        piece = [Piece(self.guide, 1.0)]
        return Holder(self.fixture, self.inversion_options, self.frequency[:1], piece, [0.0])

    @property
    def u_gap(self) -> float:
        """The allowance for an air gap, in metres."""
        return float(self._holder.u_gap[0])

    @property
    def gapped(self) -> Slab:
        """The line with one standard uncertainty of air gap."""
        model = "full-wave" if self.guide.spacing else "capacitor"
        return Slab(self._holder.gap_guide, self.conductivity, self.u_gap, model)

    def gap_effect(self, permittivity: Complexes) -> Complexes:
        """The change of ln ε that such a gap seems to make, away from its resonances."""
        return np.log(self.gapped.apparent(self.frequency, permittivity)[0] / permittivity)

    def thinned(self, most: int) -> "Experiment":
        """Nearly the same, with at `most` this many frequencies."""
        few = self.frequency[spread_out(len(self.frequency), most)]
        few[(len(few) - 1) // 2] = self.frequency[self.middle]
        return replace(self, frequency=few, repeats=self.repeats * len(self.frequency) / len(few))

    def with_samples(self, count: int) -> "Experiment":
        """The same for `count` samples."""
        return replace(self, options=replace(self.options, samples=count))

    def permittivity(self, eps: ArrayLike) -> Complexes:
        """With the expected loss tangent."""
        return np.asarray(eps)[..., None] * complex(1, -self.material.tan_delta)

    def face(self, eps: ArrayLike, length: ArrayLike) -> Complexes:
        """Γ at the sample's face."""
        return shorted_reflection(
            self.guide,
            self.frequency,
            self.permittivity(eps),
            np.asarray(length)[..., None],
            conductivity=self.conductivity,
        )

    def short_at_face(self, length: ArrayLike) -> Complexes:
        """The reference short's Γ in the plane of the sample's face."""
        behind = np.asarray(length)[..., None] if self.fixture.mount == "insert" else 0.0
        return backing_reflection(self.guide, self.frequency, behind, self.conductivity)

    def ratio(self, eps: ArrayLike, length: ArrayLike) -> Complexes:
        """The sample's Γ over the reference short's, which is what a slotted line reads."""
        return self.face(eps, length) / self.short_at_face(length)

    def by_backing(self, eps: ArrayLike, length: ArrayLike) -> Complexes:
        """The `ratio`'s slope by the logarithm of the Γ behind the sample."""
        filled = self.guide.gamma(self.frequency, self.permittivity(eps), 1.0, self.conductivity)
        empty, filled = (each * np.asarray(length)[..., None] for each in (self.gamma, filled))
        behind = self.short_at_face(0.0) * np.exp([-_STEP, _STEP])[:, None]
        both = terminated_reflection(empty[..., None, :], filled[..., None, :], behind)
        less, more = np.moveaxis(both, -2, 0)
        return (more - less) / (2 * _STEP) / self.short_at_face(length)

    def vswr(self, eps: ArrayLike, length: ArrayLike) -> Floats:
        """At the sample's face, so with the loss of its own walls but not of the line."""
        size = np.minimum(abs(self.face(eps, length)), _FULLEST)
        return (1 + size) / (1 - size)

    def overshoot(self, eps: ArrayLike, length: ArrayLike) -> Floats:
        """The logarithm of the factor by which the best frequency's VSWR misses the limits.

        It is negative below the lower limit and zero between them. There is no frequency axis.
        """
        vswr = self.vswr(eps, length)
        miss = np.log(vswr / np.clip(vswr, self.options.vswr_min, self.options.vswr_max))
        return np.take_along_axis(miss, abs(miss).argmin(axis=-1)[..., None], axis=-1)[..., 0]
