"""Gauss–Lobatto–Legendre nodes and Lagrange bases, for the spectral-element solvers."""

from functools import cache

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from .arrays import Floats


@cache
def lobatto_rule(order: int) -> tuple[Floats, Floats]:
    """The `order` + 1 nodes on [−1, 1] and their weights. The arrays are shared: do not write."""
    polynomial = legendre.Legendre.basis(order)
    nodes = np.concatenate(([-1.0], np.sort(polynomial.deriv().roots().real), [1.0]))
    return nodes, 2 / (order * (order + 1) * polynomial(nodes) ** 2)


def lagrange_basis(nodes: Floats, at: ArrayLike, derivative: int = 0) -> Floats:
    """Entry (i, j) is the Lagrange polynomial of `nodes[j]`, or its derivative, at `at[i]`."""
    coefficients = np.linalg.inv(legendre.legvander(nodes, len(nodes) - 1))
    return legendre.legval(np.asarray(at), legendre.legder(coefficients, derivative)).T
