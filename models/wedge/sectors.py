"""The half-space above the ground, cut into uniform sectors by rays from the tip.

Rays are numbered from the bare ground, through the air and the face, into the wedge. Ray k has two
sides: 2k looks back toward the bare ground, and 2k + 1 onward. A sector on the ground is half as
wide as the others of its medium, so that with its image it makes a whole one.
"""

import math
from dataclasses import dataclass
from typing import Self

# A plane wave decays well over a wider fan than this, so it does so on at least one ray.
_WIDEST_SECTOR = math.pi / 2


@dataclass(frozen=True)
class Medium:
    """The air or the wedge: its angular `width`, √(εμ), and the p of the flux p ∂u/∂n."""

    width: float
    index: complex
    flux_weight: complex

    @property
    def rays(self) -> int:
        """How many rays bound its sectors, with the face."""
        return math.ceil(self.width / _WIDEST_SECTOR + 0.5)

    @property
    def sector_width(self) -> float:
        return self.width / (self.rays - 0.5)


@dataclass(frozen=True)
class Sectors:
    """Both media, and the ground's reflection coefficient."""

    air: Medium
    wedge: Medium
    ground: float

    @classmethod
    def of(cls, angle: float, index: complex, flux_weight: complex, ground: float) -> Self:
        return cls(Medium(math.pi - angle, 1, 1), Medium(angle, index, flux_weight), ground)

    @property
    def sides(self) -> range:
        return range(2 * (self.air.rays + self.wedge.rays - 1))

    def medium(self, side: int) -> Medium:
        return self.air if side < 2 * self.air.rays - 1 else self.wedge

    def opposite(self, side: int) -> int:
        """The other side of the same sector. Across the ground, that is the side itself."""
        other = side + 1 if side % 2 else side - 1
        return other if other in self.sides else side
