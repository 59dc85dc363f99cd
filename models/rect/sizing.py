"""A mesh and a box to suit the modes that are wanted, within the memory allowed."""

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .grid import Grid
from .layout import Layout
from .mesh import Element, mesh_axis, mesh_elements
from .span import Span

WEAKEST_B = 1e-9
MAX_BYTES = 2e9


class TooLargeError(InputError):
    """The mesh would need more memory than is allowed."""


def decay_at(layout: Layout, b: float) -> float:
    """The decay rate, in units of k₀, of a lossless mode with this b."""
    return math.sqrt(b * layout.contrast)


def decay_lengths(level: int) -> float:
    """How far the box lies. Its effect falls about twentyfold a level, as the mesh's error does."""
    return 5.5 + 1.5 * level


def plan_mesh(
    layout: Layout, level: int, count: int, decay: float, reach: float | None = None
) -> tuple[list[Element], list[Element]]:
    """Elements along x and y for `count` modes of a class, the weakest with this `decay`."""
    first, reach = layout.corner, reach or decay_lengths(level) / decay
    # With loss, n² also moves sideways, so the decay rate says less about the oscillation inside.
    lowest = layout.cutoff.real + (decay**2 if layout.is_lossless else _real_part(layout, decay))
    room = np.maximum(np.real(layout.density) - lowest, 0)
    x, y = (
        mesh_elements(span, level, first, _wavenumbers(layout, span, along, count), reach)
        for span, along in ((layout.x, room.max(axis=1)), (layout.y, room.max(axis=0)))
    )
    require_affordable(x, y, count)
    return x, y


def grid_for(layout: Layout, level: int, count: int, decay: float) -> Grid:
    """The mesh of `plan_mesh`."""
    x, y = plan_mesh(layout, level, count, decay)
    return Grid(layout, mesh_axis(layout.x, x), mesh_axis(layout.y, y))


def most_modes(layout: Layout) -> int:
    """More than any class can guide: the modes of a metal guide around the solved part."""
    across = [(span.breaks[-1] - span.breaks[0]) / math.pi for span in (layout.x, layout.y)]
    p, q = (size * math.sqrt(layout.peak.real) + 1.5 for size in across)
    return math.ceil(2 * p * q)


def half_periods(layout: Layout, n_eff: float) -> int:
    """The most that a mode of this index can have along a side, as a `count` for its mesh."""
    across = math.sqrt(max(0, layout.peak.real - n_eff**2))
    extent = max(span.breaks[-1] - span.breaks[0] for span in (layout.x, layout.y))
    return math.ceil(across * extent / math.pi)


def _real_part(layout: Layout, decay: float) -> float:
    """The least Re(n²) − cutoff of a mode with this decay rate and all the materials' loss."""
    loss = abs(np.imag(layout.density)).max()
    return max(decay**2 - (loss / (2 * decay)) ** 2, -loss)


def _wavenumbers(layout: Layout, span: Span, room: Floats, count: int) -> list[float]:
    """The fastest oscillation in each interval."""
    fastest = np.sqrt(span.by_interval(room).max(axis=1))
    if layout.is_graded:
        return list(fastest)  # a graded core may hold its modes in a small part of an interval
    # The first few modes of a class have only a few half periods, however wide the guide.
    return list(np.minimum(fastest, (count + 0.5) * math.pi / np.diff(span.breaks)))


def require_affordable(
    x: Sequence[tuple[complex, int]], y: Sequence[tuple[complex, int]], count: int
) -> None:
    """Refuse a mesh of these elements if `count` modes on it would take too much memory."""
    nx, ny = (sum(order for _, order in elements) for elements in (x, y))
    unknowns, longest = 2 * nx * ny, max(nx, ny)
    factors = 25 * math.log2(unknowns)
    vectors = 2 * (60 + 4 * count) + 12 * count
    needed = 16 * unknowns * (factors + vectors) + 8 * 40 * longest**2
    require_memory(needed, unknowns)


def require_memory(needed: float, unknowns: int) -> None:
    """Refuse a problem of `needed` bytes before anything is allocated, if that is too many."""
    if needed > MAX_BYTES:
        raise TooLargeError(
            f"This problem needs about {needed / 1e9:.2g} GB ({unknowns:,} unknowns), and the "
            f"limit is {MAX_BYTES / 1e9:g} GB. Check the units of the sizes and the frequency, "
            "ask for fewer modes, or use 'marcatili', which is accurate for large guides."
        )
