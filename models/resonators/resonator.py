"""A resonator as its user describes it."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from ..errors import InputError, require_choice, require_positive
from ..units import Metres

Shape: TypeAlias = Literal["cylinder", "box", "open"]
_SIZES = {
    "cylinder": "a diameter and a height, like cylinder:90x30mm",
    "box": "a width, a height and a length, like box:22.86x10.16x66mm",
    "open": "the mirror's radius of curvature and the spacing, like open:150mm,88mm",
}


@dataclass(frozen=True)
class Resonator:
    """A `shape` and its inner `sizes` in metres.

    "cylinder": diameter and height, in TM010, with a rod on its axis.
    "box": width, height and length, in TE10p with p odd, with a rod upright at its centre.
    "open": the curved mirror's radius and its distance from the flat one, on which a slab lies.
    """

    shape: Shape
    sizes: tuple[Metres, ...]

    def __post_init__(self) -> None:
        require_choice("resonator", self.shape, _SIZES)
        object.__setattr__(self, "sizes", tuple(map(float, self.sizes)))
        if len(self.sizes) != (3 if self.shape == "box" else 2):
            raise InputError(f"This resonator needs {_SIZES[self.shape]}.")
        require_positive("resonator's size", self.sizes)
        if self.shape == "open" and self.sizes[1] >= self.sizes[0]:
            raise InputError(
                "Mirrors further apart than the radius of curvature hold no beam. Give "
                f"{_SIZES['open']}."
            )

    @property
    def name(self) -> str:
        """As it is typed, such as "cylinder:90x30mm"."""
        between = "mm," if self.shape == "open" else "x"
        return f"{self.shape}:{between.join(f'{size * 1e3:.10g}' for size in self.sizes)}mm"

    @property
    def takes_rod(self) -> bool:
        """Whether the sample is a rod, and not a slab."""
        return self.shape != "open"
