"""Reflections of samples ahead of a short, whichever instrument read them."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ....models.air_gap.layers import Gap
from ....models.arrays import Complexes, Floats
from ..measurement import Piece

# Below this |Γ| the phase says little, and counts as if |Γ| were this.
_FAINT = 0.02


@dataclass(frozen=True, eq=False, kw_only=True)
class Loads:
    """An entry for each load, in SI units. A bare short that was slid back has no piece.

    block: numbers the sets of loads that share errors, as of one reference short.
    frequency: the one to use, which is the `nominal` one unless the minima contradict that.
    offset: the air between an analyser's reference plane and the face.
    magnitude, phase: of Γ at that plane, or of Γ over the reference short's. `magnitude` is 1
        unless it is `known`, and `at_probe` is the same with the slotted line's loss left in.
    phase_constant: the β that a slotted line's minima show.
    """

    sample: list[str]
    piece: list[Piece | None]
    gap: list[Gap]
    block: Floats
    nominal: Floats
    frequency: Floats
    backing: Floats
    offset: Floats
    magnitude: Floats
    known: Floats
    at_probe: Floats
    phase: Floats
    phase_constant: Floats | None = None

    def __len__(self) -> int:
        return len(self.sample)

    def __getitem__(self, rows: slice) -> "Loads":
        return Loads(**{name: x[rows] for name, x in vars(self).items() if x is not None})

    @property
    def lever(self) -> Floats:
        """The phase is compared as an arc of this radius."""
        return np.maximum(self.magnitude, _FAINT)

    def effect(self, *changes: Complexes) -> Floats:
        """`[load, reading, error]` of `changes` of Γ, each given over Γ's own phase factor."""
        stacked = np.stack(np.broadcast_arrays(self.magnitude, *changes)[1:], axis=-1)
        spacing = [0 * np.real(stacked)] * (self.phase_constant is not None)
        return np.stack((np.real(stacked), np.imag(stacked), *spacing), axis=1)

    def series(self) -> list[Floats]:
        """The loads of each piece at each backing and gap, by rising frequency; longest first."""
        found: dict[tuple[Piece, float, Gap], list[int]] = {}
        keys = zip(self.piece, self.backing.tolist(), self.gap, strict=True)
        for i, (piece, backing, gap) in enumerate(keys):
            if piece:
                found.setdefault((piece, backing, gap), []).append(i)
        order = sorted(found, key=lambda key: -key[0].length - key[1])
        rows = (np.array(found[key]) for key in order)
        return [each[np.argsort(self.frequency[each], kind="stable")] for each in rows]

    def neighbourhoods(self, share: float) -> Floats:
        """For each load, the first of its series that lies within this `share` of its frequency."""
        first = np.arange(len(self))
        for rows in self.series():
            for before, row in pairwise(rows):
                if self.frequency[row] < self.frequency[first[before]] * (1 + share):
                    first[row] = first[before]
        return first
