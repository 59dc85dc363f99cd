"""Spectral elements along one direction.

A field that is continuous along the axis lives on Gauss–Lobatto nodes. Its derivative, and a
field that may jump, live on Gauss points, one fewer to an element. Both masses are diagonal.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.polynomial.legendre import leggauss

from ..arrays import Floats
from ..lobatto import lagrange_basis, lobatto_rule

# A node on an interface reads each element's own material from just inside that element.
_INSIDE = 1 - 1e-6


@cache
def _reference(order: int) -> tuple[Floats, Floats, Floats]:
    """Gauss points, their weights, and the nodal basis's slopes there."""
    points, weights = leggauss(order)
    return points, weights, lagrange_basis(lobatto_rule(order)[0], points, derivative=1)


class Axis:
    """Elements between `edges`, each with its polynomial order."""

    def __init__(self, edges: Floats, orders: Sequence[int]) -> None:
        self.edges, self.orders = edges, orders
        self.first = np.concatenate(([0], np.cumsum(orders)))
        size = int(self.first[-1])
        self.points, self.weights = np.empty(size), np.empty(size)
        self.slope = np.zeros((size, size + 1))
        """Values at the nodes to derivatives at the Gauss points."""
        self.probes = np.empty(size + len(orders))
        """Each element's nodes, moved just inside it."""
        self.lump = np.zeros((size + 1, len(self.probes)))
        """A coefficient at the probes to its mass at the nodes."""
        for element, (order, first) in enumerate(zip(orders, self.first, strict=False)):
            half = (edges[element + 1] - edges[element]) / 2
            centre = edges[element] + half
            points, weights, slope = _reference(order)
            nodes, masses = lobatto_rule(order)
            own, shared = slice(first, first + order), np.arange(first, first + order + 1)
            self.points[own], self.weights[own] = centre + half * points, half * weights
            self.slope[own, first : first + order + 1] = slope / half
            self.probes[shared + element] = centre + half * _INSIDE * nodes
            self.lump[shared, shared + element] = half * masses

    def free(self, wall: str) -> slice:
        """The nodes where tangential E is unknown. The far end is an electric wall."""
        return slice(0 if wall == "M" else 1, -1)

    def interpolation(self, at: Floats, *, nodal: bool) -> Floats:
        """The matrix from values at the nodes, or the Gauss points, to `at`; zero outside."""
        matrix = np.zeros((len(at), len(self.points) + nodal))
        inside = np.flatnonzero((self.edges[0] <= at) & (at < self.edges[-1]))
        elements = np.searchsorted(self.edges, at[inside], side="right") - 1
        local = 2 * (at[inside] - self.edges[elements]) / np.diff(self.edges)[elements] - 1
        orders = np.array(self.orders)[elements]
        for order in np.unique(orders).tolist():
            support = lobatto_rule(order)[0] if nodal else _reference(order)[0]
            rows = orders == order
            columns = self.first[elements[rows], None] + np.arange(len(support))
            matrix[inside[rows, None], columns] = lagrange_basis(support, local[rows])
        return matrix
