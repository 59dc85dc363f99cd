"""The uncertain sizes and settings of the fixture, and how each one moves the model."""

import math
from dataclasses import dataclass, replace

from ...models.metal_guide import Guide
from .. import uncertainty
from ..fixture import Fixture
from ..options import Uncertainties
from ..quantities import format_frequency, format_length
from .slab import Slab

_FREQUENCY_ACCURACY = 1e-6


@dataclass(frozen=True, kw_only=True)
class Shift:
    """Errors of the inputs, in SI units. `walls` is that of the conductivity's logarithm.

    `air` lengthens the empty line of a two-port holder, `position` moves the sample away from
    port 1, and `attenuation` (Np) adds to the holder's loss.
    """

    length: float = 0.0
    width: float = 0.0
    frequency: float = 0.0
    gap: float = 0.0
    walls: float = 0.0
    air: float = 0.0
    position: float = 0.0
    attenuation: float = 0.0

    def apply(self, slab: Slab) -> Slab:
        """The `slab` with the errors that belong to it."""
        guide = slab.guide
        if guide.width and guide.height:
            guide = Guide(guide.width + self.width, guide.height * (1 + self.width / guide.width))
        conductivity = slab.conductivity * math.exp(self.walls)
        return replace(slab, guide=guide, conductivity=conductivity, gap=abs(slab.gap + self.gap))


@dataclass(frozen=True)
class Source:
    """An input with the standard uncertainty `u`, which moves the field `field` of a `Shift`.

    A `shared` error is the same for every sample. `assumed` gives `u` as text.
    """

    name: str
    field: str
    u: float
    assumed: str
    shared: bool = True

    def step(self, slab: Slab) -> float:
        """The fraction of `u` over which to take the slope. A gap of zero can only open."""
        return 1.0 if self.field == "gap" and not slab.gap else 0.05

    def shift(self, multiple: float) -> Shift:
        """This error alone, at a `multiple` of its uncertainty."""
        return Shift(**{self.field: multiple * self.u})


def distance_source(name: str, field: str, u: float, *, shared: bool = True) -> Source:
    """A source whose uncertainty `u` is in metres."""
    return Source(name, field, u, rounded_length(u), shared)


def rounded_length(metres: float, digits: int = 3) -> str:
    """The size of a length as text, to so many significant `digits`."""
    return format_length(uncertainty.rounded(abs(metres), digits))


def line_sources(fixture: Fixture, given: Uncertainties, top_frequency: float) -> list[Source]:
    """The sources that all samples share. Those with no uncertainty are left out."""
    frequency = uncertainty.stated_or(given.frequency, _FREQUENCY_ACCURACY * top_frequency)
    walls = uncertainty.u_walls(given, fixture)
    gap = uncertainty.u_gap(given, fixture) if fixture.guide.width else 0.0
    sources = [
        distance_source("guide size", "width", uncertainty.u_guide(given, fixture)),
        Source(
            "frequency", "frequency", frequency, format_frequency(uncertainty.rounded(frequency, 3))
        ),
        distance_source("air gap", "gap", gap),
        Source("walls", "walls", walls, f"{walls * 100:.3g} % of the conductivity"),
    ]
    return [source for source in sources if source.u]
