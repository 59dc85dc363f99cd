"""A sample with air beside it, by the method of lines.

Across the gap the fields are polynomials on a few graded elements; along the line they are exact.
With e the transverse electric field and u the matching part of its curl, e′ = Pu and u′ = Qe.
Lengths are in units of the distance between the walls.
"""

import itertools
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike, NDArray
from scipy.constants import c, mu_0

from .media import Tube, Waves

_Reals = NDArray[np.float64]
# Polynomial orders: in the gap, in two elements that grade from its edge, and in the bulk.
_GAP, _EDGE, _BULK = 2, 3, 9


class _Modes(NamedTuple):
    """At each frequency: γ of every mode, and its e and −u as columns."""

    gamma: Waves
    e: Waves
    u: Waves

    def carried(self, impedance: Waves, length: float) -> Waves:
        """The matrix Z, in e = −Zu, at `length` ahead of a plane where it is `impedance`."""
        loaded, decay = impedance @ self.u, np.exp(-self.gamma * length)
        back = np.linalg.solve(self.e + loaded, loaded - self.e) * decay[:, None] * decay[..., None]
        return (self.e + self.e @ back) @ np.linalg.inv(self.u - self.u @ back)


class GappedSample:
    """A filling that leaves `gap` (m) along one broad wall, or on each conductor of coax."""

    def __init__(
        self, tube: Tube, frequency: ArrayLike, gap: float, eps: ArrayLike, mu: ArrayLike = 1.0
    ) -> None:
        self._tube, self._frequency = tube, np.atleast_1d(frequency)
        self._unit = (tube.wide - tube.narrow) / 2 if tube.coaxial else tube.narrow
        self._mesh(gap / self._unit)
        self._air, self._sample = self._modes(1.0, 1.0), self._modes(eps, mu)

    def shorted(self, length: float, behind: float, short: Waves) -> Waves:
        """Γ at the face, with air `behind` the sample and then a plate of impedance `short` (Ω)."""
        skin = short / (2j * np.pi * self._frequency * mu_0 * self._unit)
        plate = skin[:, None, None] * np.eye(len(self._incident))
        back = self._air.carried(plate, behind / self._unit) if behind else plate
        return self._reflection(self._sample.carried(back, length / self._unit))

    def through(self, length: float) -> tuple[Waves, Waves]:
        """S11 and S21 at the faces, from a magnetic and an electric wall at the middle."""
        gamma, e, u = self._sample
        tanh, inverse = np.tanh(gamma * length / self._unit / 2)[:, None], np.linalg.inv(u)
        even, odd = (self._reflection(e * each @ inverse) for each in (1 / tanh, tanh))
        return (even + odd) / 2, (even - odd) / 2

    def _mesh(self, gap: float) -> None:
        """Nodes carry the fields along the walls, and Gauss points the field across them."""
        coaxial = self._tube.coaxial
        bulk = (0.5 if coaxial else 1) - gap
        first = min(gap, bulk / 50)
        sizes, orders = [gap, first, np.sqrt(first * bulk) / 2], [_GAP, _EDGE, _EDGE]
        if coaxial:  # Its higher modes are far from propagating, and need less.
            sizes, orders = [*sizes, 1 - 2 * sum(sizes), *sizes[::-1]], [1, 1, 2, 4, 2, 1, 1]
        else:
            sizes, orders = [*sizes, 1 - sum(sizes)], [*orders, _BULK]
        count = sum(orders)
        slope, at_nodes = np.zeros((count, count + 1)), np.zeros((2, count + 1))
        weight, inside, radius = np.zeros((3, count))
        starts, edges = (itertools.accumulate(each, initial=0) for each in (orders, sizes))
        for index, (size, order, start, edge) in enumerate(
            zip(sizes, orders, starts, edges, strict=False)
        ):
            nodes, node_weights, points, weights, derivative = _element(order)
            cells, span = slice(start, start + order), slice(start, start + order + 1)
            filled = index > 0 and not (coaxial and index == len(sizes) - 1)
            slope[cells, span] = derivative / size
            radius[cells] = self._radius(edge + size * points)
            weight[cells], inside[cells] = size * weights * radius[cells], filled
            share = size * node_weights * self._radius(edge + size * nodes)
            at_nodes[:, span] += np.outer((1, filled), share)
        total, within = at_nodes[:, 1:-1]
        self._to_cells = slope[:, 1:-1]
        self._to_nodes = -self._to_cells.T * weight / total[:, None]
        self._inside = within / total, inside
        along = np.zeros(0 if coaxial else count - 1)
        self._incident = np.concatenate((along, 1 / radius))
        self._overlap = np.concatenate((along, weight / radius)) / np.sum(weight / radius**2)

    def _radius(self, place: _Reals) -> _Reals:
        inner = self._tube.narrow / 2 / self._unit
        return inner + place if self._tube.coaxial else np.ones_like(place)

    def _modes(self, eps: ArrayLike, mu: ArrayLike) -> _Modes:
        """The walls' loss is that of the gapless line: in coax as a series impedance."""
        tube, down, up = self._tube, self._to_cells, self._to_nodes
        eps, mu = (np.broadcast_to(each, self._frequency.shape) for each in (eps, mu))
        k2 = (2 * np.pi * self._frequency / c * self._unit) ** 2
        gamma2 = (tube.wave(self._frequency, eps, mu)[0] * self._unit) ** 2
        (eps_n, eps_c), (mu_n, mu_c) = (
            [1 + np.outer(value - 1, share) for share in self._inside] for value in (eps, mu)
        )
        k2 = k2[:, None]
        if tube.coaxial:
            series = mu_c - (gamma2[:, None] / k2 / eps[:, None] + mu[:, None])
            p = _diagonal(series) + down @ (up / (k2 * eps_n)[..., None])
            q = _diagonal(-k2 * eps_c)
        else:
            kx = np.sqrt(gamma2 + k2[:, 0] * eps * mu)[:, None, None]
            kx_n, kx_c = kx * np.eye(len(up)), kx * np.eye(len(down))
            down, up = (np.broadcast_to(each, (len(kx), *each.shape)) for each in (down, up))
            ez = np.block([-kx_n, up]) / (k2 * eps_n)[..., None]
            hz = np.block([-down, kx_c]) / mu_c[..., None]
            p = _diagonal(np.hstack((mu_n, mu_c))) + np.block([[kx_n], [down]]) @ ez
            q = np.block([[up], [kx_c]]) @ hz - _diagonal(k2 * np.hstack((eps_n, eps_c)))
        squares, e = np.linalg.eig(p @ q + 0j)
        gamma = np.sqrt(squares)
        gamma *= np.where(np.real(gamma) + np.imag(gamma) < 0, -1, 1)
        return _Modes(gamma, e, np.asarray(q @ e / gamma[:, None], complex))

    def _reflection(self, impedance: Waves) -> Waves:
        loaded = impedance @ self._air.u
        source = (loaded @ np.linalg.solve(self._air.e, self._incident[:, None])) * 2
        # The total field is e = Z·Y(2·incident − e), with Y the empty line's admittance.
        total = self._air.e @ np.linalg.solve(self._air.e + loaded, source)
        return total[..., 0] @ self._overlap - 1


def _diagonal(rows: NDArray) -> NDArray:
    return rows[:, None] * np.eye(rows.shape[1])


@cache
def _element(order: int) -> tuple[_Reals, _Reals, _Reals, _Reals, _Reals]:
    """On 0 to 1: Lobatto nodes and weights, Gauss points and weights, and d/dy between them."""
    top = legendre.Legendre.basis(order)
    nodes = np.concatenate(([-1], top.deriv().roots(), [1]))
    points, weights = legendre.leggauss(order)
    slopes = legendre.legval(points, legendre.legder(np.eye(order + 1))).T
    derivative = 2 * slopes @ np.linalg.inv(legendre.legvander(nodes, order))
    node_weights = 1 / (order * (order + 1) * top(nodes) ** 2)
    return (nodes + 1) / 2, node_weights, (points + 1) / 2, weights / 2, derivative
