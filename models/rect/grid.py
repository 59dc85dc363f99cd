"""Maxwell's equations on a tensor-product mesh of edge elements, as n² e = A e.

e holds Ex (Gauss points along x, nodes along y) and then Ey (the reverse). With diagonal masses M,
the gradient G and the curl C, in units of k₀,

    A = M(1/μ)⁻¹ [M(ε) − Cᵀ M(1/μ) C] − G M(ε)⁻¹ Gᵀ M(ε).

As C G = 0 exactly, there are no spurious modes. A bend is a straight guide whose ε and μ are
multiplied across it, and divided along it, by the radius over that of the core's centre.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Complexes, Floats
from .axis import Axis
from .krylov import Map, sparse_inverse
from .layout import Layout
from .slices import Column, Slice, SlicedInverse, rounding_error

# Coefficients this close in proportion are equal but for rounding.
_ROUNDING = 1e-13
# A rod is solved in slices if their rounding stays under this in b, and under this share of b.
_SLICING_ERROR, _SLICING_SHARE = 1e-10, 3e-3
# The mesh of a tight bend runs past its axis. No field gets this near, as a share of the radius.
_NEAREST_THE_AXIS = 0.02


@dataclass(frozen=True)
class Masses:
    """The diagonal masses where one transverse component of E lives."""

    eps: Complexes
    nu: Complexes
    plain: Floats
    core_nu: Complexes
    """The part of `nu`, the mass of 1/μ, that lies in the core."""

    def part(self, rows: slice, columns: slice) -> "Masses":
        """The same at some of the points."""
        at = (rows, columns)
        return Masses(self.eps[at], self.nu[at], self.plain[at], self.core_nu[at])


class Grid:
    """The mesh of `x` and `y` over `layout`, shared by its symmetry classes.

    `curvature` is that of the core's centre, in units of k₀.
    """

    def __init__(self, layout: Layout, x: Axis, y: Axis, curvature: float = 0.0) -> None:
        self.layout, self.x, self.y, self.curvature = layout, x, y, curvature
        across, up = (np.concatenate((axis.points, axis.probes)) for axis in (x, y))
        media = layout.filling(np.real(across), np.real(up))
        eps, nu = media.eps, 1 / media.mu
        if layout.is_lossless:
            eps, nu = np.real(eps), np.real(nu)
        radius = 1 + curvature * (across[:, None] - layout.x_centre)
        radius = np.where(np.real(radius) > _NEAREST_THE_AXIS, radius, _NEAREST_THE_AXIS)
        weights = (eps * radius, nu / radius, np.ones(eps.shape), nu * media.core)
        nx, ny = len(x.points), len(y.points)
        self.ex = Masses(*(x.weights[:, None] * at[:nx, ny:] @ y.lump.T for at in weights))
        self.ey = Masses(*(x.lump @ at[nx:, :ny] * y.weights for at in weights))
        self.ez_eps = x.lump @ (eps / radius)[nx:, ny:] @ y.lump.T
        self.hz_nu = np.outer(x.weights, y.weights) * (nu * radius)[:nx, :ny]

    @property
    def slicing_error(self) -> float:
        """The most that solving in slices adds to the rounding of n²."""
        most = _SLICING_ERROR * self.layout.contrast
        return min(rounding_error(self.x, self.y), most) if self.layout.is_rod else 0.0


class Operator:
    """A for one symmetry class, scaled so that a vector's norm is the field's."""

    def __init__(self, grid: Grid, walls: str) -> None:
        self.grid, self.walls = grid, walls
        self._free = free_x, free_y = grid.x.free(walls[0]), grid.y.free(walls[1])
        self._masses = ex, ey = grid.ex.part(slice(None), free_y), grid.ey.part(free_x, slice(None))
        self._scale = np.sqrt(np.concatenate((ex.plain, ey.plain), axis=None))
        self.size = len(self._scale)

    @cached_property
    def matrix(self) -> sparse.csc_array:
        """A itself."""
        grid, (free_x, free_y), (ex, ey) = self.grid, self._free, self._masses
        at_x, at_y = self._split(np.arange(self.size))
        dx, dy = grid.x.slope[:, free_x], grid.y.slope[:, free_y]
        ez, hz = grid.ez_eps[free_x, free_y], grid.hz_nu
        blocks = _rows(at_x, at_y, dx, dy, ex.eps, ex.nu, ey.eps, ez, hz)
        blocks += _rows(at_y.T, at_x.T, dy, dx, ey.eps.T, ey.nu.T, ex.eps.T, ez.T, hz.T)
        values, rows, columns = (
            np.concatenate([block[part].ravel() for block in blocks]) for part in range(3)
        )
        values = values * self._scale[rows] / self._scale[columns]
        return sparse.csc_array((values, (rows, columns)), shape=(self.size, self.size))

    def inverse(self, shift: complex, diagonal: Complexes | float = 0.0) -> Map:
        """Solves with A less `shift` and `diagonal`, in real arithmetic where that will do."""
        grid, layout = self.grid, self.grid.layout
        less = np.broadcast_to(shift + diagonal, self.size)
        less = less if np.imag(less).any() else np.real(less)
        allowed = min(_SLICING_ERROR * layout.contrast, _SLICING_SHARE * abs(shift - layout.cutoff))
        if layout.is_rod and rounding_error(grid.x, grid.y) < allowed:
            return self._sliced_inverse(less)
        return sparse_inverse(self.matrix, less)

    def _sliced_inverse(self, less: Complexes) -> Map:
        grid, (free_x, free_y), (ex, ey) = self.grid, self._free, self._masses
        x, first = grid.x, free_x.start
        face = int(np.count_nonzero(grid.layout.x.contains(x.points)))
        sides = (slice(face), slice(first, face)), (slice(face, None), slice(face + 1, -1))
        parts = []
        for (gauss, nodes), end in zip(sides, (0, -1), strict=True):
            weight, mass = x.weights[end], x.lump[free_x][end].sum()
            masses = (
                ex.eps[end] / weight,
                ex.nu[end] / weight,
                ey.eps[end] / mass,
                ey.nu[end] / mass,
            )
            parts.append((Slice(x, gauss, nodes, face), Column(*masses)))
        on_face = grid.ey.eps[face], grid.ey.nu[face], grid.ez_eps[face, free_y]
        dy = grid.y.slope[:, free_y]
        solve = SlicedInverse(parts, dy, face - first, on_face, self._split(less))
        return lambda vector: (
            np.concatenate(solve(*self._split(vector / self._scale)), axis=None) * self._scale
        )

    def _split(self, vector: Complexes) -> tuple[Complexes, Complexes]:
        ex, ey = (at.eps for at in self._masses)
        return vector[: ex.size].reshape(ex.shape), vector[ex.size :].reshape(ey.shape)

    def well(self) -> Complexes:
        """The part of the diagonal that binds modes: excess εμ between the outermost interfaces."""
        layout, x, y = self.grid.layout, self.grid.x, self.grid.y
        between_x, between_y = layout.x.contains(x.points), layout.y.contains(y.points)
        touching_x = (between_x @ abs(x.slope) > 0)[self._free[0]]
        touching_y = (between_y @ abs(y.slope) > 0)[self._free[1]]
        inside = np.concatenate(
            (np.outer(between_x, touching_y).ravel(), np.outer(touching_x, between_y).ravel())
        )
        density = np.concatenate([at.eps / at.nu for at in self._masses], axis=None)
        return inside * (density - density[np.argmin(np.real(density))])

    def pack(self, ex: Complexes, ey: Complexes) -> Complexes:
        """The vector of Ex and Ey, given at all their points."""
        return np.concatenate((ex[:, self._free[1]], ey[self._free[0]]), axis=None) * self._scale

    def unpack(self, vector: Complexes) -> tuple[Complexes, Complexes]:
        """Ex and Ey at all their points, with the zeros on electric walls and a fixed phase."""
        field = vector / vector[np.argmax(abs(vector))] / self._scale
        ex, ey = (np.zeros(at.eps.shape, complex) for at in (self.grid.ex, self.grid.ey))
        ex[:, self._free[1]], ey[self._free[0], :] = self._split(field)
        return ex, ey


def _rows(
    own: Floats,
    other: Floats,
    along: Floats,
    across: Floats,
    eps: Complexes,
    nu: Complexes,
    other_eps: Complexes,
    ez: Complexes,
    hz: Complexes,
) -> list[tuple[Any, Any, Any]]:
    """Values, rows and columns of the equations for the component numbered `own`.

    Every array's first index runs along that component, which `along` differentiates.
    """
    i, m = _coupled(along)
    grad_div = -((along[i] * along[m]) @ (1 / ez)) * eps[m]
    j, n = _coupled(across.T)
    curl_curl = -(hz @ (across[:, j] * across[:, n])) / nu[:, j]
    # The two operators' cross terms cancel in a uniform medium. Leaving those zeros out lets Ex
    # and Ey meet only at interfaces, which makes the factorisation several times cheaper.
    (gauss, node), (across_gauss, across_node) = np.nonzero(along), np.nonzero(across)
    from_curl = hz[:, across_gauss] / nu[:, across_node]
    from_div = other_eps[:, across_gauss] / ez[:, across_node]
    both = np.vstack((from_curl, from_div))
    q = np.flatnonzero(np.any(abs(both / both[0] - 1) > _ROUNDING, axis=0))
    excess = from_curl[:, q][gauss] - from_div[:, q][node]
    p, kept = np.nonzero(abs(excess) > _ROUNDING * abs(both[0, q]))
    q = q[kept]
    cross = along[gauss, node][p] * across[across_gauss, across_node][q] * excess[p, kept]
    return [
        (eps / nu, own, own),
        (grad_div, own[i], own[m]),
        (curl_curl, own[:, j], own[:, n]),
        (cross, own[gauss[p], across_node[q]], other[node[p], across_gauss[q]]),
    ]


def _coupled(matrix: Floats) -> tuple[Floats, ...]:
    """The pairs of rows that share a column."""
    pattern = (matrix != 0).astype(np.float32)
    return np.nonzero(pattern @ pattern.T)
