"""The choice of elements: graded toward corners, sized to the wavelength, growing outside."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from .axis import Axis
from .span import Span

_GROWTH = 3.0
_CORNER_RATIO = 0.12
_RADIANS_PER_ELEMENT = 2.5

Element = tuple[float, int]
"""A length and an order."""


def mesh_elements(
    span: Span, level: int, first: float, wavenumbers: Sequence[float], reach: float
) -> list[Element]:
    """The elements along `span`. Each `level` adds an order everywhere and a layer at the corners.

    `first` is the size of the elements beside an interface before those layers, `wavenumbers` the
    fastest oscillation in each interval, and `reach` the distance from the last interface to the
    box; all in units of k₀.
    """
    outside = _from_interface(max(reach, first), level, first, 0)
    if level == 0:  # far from the core, a survey can do with less
        outside = [(size, order - (size > 8 * span.breaks[-1])) for size, order in outside]
    elements = outside[::-1] if span.start == "open" else []
    for index, (low, high) in enumerate(pairwise(span.breaks)):
        if index == 0 and span.start != "open":
            elements += _from_interface(high - low, level, first, wavenumbers[index])[::-1]
        else:
            half = _from_interface((high - low) / 2, level, first, wavenumbers[index])
            elements += half + half[::-1]
    return elements + outside


def mesh_axis(span: Span, elements: Sequence[Element]) -> Axis:
    """Lay `elements` along `span`."""
    lengths, orders = zip(*elements, strict=True)
    edges = np.concatenate(([0], np.cumsum(lengths)))
    if span.start == "open":
        edges += (span.breaks[0] + span.breaks[-1] - edges[-1]) / 2
    return Axis(edges, orders)


def _from_interface(length: float, level: int, first: float, wavenumber: float) -> list[Element]:
    order = level + 3
    steps = math.ceil(math.log(length / first, _GROWTH) - 0.3) if length > first else 0
    edges = [first * (length / first) ** (step / steps) for step in range(steps)] + [length]
    sizes: list[float] = []
    for low, high in pairwise([0, *edges]):
        pieces = max(1, math.ceil((high - low) * wavenumber / _RADIANS_PER_ELEMENT))
        sizes += [(high - low) / pieces] * pieces
    # The field is singular at a dielectric corner: small elements of low order take that up.
    corner = [0, *(sizes[0] * _CORNER_RATIO**layer for layer in range(level, -1, -1))]
    layers = [(high - low, 3 + rank) for rank, (low, high) in enumerate(pairwise(corner))]
    return layers + [(size, order) for size in sizes[1:]]
