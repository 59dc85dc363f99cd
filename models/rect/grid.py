"""Maxwell's equations on a tensor-product mesh of edge elements, as n² e = A e.

e holds Ex (Gauss points along x, nodes along y) and then Ey (the reverse). With diagonal masses M,
the gradient G and the curl C, in units of k₀,

    A = M(1/μ)⁻¹ [M(ε) − Cᵀ M(1/μ) C] − G M(ε)⁻¹ Gᵀ M(ε).

As C G = 0 exactly, there are no spurious modes. A bend is a straight guide whose ε and μ are
multiplied across it, and divided along it, by the radius over that of the core's centre.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Complexes, Floats
from .axis import Axis
from .layout import Layout

_ROUNDING = 1e-13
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


class Operator:
    """A for one symmetry class, scaled so that a vector's norm is the field's."""

    def __init__(self, grid: Grid, walls: str) -> None:
        self.grid, self.walls = grid, walls
        self._free = free_x, free_y = grid.x.free(walls[0]), grid.y.free(walls[1])
        ex, ey = grid.ex.part(slice(None), free_y), grid.ey.part(free_x, slice(None))
        self._ex = np.arange(ex.eps.size).reshape(ex.eps.shape)
        self._ey = ex.eps.size + np.arange(ey.eps.size).reshape(ey.eps.shape)
        self._scale = np.sqrt(np.concatenate((ex.plain.ravel(), ey.plain.ravel())))
        dx, dy = grid.x.slope[:, free_x], grid.y.slope[:, free_y]
        ez, hz = grid.ez_eps[free_x, free_y], grid.hz_nu
        blocks = _rows(self._ex, self._ey, dx, dy, ex.eps, ex.nu, ey.eps, ez, hz)
        blocks += _rows(self._ey.T, self._ex.T, dy, dx, ey.eps.T, ey.nu.T, ex.eps.T, ez.T, hz.T)
        values, rows, columns = (
            np.concatenate([block[part].ravel() for block in blocks]) for part in range(3)
        )
        values = values * self._scale[rows] / self._scale[columns]
        size = len(self._scale)
        self.matrix = sparse.csc_array((values, (rows, columns)), shape=(size, size))
        self._density = np.concatenate([(at.eps / at.nu).ravel() for at in (ex, ey)])

    def well(self) -> Complexes:
        """The part of the diagonal that binds modes: excess εμ between the outermost interfaces."""
        layout, x, y = self.grid.layout, self.grid.x, self.grid.y
        between_x, between_y = layout.x.contains(x.points), layout.y.contains(y.points)
        touching_x = (between_x @ abs(x.slope) > 0)[self._free[0]]
        touching_y = (between_y @ abs(y.slope) > 0)[self._free[1]]
        inside = np.concatenate(
            (np.outer(between_x, touching_y).ravel(), np.outer(touching_x, between_y).ravel())
        )
        return inside * (self._density - self._density[np.argmin(self._density.real)])

    def pack(self, ex: Complexes, ey: Complexes) -> Complexes:
        """The vector of Ex and Ey, given at all their points."""
        return np.concatenate((ex[:, self._free[1]], ey[self._free[0]]), axis=None) * self._scale

    def unpack(self, vector: Complexes) -> tuple[Complexes, Complexes]:
        """Ex and Ey at all their points, with the zeros on electric walls and a fixed phase."""
        field = vector / vector[np.argmax(abs(vector))] / self._scale
        ex, ey = (np.zeros(at.eps.shape, complex) for at in (self.grid.ex, self.grid.ey))
        ex[:, self._free[1]], ey[self._free[0], :] = field[self._ex], field[self._ey]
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
