"""The leading guided modes of one symmetry class on one mesh.

Radiation modes crowd against the cutoff from below, so a weak mode shows only from a shift that is
about as close to the cutoff as it is. The search therefore goes down in slices of |b|.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Complexes, Floats
from .edge_field import EdgeField
from .grid import Grid, Operator
from .krylov import roots_near, strengths
from .layout import Layout

_TOP_SLICE = 12
_LOWER_SLICE = 600
_SHIFT_ABOVE_FLOOR = 30


@dataclass(frozen=True)
class Found:
    """Guided modes by falling index, and whether a complex pair was passed over."""

    fields: list[EdgeField]
    complex_pair: bool


@dataclass(frozen=True)
class _Slice:
    """The guided n² whose distance from `edge` lies between `floor` and `ceiling`."""

    grid: Grid
    edge: complex
    slowest_decay: float
    floor: float
    ceiling: float

    def __call__(self, n_squared: Complexes) -> Floats:
        layout, distance = self.grid.layout, abs(n_squared - self.edge)
        # A field that has not died away at the box belongs to the box.
        bound = np.real(np.sqrt(n_squared - self.edge)) >= self.slowest_decay
        bound &= layout.decay(n_squared) >= self.slowest_decay
        guided = bound & layout.is_slow(n_squared)
        return guided & (self.floor <= distance) & (distance < self.ceiling)


def leading_modes(
    grid: Grid, walls: str, count: int, slowest_decay: float, near: complex | None = None
) -> Found:
    """Up to `count` modes that decay at `slowest_decay` or faster; `near` is the first's n²."""
    layout, operator = grid.layout, Operator(grid, walls)
    size, repeats = operator.size, _repeats(layout, walls, count)
    fields: list[EdgeField] = []
    complex_pair = False
    for shift, region in _slices(grid, slowest_decay, near):
        enough = count if np.isinf(region.ceiling) else None
        solve = operator.inverse(shift)
        while True:
            roots = roots_near(solve, size, shift, region, enough=enough, repeats=repeats)
            found = [
                EdgeField(grid, walls, root.value, *operator.unpack(root.vector)) for root in roots
            ]
            real = [field for field in found if not field.is_complex_mode]
            complex_pair |= len(real) < len(found)
            if len(roots) != enough or len(real) >= count:
                break
            enough = len(roots) + 2 * (count - len(real))
        fields += real
        if len(fields) >= count:
            break
    fields.sort(key=lambda field: -layout.b(field.n_squared))
    return Found(fields[:count], complex_pair)


def binding(grid: Grid, walls: str, count: int, decay: float) -> Floats:
    """How strongly the first `count` modes are bound: above 1 if they decay faster than `decay`.

    In a uniform cladding this is the squared ratio of the frequency to that at which they just do.
    It takes one factorisation, however weak the modes.
    """
    operator, repeats = Operator(grid, walls), _repeats(grid.layout, walls, count)
    well = operator.well()
    return strengths(operator.inverse(_edge(grid) + decay**2, well), well, count, repeats)


def _repeats(layout: Layout, walls: str, count: int) -> int:
    """Several cores, or a core with no mirror, can have degenerate modes within one class."""
    return min(count, len(layout.section.cores) + (walls == "--"), 3)


def _edge(grid: Grid) -> complex:
    """The top of the radiation modes. A coarse mesh may put a surface wave above its true place."""
    return max(grid.layout.cutoff, grid.layout.surface_wave(grid.x, grid.y), key=np.real)


def _slices(
    grid: Grid, slowest_decay: float, near: complex | None
) -> Iterator[tuple[complex, _Slice]]:
    """Each slice with its shift, from the top down."""
    edge = _edge(grid)
    top = grid.layout.peak - edge
    if near is not None and abs(near - edge) > slowest_decay**2:
        top = (near - edge) * (1 + 0.004 * max(1 - abs((near - edge) / top), 1e-3))
    floor = abs(top) / _TOP_SLICE
    yield edge + top, _Slice(grid, edge, slowest_decay, floor, np.inf)
    while floor > slowest_decay**2:
        ceiling, floor = floor, max(floor / _LOWER_SLICE, slowest_decay**2)
        shift = edge + _SHIFT_ABOVE_FLOOR * floor * top / abs(top)
        yield shift, _Slice(grid, edge, slowest_decay, floor, ceiling)
