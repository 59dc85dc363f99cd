"""Spectral elements along t = ln r, the one coordinate that the full-wave solver discretises."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import leggauss

from ..arrays import Floats
from ..lobatto import lagrange_basis, lobatto_rule

# Edges sit on a fixed lattice, so a small change of material nearly always keeps the same mesh.
_STEP = 1.25
# Near the tip the field is a constant plus powers of r, which ever longer elements follow.
_TIP_STEPS = (20, 11, 5, 2)


@dataclass(frozen=True)
class RadialMesh:
    """The nodes' radii, and the matrices of ∫u′v′ dt, ∫uv dt and ∫r²uv dt."""

    radii: Floats
    stiffness: Floats
    mass: Floats
    area_mass: Floats


def radial_mesh(inner: float, outer: float, order: int, margin: int) -> RadialMesh:
    """A mesh that resolves radii from `inner` to `outer`, and `margin` elements more each way."""
    first = math.floor(math.log(inner) / _STEP) - margin
    last = math.ceil(math.log(outer) / _STEP) + margin
    edges = _STEP * np.array([*(first - steps for steps in _TIP_STEPS), *range(first, last + 1)])
    nodes, _ = lobatto_rule(order)
    points, weights = leggauss(order + 4)
    value, slope = (lagrange_basis(nodes, points, derivative) for derivative in (0, 1))

    size = order * (len(edges) - 1) + 1
    radii = np.empty(size)
    stiffness, mass, area_mass = np.zeros((3, size, size))
    for index, half in enumerate(np.diff(edges) / 2):
        middle = edges[index] + half
        span = slice(index * order, (index + 1) * order + 1)
        radii[span] = np.exp(middle + half * nodes)
        area = np.exp(2 * (middle + half * points))
        stiffness[span, span] += (slope.T * weights) @ slope / half
        mass[span, span] += (value.T * weights) @ value * half
        area_mass[span, span] += (value.T * weights * area) @ value * half
    return RadialMesh(radii, stiffness, mass, area_mass)
