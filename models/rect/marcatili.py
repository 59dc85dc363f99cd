"""A rectangle as two slabs: Marcatili's methods and the effective index (Schweig §2 and §3.1)."""

import cmath
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ..arrays import Complexes, Floats
from ..errors import InputError
from ..material import Material
from .layout import Layout
from .mode import RectMode, guided_mode, one_watt
from .naming import marcatili_name
from .slab_wave import Slab, SlabWave, slab_of

# Below this b, too much of the field lies in the corners.
_WELL_GUIDED = 0.5


@dataclass(frozen=True)
class _Rod:
    """A core in units of 1/k₀. On a ground plane it is doubled by its image."""

    layout: Layout
    core: Material
    below: Material
    width: float
    height: float
    corner: tuple[float, float]
    """The lower left corner, in metres."""

    @property
    def is_image(self) -> bool:
        return self.layout.y.start == "ground"


def two_slabs(layout: Layout, count: int, method: str) -> tuple[list[RectMode], list[str]]:
    """At least the first `count` modes that `method` finds, and warnings."""
    rod = _rod(layout, method)
    pairs = [pair for polarization in "xy" for pair in _pairs(rod, polarization, count, method)]
    pairs.sort(key=lambda pair: -layout.b(pair.n_squared))
    modes = [pair.mode() for pair in pairs[: count + 1]]
    return modes, _range_warnings(rod, modes[:count], method)


def _rod(layout: Layout, method: str) -> _Rod:
    section = layout.section
    core, (left, right), (bottom, top) = section.cores[0].material, *section.core_box
    below = section.cladding
    others = [block for block in section.rectangles if block is not section.cores[0]]
    if len(others) == 1 and (others[0].x, others[0].y) == ((-np.inf, np.inf), (-np.inf, bottom)):
        below = others.pop().material
    simple = not others and section.ground in (None, bottom)
    if not (simple and isinstance(core, Material) and isinstance(below, Material)):
        raise InputError(
            f"The method {method!r} takes one uniform core in a cladding, on a ground plane or on "
            "a substrate without end. Use 'full-vector' for this cross-section."
        )
    if section.ground is not None:
        below, bottom = section.cladding, 2 * bottom - top
    width, height = layout.k0 * (right - left), layout.k0 * (top - bottom)
    return _Rod(layout, core, below, width, height, (left, bottom))


def _pairs(rod: _Rod, polarization: str, count: int, method: str) -> Iterator["_Pair"]:
    """The modes of one family. Mode (p, q) has at least pq − 1 others above it."""
    layout, cladding = rod.layout, rod.layout.section.cladding
    x_kind, y_kind = ("TM", "TE") if polarization == "x" else ("TE", "TM")
    x_slab = slab_of((cladding, rod.core, cladding), rod.width, x_kind)
    y_slab = slab_of((rod.below, rod.core, cladding), rod.height, y_kind)
    solve = cache(Slab.closed_form_wave if method == "marcatili-closed" else Slab.wave)
    for q in range(1, count + 1):
        y_order = 2 * q - 2 + (polarization == "x") if rod.is_image else q - 1
        if (y := solve(y_slab, y_order)) is None:
            return
        slab = _effective(x_slab, y.n_squared, x_kind) if method == "effective-index" else x_slab
        for p in range(1, count // q + 1):
            if (x := solve(slab, p - 1)) is None:
                break
            pair = _Pair(rod, polarization, (p, q), y_order, x, y)
            if not layout.is_slow(pair.n_squared):
                break
            yield pair


def _effective(slab: Slab, permittivity: complex, kind: str) -> Slab:
    """The second slab of the effective-index method (Eq. 30)."""
    layers = (slab.density[0], permittivity, slab.density[2])
    return replace(slab, density=layers, stiffness=layers if kind == "TM" else slab.stiffness)


@dataclass(frozen=True)
class _Pair:
    """A mode whose main magnetic component is the product of two slab fields."""

    rod: _Rod
    polarization: str
    indices: tuple[int, int]
    y_order: int
    x: SlabWave
    y: SlabWave

    @property
    def n_squared(self) -> complex:
        """Eq. 25."""
        return self.y.n_squared - self.x.across**2

    def mode(self) -> RectMode:
        layout = self.rod.layout
        x_powers, y_powers = self.x.powers(1), self.y.powers(1)
        x_walls, y_walls = ("EM", "ME") if self.polarization == "x" else ("ME", "EM")
        y_wall = "-" if layout.y.start == "open" else y_walls[self.y_order % 2]
        return guided_mode(
            layout,
            self.n_squared,
            marcatili_name(self.polarization, *self.indices),
            x_walls[(self.indices[0] - 1) % 2] + y_wall,
            self._profile,
            core_fraction=float(x_powers[1] / x_powers.sum() * y_powers[1] / y_powers.sum()),
            x_fraction=float(self.polarization == "x"),
        )

    def _profile(self, x: Floats, y: Floats) -> Complexes:
        """Eq. 1 to the order to which it is matched: tangential E is continuous at the faces."""
        layout, (left, bottom) = self.rod.layout, self.rod.corner
        u, v, n = layout.k0 * (x - left), layout.k0 * (y - bottom), cmath.sqrt(self.n_squared)
        eps = layout.section.filling(x, y).eps
        if self.polarization == "x":
            ex, ey, ez, hx, hy, hz = _x_polarised(self.x, self.y, u, v, n, eps)
        else:  # the same, mirrored in the diagonal, which turns the sign of H
            turned = _x_polarised(self.y, self.x, v, u, n, eps.T).transpose(0, 2, 1)
            (ey, ex, ez), (hy, hx, hz) = turned[:3], -turned[3:]
        fields = np.array([ex, ey, ez, hx, hy, hz])
        if self.rod.is_image:  # half the power is in the image
            fields *= np.sqrt(2) * (y >= layout.y.origin)
        return fields * one_watt(1, layout.k0)


def _x_polarised(
    tm: SlabWave, te: SlabWave, u: Floats, v: Floats, n: complex, eps: Complexes
) -> Complexes:
    """The six fields for Hx = 0 and unit power; `tm` runs along E and `te` across it."""
    (f, f_slope), (g, g_slope) = tm.shape(u), te.shape(v)
    layer = np.array(tm.slab.stiffness)[(u >= 0).astype(int) + (u > tm.slab.thickness)]
    impedance = n + te.across**2 / n
    fields = [
        np.outer(impedance * f / layer, g),
        -np.outer(f_slope, g_slope) / (n * eps),
        np.outer(-1j * f_slope / layer, g),
        np.zeros(eps.shape),
        np.outer(f, g),
        np.outer(f, g_slope) / (1j * n),
    ]
    return np.array(fields) / np.sqrt(abs(tm.powers(impedance).sum() * te.powers(1).sum()))


def _range_warnings(rod: _Rod, modes: list[RectMode], method: str) -> list[str]:
    warnings = []
    if weak := [mode.name for mode in modes if mode.b < _WELL_GUIDED]:
        warnings.append(
            f"The method {method!r} neglects the corners, and is out of its range below "
            f"b = {_WELL_GUIDED}: {', '.join(weak)}. Use 'full-vector'."
        )
    higher = [mode.name for mode in modes if mode.name[2:] != "11"]
    ratio = rod.core.eps / rod.layout.cutoff.real
    if higher and ratio > 1.2 and 1 / 5 < rod.width / rod.height < 5:
        warnings.append(
            f"The method {method!r} assumes a small index step. With a permittivity ratio of "
            f"{ratio:.3g} the higher modes mix, and it is unreliable for {', '.join(higher)}. "
            "Use 'full-vector'."
        )
    if method == "effective-index" and rod.height > rod.width:
        warnings.append(
            "The effective-index method solves across the height first, which suits a guide that "
            "is wider than tall. Swap width and height, or use 'full-vector'."
        )
    return warnings
