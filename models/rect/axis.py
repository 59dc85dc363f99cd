"""Spectral elements along one direction.

A field that is continuous along the axis lives on Gauss–Lobatto nodes. Its derivative, and a
field that may jump, live on Gauss points, one fewer to an element. Both masses are diagonal.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.linalg import block_diag

from ..arrays import Floats
from ..lobatto import lagrange_basis, lobatto_rule

# A node on an interface reads each element's own material from just inside that element.
_INSIDE = 1 - 1e-6


@cache
def _gauss_rule(order: int) -> tuple[Floats, Floats, Floats]:
    """Gauss points, their weights, and the nodal basis's slopes there."""
    points, weights = leggauss(order)
    return points, weights, lagrange_basis(lobatto_rule(order)[0], points, derivative=1)


@cache
def _powers_to_basis(order: int, nodal: bool) -> Floats:
    support = lobatto_rule(order)[0] if nodal else _gauss_rule(order)[0]
    return np.linalg.inv(np.vander(support))


@dataclass(frozen=True)
class _Pattern:
    """A row of elements that each span −1 to 1. `owner` and `probe_owner` number the elements."""

    owner: Floats
    points: Floats
    weights: Floats
    slope: Floats
    probe_owner: Floats
    probes: Floats
    lump: Floats


@lru_cache(maxsize=64)
def _pattern(orders: tuple[int, ...]) -> _Pattern:
    points, weights, slopes = zip(*map(_gauss_rule, orders), strict=True)
    probes, masses = map(np.concatenate, zip(*map(lobatto_rule, orders), strict=True))
    owner, probe_owner = (np.repeat(range(len(orders)), np.add(orders, more)) for more in (0, 1))
    join = np.eye(len(owner) + 1)[np.arange(len(probes)) - probe_owner]
    gauss = np.concatenate(points), np.concatenate(weights), block_diag(*slopes) @ join
    return _Pattern(owner, *gauss, probe_owner, probes, join.T * masses)


class Axis:
    """Elements between `edges`, each with its polynomial order.

    Edges that turn into the complex plane absorb outgoing waves.
    """

    def __init__(self, edges: Floats, orders: Sequence[int]) -> None:
        self.edges, self.orders = edges, orders
        self.first = np.cumsum([0, *orders])
        unit, half = _pattern(tuple(orders)), np.diff(edges) / 2
        centre, owner, probe_owner = edges[:-1] + half, unit.owner, unit.probe_owner
        self.points = centre[owner] + half[owner] * unit.points
        self.weights = half[owner] * unit.weights
        self.slope = unit.slope / half[owner, None]
        """Values at the nodes to derivatives at the Gauss points."""
        self.probes = centre[probe_owner] + half[probe_owner] * _INSIDE * unit.probes
        """Each element's nodes, moved just inside it."""
        self.lump = unit.lump * half[probe_owner]
        """A coefficient at the probes to its mass at the nodes."""

    @property
    def nodes(self) -> Floats:
        """Where the nodes lie, to within the probes' offset."""
        return self.lump @ self.probes / self.lump.sum(axis=1)

    def free(self, wall: str) -> slice:
        """The nodes where tangential E is unknown. The far end is an electric wall."""
        return slice(0 if wall == "M" else 1, -1)

    def interpolation(self, at: Floats, *, nodal: bool) -> Floats:
        """The matrix from values at the nodes, or the Gauss points, to `at`; zero outside."""
        matrix, edges = np.zeros((len(at), len(self.points) + nodal)), np.real(self.edges)
        inside = np.flatnonzero((edges[0] <= at) & (at < edges[-1]))
        elements = np.searchsorted(edges, at[inside], side="right") - 1
        local = 2 * (at[inside] - edges[elements]) / np.diff(edges)[elements] - 1
        orders = np.array(self.orders)[elements]
        for order in set(orders.tolist()):
            rows, size = orders == order, order + nodal
            columns = self.first[elements[rows], None] + np.arange(size)
            basis = np.vander(local[rows], size) @ _powers_to_basis(order, nodal)
            matrix[inside[rows, None], columns] = basis
        return matrix
