"""The mesh of a bend: real out to where the mode begins to radiate, and complex beyond.

Lengths are in units of 1/k₀, and x is the radius less that of the core's centre.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from .axis import Axis
from .layout import Layout
from .mesh import RADIANS_PER_ELEMENT, Element, mesh_axis, outside_elements
from .sizing import decay_lengths, plan_mesh, require_affordable

# Past a barrier of this many nepers, the radiation in Im n is lost in rounding errors.
OPAQUE_BARRIER = 11.0
# Outgoing and evanescent waves both decay along this direction.
_TURN = cmath.exp(-0.25j * math.pi)
# Absorbing elements may grow, as what they cannot resolve has died out.
_ABSORBER_GROWTH = 1.8
# Nepers by which the tail is weaker at the top and bottom absorbers than at the caustic, so that
# their errors cannot pass for radiation.
_CLEARANCE = 2.0
# Waves that graze the top and bottom are absorbed slowly, so that box is this much farther.
_GRAZING = 3.0


@dataclass(frozen=True)
class Barrier:
    """What a mode of index `n` must tunnel through on a bend of `radius` to radiate."""

    layout: Layout
    radius: float
    n: float

    @property
    def outer_index(self) -> float:
        """The index of the wave that takes the power away."""
        return math.sqrt(self.layout.cutoff.real)

    @property
    def face(self) -> float:
        """The radius of the outermost interface."""
        return self.radius + self.layout.x.breaks[-1] - self.layout.x_centre

    @property
    def caustic(self) -> float:
        """The radius at which the phase fronts move as fast as that wave."""
        return self.radius * self.n / self.outer_index

    @property
    def nepers(self) -> float:
        """The decay from the face to the caustic, by the WKB approximation."""
        return self._nepers_from(self.face)

    @property
    def from_centre(self) -> float:
        """The same if the core had no width. It is in proportion to the radius."""
        return self._nepers_from(self.radius)

    def _nepers_from(self, radius: float) -> float:
        depth = math.acosh(max(1, self.caustic / radius))
        return self.n * self.radius * (depth - math.tanh(depth))

    def decay(self, radius: complex) -> complex:
        """The local rate of decay outward; imaginary where the wave travels."""
        return cmath.sqrt((self.n * self.radius / radius) ** 2 - self.outer_index**2)


def bend_axes(barrier: Barrier, level: int, count: int, decay: float) -> tuple[Axis, Axis]:
    """Axes for the bent mode and for the straight one, which has this `decay` rate."""
    layout = barrier.layout
    x, y = plan_mesh(layout, level, count, decay)
    if barrier.nepers > OPAQUE_BARRIER:
        return mesh_axis(layout.x, x), mesh_axis(layout.y, y)
    first, reach = layout.corner, decay_lengths(level) / decay
    outside = outside_elements(layout.x, level, first, reach)
    start = mesh_axis(layout.x, x).edges[0]
    x = x[: -len(outside)] + _outward(barrier, outside, level)
    lengths, orders = zip(*x, strict=True)
    clear = (barrier.nepers + _CLEARANCE) / decay
    y = plan_mesh(layout, level, count, decay, reach=_GRAZING * (clear + reach))[1]
    require_affordable(x, y, count)
    along_y = mesh_axis(layout.y, y)
    return Axis(start + np.cumsum([0, *lengths]), orders), _turned(along_y, layout, clear)


def _outward(barrier: Barrier, outside: list[Element], level: int) -> list[tuple[complex, int]]:
    """From the face through the barrier, where the tail must be right in proportion, and on."""
    airy = (barrier.caustic / (2 * barrier.outer_index**2)) ** (1 / 3)
    order, radius = level + 4, complex(barrier.face)
    elements: list[tuple[complex, int]] = []

    def longest() -> float:
        return RADIANS_PER_ELEMENT / max(abs(barrier.decay(radius)), 1.5 / airy)

    for length, graded_order in outside:
        if length > longest():
            break
        elements.append((length, graded_order))
        radius += length
    length = abs(elements[-1][0]) if elements else longest()
    while radius.real < barrier.caustic:
        length = min(2 * length, longest())
        elements.append((length, order))
        radius += length
    length, absorbed = min(2 * length, longest()), 0.0
    while absorbed < decay_lengths(level):
        elements.append((length * _TURN, order))
        absorbed += (barrier.decay(radius + length * _TURN / 2) * length * _TURN).real
        radius, length = radius + length * _TURN, length * _ABSORBER_GROWTH
    return elements


def _turned(axis: Axis, layout: Layout, clear: float) -> Axis:
    """`axis` made complex from the first edge that is `clear` of the interfaces."""
    edges, breaks = axis.edges, layout.y.breaks
    top = edges[edges >= breaks[-1] + clear].min(initial=edges[-1])
    bottom = edges[edges <= breaks[0] - clear].max(initial=edges[0])
    real = np.clip(edges, bottom, top)
    # Far elements now carry waves, and so cannot do with a survey's lower order.
    return Axis(real + (edges - real) * _TURN, [max(order, 3) for order in axis.orders])
