"""Marcatili's names: the direction of E, then its maxima across the core along x and along y."""

import numpy as np

from ..arrays import Complexes, Floats
from .layout import Layout
from .mode import polarization_of
from .span import Span

HYBRID = "hybrid"
# A field has a name if a product f(x) g(y) holds this much of its energy in the core.
_SEPARABLE = 0.85
# A lobe with less than this share of the largest one's energy is a ripple at the core's edge.
_LOBE = 0.2

Sampled = tuple[Complexes, Floats]
"""A field on a grid, and the area of core that each point stands for."""


def marcatili_name(polarization: str, p: int, q: int) -> str:
    """As "Ex11" or "Ey21", with a comma once an index has two digits."""
    return f"E{polarization}{p}{',' if max(p, q) > 9 else ''}{q}"


def name_of(layout: Layout, walls: str, x_fraction: float, hx: Sampled, hy: Sampled) -> str:
    """The name of a mode. E must be polarised as a whole, and H, across it, in the core."""
    polarization = polarization_of(x_fraction)
    hx_energy, hy_energy = (np.sum(abs(h) ** 2 * area) for h, area in (hx, hy))
    if polarization == "mixed" or polarization != polarization_of(
        float(hy_energy / (hx_energy + hy_energy))
    ):
        return HYBRID
    h, area = hy if polarization == "x" else hx
    inside = np.ix_(area.any(axis=1), area.any(axis=0))
    h, area = h[inside], area[inside]
    left, strengths, right = np.linalg.svd(h * np.sqrt(area), full_matrices=False)
    if strengths[0] ** 2 < _SEPARABLE * np.sum(strengths**2):
        return HYBRID
    x_odd, y_odd = ("M", "E") if polarization == "x" else ("E", "M")
    p = _lobes(left[:, 0], layout.x, odd=walls[0] == x_odd)
    q = _lobes(right[0], layout.y, odd=walls[1] == y_odd)
    return marcatili_name(polarization, p, q)


def _lobes(values: Complexes, span: Span, *, odd: bool) -> int:
    """Count the lobes in `values`, which are weighted so that their squares are energies."""
    real = np.real(values / values[np.argmax(abs(values))])
    starts = np.flatnonzero(np.diff(real > 0, prepend=real[0] <= 0))
    energies = np.add.reduceat(real**2, starts)
    if span.start == "mirror" and not odd:
        energies[0] *= 2
    signs = real[starts][energies > _LOBE * energies.max()] > 0
    lobes = 1 + int(np.count_nonzero(np.diff(signs)))
    return 2 * lobes - (not odd) if span.start == "mirror" else lobes
