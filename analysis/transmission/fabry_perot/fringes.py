"""Power readings of all samples as one table, and the power that a material would give."""

from dataclasses import dataclass, fields, replace

import numpy as np

from ....models.arrays import Complexes, Floats
from ....models.errors import InputError
from ...records import PowerReadings
from ..slab import Slab, spread_indices
from ..sources import Shift


@dataclass(frozen=True, eq=False)
class Fringes:
    """One entry for each reading. Readings of the same `piece` share the error of its length.

    The model takes each `length` as longer by `stretch` (m).
    """

    sample: Floats
    piece: Floats
    transmitted: Floats
    length: Floats
    frequency: Floats
    power: Floats
    stretch: Floats

    @classmethod
    def of(cls, records: list[PowerReadings]) -> "Fringes":
        """The table of `records`. Refuses readings that cannot be fitted."""
        counts = [len(record.power) for record in records]
        sample = np.repeat([record.sample for record in records], counts)
        transmitted = np.repeat([record.wave == "transmitted" for record in records], counts)
        length, frequency, power = (
            np.concatenate([getattr(record, name) for record in records])
            for name in ("length", "frequency", "power")
        )
        if np.quantile(power, 0.9) > 1.3 or np.median(power) <= 0:
            raise InputError(
                f"The powers run from {power.min():.3g} to {power.max():.3g}, but each must be a "
                "fraction of the incident power, from 0 to 1. Divide by the incident power."
            )
        if len(set(zip(transmitted, length, frequency, strict=True))) < 3:
            raise InputError(
                "The Fabry–Perot fit needs three or more different readings. "
                "Measure at more lengths or frequencies."
            )
        names = np.unique(sample, return_inverse=True)[1]
        piece = np.unique(np.column_stack((names, length)), axis=0, return_inverse=True)[1]
        return cls(sample, piece.ravel(), transmitted, length, frequency, power, 0 * length)

    def __len__(self) -> int:
        return len(self.power)

    def at(self, index: Floats) -> "Fringes":
        """The readings with these indices."""
        return Fringes(*(getattr(self, field.name)[index] for field in fields(self)))

    @property
    def order(self) -> Floats:
        """The indices that sort the readings by wave, then length, then frequency."""
        return np.lexsort((self.frequency, self.length, self.transmitted))

    def spread(self, count: int) -> Floats:
        """The indices of up to `count` readings that stand for all."""
        return self.order[spread_indices(len(self), count)]

    def shifted(self, shift: Shift, lengths: Floats | float = 0.0) -> "Fringes":
        """The readings with the frequency of `shift`, and with `lengths` (m) added."""
        return replace(
            self, frequency=self.frequency + shift.frequency, stretch=self.stretch + lengths
        )

    def model(self, slab: Slab, eps: Complexes | complex) -> Floats:
        """The power at each reading, along a new last axis, for each complex `eps`."""
        return abs(self._wave(slab, np.asarray(eps))) ** 2

    def linearised(self, slab: Slab, eps: complex) -> tuple[Floats, Floats]:
        """The power, and its slopes `[reading, part]` by the real and imaginary part of `eps`."""
        step = 1e-7 * abs(eps)
        wave, moved = self._wave(slab, np.array([eps, eps + step]))
        slope = 2 * wave.conj() * (moved - wave) / step
        return abs(wave) ** 2, np.column_stack((slope.real, -slope.imag))

    def _wave(self, slab: Slab, eps: Complexes) -> Complexes:
        s = slab.scattering(self.frequency, self.length + self.stretch, eps[..., None])
        return np.where(self.transmitted, s[..., 1], s[..., 0])
