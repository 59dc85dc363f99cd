"""The choice of elements: graded toward corners, sized to the wavelength, growing outside."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .axis import Axis
from .span import Span

# The ratio of neighbouring elements: away from an interface, and in the layers toward a corner.
_GROWTH, _CORNER_RATIO = 3.0, 0.12
# A last element may be larger by this power of the growth, to spare one more.
_OVERSIZE = 0.3
# The phase that one element of the lowest order resolves to about 10⁻⁴ in b.
RADIANS_PER_ELEMENT = 2.5
# In elements this many times the size of the guide, a survey can do with an order less.
_FAR = 8

Element = tuple[float, int]
"""A length and an order."""


@dataclass(frozen=True)
class Corner:
    """The `size` of the elements beside an interface, and the levels that need not divide them."""

    size: float
    spared_levels: int = 0


def mesh_elements(
    span: Span, level: int, first: Corner, wavenumbers: Sequence[float], reach: float
) -> list[Element]:
    """The elements along `span`. Each `level` adds an order everywhere and a layer at the corners.

    `wavenumbers` is the fastest oscillation in each interval, and `reach` the distance from the
    last interface to the box, in units of k₀.
    """
    outside = outside_elements(span, level, first, reach)
    elements = outside[::-1] if span.start == "open" else []
    for index, (low, high) in enumerate(pairwise(span.breaks)):
        if index == 0 and span.start != "open":
            elements += _from_interface(high - low, level, first, wavenumbers[index])[::-1]
        else:
            half = _from_interface((high - low) / 2, level, first, wavenumbers[index])
            elements += half + half[::-1]
    return elements + outside


def outside_elements(span: Span, level: int, first: Corner, reach: float) -> list[Element]:
    """Those of `mesh_elements` from the last interface to the box."""
    outside = _from_interface(max(reach, first.size), level, first, 0)
    if level > 0:
        return outside
    return [(size, order - int(size > _FAR * span.breaks[-1])) for size, order in outside]


def mesh_axis(span: Span, elements: Sequence[Element]) -> Axis:
    """Lay `elements` along `span`."""
    lengths, orders = zip(*elements, strict=True)
    edges = np.concatenate(([0], np.cumsum(lengths)))
    if span.start == "open":
        edges += (span.breaks[0] + span.breaks[-1] - edges[-1]) / 2
    return Axis(edges, orders)


def _from_interface(length: float, level: int, at: Corner, wavenumber: float) -> list[Element]:
    order, first, depth = level + 3, at.size, max(0, level - at.spared_levels)
    steps = math.ceil(math.log(length / first, _GROWTH) - _OVERSIZE) if length > first else 0
    edges = [first * (length / first) ** (step / steps) for step in range(steps)] + [length]
    sizes: list[float] = []
    for low, high in pairwise([0, *edges]):
        pieces = max(1, math.ceil((high - low) * wavenumber / RADIANS_PER_ELEMENT))
        sizes += [(high - low) / pieces] * pieces
    # The field is singular at a dielectric corner: small elements of low order take that up.
    corner = [0, *(sizes[0] * _CORNER_RATIO**layer for layer in range(depth, -1, -1))]
    layers = [
        (high - low, order - depth + rank) for rank, (low, high) in enumerate(pairwise(corner))
    ]
    return layers + [(size, order) for size in sizes[1:]]
