"""A cylindrical cavity with a rod that may pass through holes in its lids, by spectral elements.

The unknown is Hφ in the half of the cavity above its middle, so only modes like TM0n0 appear.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import eigs

from .mode import Mode

_ORDER = 5
# Elements shrink toward the edge of a hole, where the field is singular, to these shares of it.
_GRADING = np.array([0.004, 0.03, 0.2, 0.7])
# The field in a hole is gone after so many of its radii.
_HOLE_DEPTH = 3.0
# An element thinner than this share of its place would only spoil the matrices.
_SLIVER = 1e-4


class _Axis:
    """Lagrange polynomials at the points of a quadrature, between `edges` and some `others`."""

    def __init__(self, edges: list[float], others: list[float]) -> None:
        for x in others:
            if 0 < x < edges[-1] and min(abs(np.subtract(edges, x))) > _SLIVER * x:
                edges = [x, *edges]
        nodes = -np.cos(np.pi * np.arange(_ORDER + 1) / _ORDER)
        points, weights = legendre.leggauss(_ORDER + 2)
        basis = np.linalg.inv(legendre.legvander(nodes, _ORDER))
        self.edges, half = np.unique(edges), np.diff(np.unique(edges)) / 2
        self.x = (self.edges[:-1, None] + half[:, None] * (points + 1)).ravel()
        self.weight = np.outer(half, weights).ravel()
        self.value, self.slope = np.zeros((2, len(self.x), _ORDER * len(half) + 1))
        for i, scale in enumerate(half):
            at = np.s_[i * len(points) : (i + 1) * len(points), i * _ORDER : (i + 1) * _ORDER + 1]
            self.value[at] = legendre.legval(points, basis).T
            self.slope[at] = legendre.legval(points, legendre.legder(basis)).T / scale

    def product(self, f: NDArray, low: float, high: float, by: NDArray | float = 1.0) -> NDArray:
        """The integrals of each pair of the functions `f`, times `by`."""
        return f.T * (self.weight * by * (self.x > low) * (self.x < high)) @ f

    def at(self, edge: float) -> NDArray:
        """The products of the polynomials at one of the edges."""
        here = np.arange(self.value.shape[1]) == _ORDER * np.searchsorted(self.edges, edge)
        return np.diag(here * 1.0)


@dataclass(frozen=True)
class CylinderCavity:
    """Its inner `diameter` and `height`, and the diameter of the `holes`, in metres."""

    diameter: float
    height: float
    holes: float = 0.0

    def mode(self, size: float, eps: complex) -> Mode:
        """TM010 with a rod of this diameter, which goes on through the holes."""
        a, lid, rod, hole = self.diameter / 2, self.height / 2, size / 2, self.holes / 2
        inner, end = max(rod, hole), lid + _HOLE_DEPTH * hole
        near = hole * np.append(-_GRADING, _GRADING)
        octaves = np.geomspace(rod, a, int(np.log2(a / rod)) + 2)
        r = _Axis([0, rod, hole, a], [*octaves, *(hole + near)])
        z = _Axis([0, lid, end], [lid - 6 * hole, lid - 2 * hole, *(lid + near)])
        curl = r.slope + r.value / r.x[:, None]
        regions = [(low, high, end) for low, high in pairwise((0, rod, inner))] + [(inner, a, lid)]
        stiffness: Any = 0
        mass: Any = 0
        for (low, high, top), filling in zip(regions, (eps, 1, 1), strict=True):
            across, along = r.product(r.value, low, high, r.x), z.product(z.value, 0, top)
            radial = _kron(r.product(curl, low, high, r.x), along)
            stiffness += (radial + _kron(across, z.product(z.slope, 0, top))) / filling
            mass += _kron(across, along)
        walls: Any = _kron(r.product(r.value, hole, a, r.x), z.at(lid))
        walls += a * _kron(r.at(a), z.product(z.value, 0, lid))
        walls += hole * _kron(r.at(hole), z.product(z.value, lid, end))
        # Hφ is zero on the axis, and has no nodes in the metal.
        used = np.flatnonzero(mass.diagonal() > 0)[z.value.shape[1] :]
        stiffness, mass, walls = (each[used][:, used] for each in (stiffness, mass, walls))
        found, fields = eigs(stiffness + 0j, 1, mass + 0j, sigma=0, v0=np.ones(len(used)), ncv=8)
        h = fields[:, 0]
        on_walls = np.vdot(h, walls @ h) / np.vdot(h, mass @ h)
        return Mode(np.sqrt(found[0]), float(np.real(on_walls)) / 2)


def _kron(radial: NDArray, axial: NDArray) -> Any:
    return sparse.csr_array(sparse.kron(sparse.csr_array(radial), sparse.csr_array(axial)))
