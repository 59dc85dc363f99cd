"""Schweig's variational finite differences in Hz and Ez (§4.4 and Appendix B).

The thesis fixes n and finds the frequency. Here the frequency is given, so its equations are
rearranged, without approximation, into an eigenproblem for n². With φ = η₀Hz, ψ = Ez/n and
w = (∇φ + K ẑ×∇ψ)/(n² − K) at the four corners of each element, Eq. 51 is stationary when

    φ = ∇·w,    n² w = K w + ∇φ + K ẑ×∇ψ,    n² K ψ = ∇·K(∇ψ − ẑ×w).
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse

from ..arrays import Complexes, Floats
from .krylov import Map, sparse_inverse
from .layout import Layout
from .span import Span

_GROWTH = 1.4


@dataclass(frozen=True)
class Line:
    """Element edges along one axis, in units of 1/k₀. A wall cuts each end element in half."""

    edges: Floats

    @property
    def walls(self) -> tuple[float, float]:
        """Where the two walls stand."""
        return self.edges[:2].mean(), self.edges[-2:].mean()

    @property
    def centres(self) -> Floats:
        """The middle of the part of each element that lies between the walls."""
        inside = np.clip(self.edges, *self.walls)
        return (inside[1:] + inside[:-1]) / 2

    @property
    def weights(self) -> Floats:
        """The trapezoidal weight of each end of each element."""
        return np.repeat(np.diff(np.clip(self.edges, *self.walls)) / 2, 2)

    def at_ends(self, first: int, last: int) -> tuple[sparse.csr_array, sparse.csr_array]:
        """From the nodes to the value and the slope at both ends of each element, for a field with
        these parities in the two walls."""
        nodes = len(self.edges) - 2
        columns = np.clip(np.arange(nodes + 2) - 1, 0, nodes - 1)
        whole = sparse.csr_array(([first, *[1.0] * nodes, last], (range(nodes + 2), columns)))
        element = np.repeat(np.arange(nodes + 1), 2)
        steps = sparse.diags_array(1 / np.diff(self.edges)[element])
        slope = sparse.csr_array(steps @ (whole[element + 1] - whole[element]))
        return whole[element + np.arange(len(element)) % 2], slope

    def interpolation(self, at: Floats) -> Floats:
        """The matrix from the ends of the elements to `at`; zero beyond the walls."""
        matrix = np.zeros((len(at), 2 * len(self.centres)))
        rows = np.flatnonzero((self.walls[0] <= at) & (at <= self.walls[1]))
        element = np.searchsorted(self.edges, at[rows]) - 1
        share = (at[rows] - self.edges[element]) / np.diff(self.edges)[element]
        matrix[rows, 2 * element], matrix[rows, 2 * element + 1] = 1 - share, share
        return matrix


def line_of(span: Span, total: int, inside: int, reach: float = 0) -> Line:
    """The thesis's N = `total` and M = `inside` elements, then growing ones out to `reach`."""
    walled = span.start != "open"
    step = (span.breaks[-1] - span.breaks[0]) / ((inside - 0.5) * (1 if walled else 2))
    edges = [] if walled else [span.breaks[0]]
    for low, high in pairwise(span.breaks):
        if edges:
            edges += list(np.linspace(low, high, max(1, round((high - low) / step)) + 1)[1:])
        else:
            whole = int(high / step)
            edges += list((np.arange(whole + 2) - 0.5) * high / (whole + 0.5))
    sizes = [step] * (total - inside)
    while sum(sizes) - sizes[-1] / 2 < reach:
        sizes.append(sizes[-1] * _GROWTH)
    before = [] if walled else edges[0] - np.cumsum(sizes)[::-1]
    return Line(np.concatenate((before, edges, edges[-1] + np.cumsum(sizes))))


class DifferenceGrid:
    """The eigenproblem for one symmetry class. It acts on wx, wy and ψ."""

    def __init__(self, layout: Layout, x: Line, y: Line, walls: str) -> None:
        self.layout, self.x, self.y, self.walls = layout, x, y, walls
        media = layout.filling(x.centres, y.centres)
        self.eps, self.core = np.real(media.eps) if layout.is_lossless else media.eps, media.core
        self.area = np.outer(x.weights, y.weights)
        # Hz is even in an electric wall and Ez odd; the box is electric.
        self._parities = [-1 if wall == "M" else 1 for wall in walls]
        self.phi_value, phi_gradient = self._corner_operators(1)
        self.psi_value, self.psi_gradient = self._corner_operators(-1)
        area, eps = self.area.ravel(), per_corner(self.eps).ravel()
        areas, both_eps = (sparse.diags_array(np.tile(value, 2)) for value in (area, eps))
        turn = sparse.eye_array(2 * len(area), k=-len(area)) - sparse.eye_array(
            2 * len(area), k=len(area)
        )
        phi_mass, psi_mass = abs(self.phi_value).T @ area, abs(self.psi_value).T @ (area * eps)
        self.divergence = -sparse.diags_array(1 / phi_mass) @ phi_gradient.T @ areas
        flux = -sparse.diags_array(1 / psi_mass) @ self.psi_gradient.T @ areas @ both_eps
        self.size = 2 * len(area) + len(psi_mass)
        self._eps, self._laplacian = np.tile(eps, 2), flux @ self.psi_gradient
        self._to_w = sparse.hstack([phi_gradient, both_eps @ turn @ self.psi_gradient], "csr")
        self._from_w = sparse.vstack([self.divergence, -flux @ turn], "csr")

    def inverse(self, shift: complex) -> Map:
        """Solves with the matrix less `shift`. Eliminating w leaves the thesis's own Eq. 55."""
        shift = shift if shift.imag else shift.real
        resolvent, nodes = 1 / (self._eps - shift), self.size - len(self._eps)
        own = sparse.block_diag([sparse.csr_array((nodes, nodes)), self._laplacian])
        reduced = own - self._from_w @ sparse.diags_array(resolvent) @ self._to_w
        solve = sparse_inverse(sparse.csc_array(reduced), np.repeat([1, shift], nodes))

        def apply(vector: Complexes) -> Complexes:
            w, psi = np.split(vector, [len(resolvent)])
            nodal = solve(np.pad(psi, (nodes, 0)) - self._from_w @ (resolvent * w))
            return np.concatenate((resolvent * (w - self._to_w @ nodal), nodal[nodes:]))

        return apply

    def _corner_operators(self, sign: int) -> tuple[sparse.csr_array, sparse.csr_array]:
        """From the nodes to the value, and to the gradient, at every element's corners."""
        x_value, x_slope = self.x.at_ends(sign * self._parities[0], sign)
        y_value, y_slope = self.y.at_ends(sign * self._parities[1], sign)
        gradient = sparse.vstack([sparse.kron(x_slope, y_value), sparse.kron(x_value, y_slope)])
        return sparse.csr_array(sparse.kron(x_value, y_value)), sparse.csr_array(gradient)


def per_corner(elements: Complexes) -> Complexes:
    """Each element's value at its four corners; the last two axes run along x and y."""
    return elements.repeat(2, axis=-2).repeat(2, axis=-1)


def smoothed(corners: Complexes) -> Complexes:
    """Each corner's value replaced by the mean over its element."""
    *others, x, y = corners.shape
    return per_corner(corners.reshape(*others, x // 2, 2, y // 2, 2).mean(axis=(-3, -1)))
