"""The uncertain inputs of a Fabry–Perot fit, and what each does to the powers."""

from dataclasses import dataclass

import numpy as np

from ....models.arrays import Floats
from ...options import Uncertainties
from ...uncertainty import u_length, u_s
from ..slab import Slab
from ..sources import Shift, Source
from .errors import Errors
from .fringes import Fringes

_LENGTH_STEP = 0.05


@dataclass(frozen=True)
class Inputs:
    """The line's `sources`, and the uncertainties `given` for the lengths and the power's scale."""

    sources: list[Source]
    given: Uncertainties

    @property
    def u_scale(self) -> float:
        """The relative uncertainty of each detector's power: twice that of an amplitude."""
        return 2 * u_s(self.given)

    def u_lengths(self, fringes: Fringes) -> Floats:
        """The standard uncertainty (m) of each reading's length."""
        lengths, index = np.unique(fringes.length, return_inverse=True)
        return np.array([u_length(self.given, length) for length in lengths.tolist()])[index]

    def errors(self, slab: Slab, fringes: Fringes, eps: complex) -> Errors:
        """The errors, with the noise still to be fitted.

        The common ones are the scales of transmitted and reflected power, then the `sources`.
        """
        power = fringes.model(slab, eps)
        longer = fringes.shifted(Shift(), _LENGTH_STEP * self.u_lengths(fringes))
        common = [
            self.u_scale * power * wave for wave in (fringes.transmitted, ~fringes.transmitted)
        ]
        for source in self.sources:
            step = source.step(slab)
            shift = source.shift(step)
            common.append((fringes.shifted(shift).model(shift.apply(slab), eps) - power) / step)
        by_length = (longer.model(slab, eps) - power) / _LENGTH_STEP
        return Errors(np.ones_like(power), fringes.piece, by_length, np.column_stack(common))

    def drawn(
        self, slab: Slab, fringes: Fringes, eps: complex, random: np.random.Generator
    ) -> Floats:
        """The noiseless powers of a bench whose every input errs at random."""
        shift = Shift(**{source.field: random.normal() * source.u for source in self.sources})
        stretch = (
            self.u_lengths(fringes) * random.normal(size=fringes.piece.max() + 1)[fringes.piece]
        )
        scale = 1 + self.u_scale * random.normal(size=2)[fringes.transmitted.astype(int)]
        return scale * fringes.shifted(shift, stretch).model(shift.apply(slab), eps)
