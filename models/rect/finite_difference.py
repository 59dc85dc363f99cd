"""The thesis's variational finite differences, with its spurious roots kept out (§4.4 to §4.9)."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.linalg import eigh

from ..arrays import Complexes, Floats
from .difference_grid import DifferenceGrid, Line, line_of, per_corner, smoothed
from .krylov import Root, roots_near
from .layout import Layout
from .mode import RectMode, guided_mode, is_complex_mode, one_watt
from .naming import name_of
from .sizing import decay_at, require_memory
from .symmetry import copies, unfolded

WEAKEST_B = 0.01
# Decay lengths to the box. Table II's guides have 1.8; with fewer, the box is moved out.
_LEAST_MARGIN = 1.5
# A real mode has this share of its energy in the element means. A spurious root zigzags along an
# interface, and has at most about half.
_SMOOTH = 0.8
_CLEAN = 0.93
# Ranges of b, each with a shift inside it that is off any likely material.
_SLICES = ((0.15, 0.6871, np.inf), (WEAKEST_B, 0.0417, 0.15))


def finite_difference(layout: Layout, count: int, grid: tuple[int, int]) -> list[RectMode]:
    """At least the first `count` modes on the thesis's `grid` of (N, M) elements."""
    plain = count == 1 and layout.fundamental_class is not None
    classes = ["EM", "ME"] if plain else layout.classes
    modes = _modes(layout, classes, grid, reach=0)
    if len(modes) < count:
        # Modes that feel the thesis's box come from a larger one; the others keep their figures.
        farther = _modes(layout, classes, grid, 2 * _LEAST_MARGIN / decay_at(layout, WEAKEST_B))
        for walls in classes:
            known = sum(mode.symmetry == walls for mode in modes)
            modes += [mode for mode in farther if mode.symmetry == walls][known:]
    return modes


def _bytes(nx: int, ny: int) -> float:
    """The Krylov space holds every root, and there are two spurious ones to an interface node."""
    return 16 * 9 * nx * ny * (300 + 16 * (nx + ny))


def _modes(
    layout: Layout, classes: list[str], grid: tuple[int, int], reach: float
) -> list[RectMode]:
    x, y = line_of(layout.x, *grid, reach), line_of(layout.y, *grid, reach)
    require_memory(_bytes(len(x.edges), len(y.edges)), 9 * len(x.edges) * len(y.edges))
    margin = min(x.walls[1] - layout.x.breaks[-1], y.walls[1] - layout.y.breaks[-1])
    return [mode for walls in classes for mode in _class_modes(layout, x, y, walls, margin)]


def _class_modes(layout: Layout, x: Line, y: Line, walls: str, margin: float) -> list[RectMode]:
    def guided(low: float, high: float, n_squared: Complexes) -> Floats:
        # Most of the matrix's eigenvalues are the materials' own permittivities.
        away = abs(n_squared[:, None] - materials).min(axis=1) > 1e-7 * layout.contrast
        fits = layout.decay(n_squared) * margin > _LEAST_MARGIN
        b = layout.b(n_squared)
        return away & fits & (low < b) & (b <= high) & layout.is_slow(n_squared)

    grid = DifferenceGrid(layout, x, y, walls)
    materials = np.unique(grid.eps)
    fields = []
    for low, middle, high in _SLICES:
        shift = layout.cutoff + middle * (layout.peak - layout.cutoff)
        if decay_at(layout, high) * margin > _LEAST_MARGIN:
            roots = roots_near(grid.inverse(shift), grid.size, shift, partial(guided, low, high))
            fields += [_Field(grid, root) for root in roots]
    return [field.mode() for field in _real_ones(fields) if not field.is_complex_mode]


def _real_ones(fields: list["_Field"]) -> list["_Field"]:
    """The roots that are modes. Where a spurious root crosses a real one the two mix, so a root
    counts if it leads a smooth combination with its neighbours."""
    real: set[int] = set()
    for index in sorted(range(len(fields)), key=lambda at: -fields[at].smoothness):
        window = [at for at in (index, index - 1, index + 1) if 0 <= at < len(fields)]
        weighted = np.array([fields[at].weighted for at in window if at not in real])
        whole, means = (part.reshape(len(part), -1) for part in (weighted, smoothed(weighted)))
        shares, mixes = eigh(means.conj() @ means.T, whole.conj() @ whole.T)
        leads = np.argmax(abs(mixes[:, -1])) == 0 and shares[-1] > _SMOOTH
        if leads or fields[index].smoothness > _SMOOTH:
            real.add(index)
    return [fields[index] for index in sorted(real)]


class _Field:
    """The six fields of one root, at the corners of the elements."""

    def __init__(self, grid: DifferenceGrid, root: Root) -> None:
        self.grid, self.n_squared = grid, root.value
        shape, n = grid.area.shape, np.sqrt(root.value)
        vector = root.vector / (1j * root.vector[np.argmax(abs(root.vector))])
        w, psi = np.split(vector, [2 * grid.area.size])
        self.weighted = w.reshape(2, *shape) * np.sqrt(grid.area)
        self.weighted /= np.linalg.norm(self.weighted)
        self.smoothness = float(np.linalg.norm(smoothed(self.weighted)) ** 2)
        wx, wy = smoothed(w.reshape(2, *shape))
        psi_x, psi_y = smoothed((grid.psi_gradient @ psi).reshape(2, *shape))
        ex, ey, hx, hy = 1j * (psi_x + wy), 1j * (psi_y - wx), 1j * n * wx, 1j * n * wy
        ez, hz = n * (grid.psi_value @ psi), grid.phi_value @ (grid.divergence @ w)
        self.six = np.array([ex, ey, ez.reshape(shape), hx, hy, hz.reshape(shape)])
        self.flow = (ex * hy.conj() - ey * hx.conj()).real * grid.area
        norm = np.sum((ex * hy - ey * hx) * grid.area)
        self.is_complex_mode = is_complex_mode(self.flow.sum(), norm)

    def mode(self) -> RectMode:
        grid, layout = self.grid, self.grid.layout
        core = per_corner(grid.core)
        energy = np.sum(abs(self.six[:2]) ** 2 * grid.area, axis=(1, 2))
        x_fraction = float(energy[0] / energy.sum())
        hx, hy = ((h, core * grid.area) for h in self.six[3:5])
        name = name_of(layout, grid.walls, x_fraction, hx, hy)
        profile = unfolded(layout, grid.walls, self._interpolate)
        share = float(np.sum(core * self.flow) / self.flow.sum())
        mode = guided_mode(
            layout,
            self.n_squared,
            name,
            grid.walls,
            profile,
            core_fraction=share,
            x_fraction=x_fraction,
        )
        rough = (
            f"The mode {name} with b = {mode.b:.3g} is mixed with a spurious root, or varies too "
            "fast for the finite-difference grid. Use a finer grid, or the method 'full-vector'."
        )
        return mode if self.smoothness > _CLEAN else replace(mode, warnings=(rough,))

    def _interpolate(self, x: Floats, y: Floats) -> Complexes:
        grid = self.grid
        amplitude = one_watt(self.flow.sum() * copies(grid.layout), grid.layout.k0)
        return grid.x.interpolation(x) @ self.six @ grid.y.interpolation(y).T * amplitude
