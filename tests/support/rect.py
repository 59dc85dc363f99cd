"""Rectangular guides by their normalised frequency."""

import numpy as np

from tandelta.models import Material
from tandelta.models.rect import CrossSection

FREQUENCY = 94e9
K0 = 2 * np.pi * FREQUENCY / 299_792_458


def side(eps, v):
    """The length a with V = k₀a√(ε′ − 1)."""
    return v / (K0 * np.sqrt(eps - 1))


def guide(eps, v, *, aspect=1, tan_delta=0, **surroundings):
    """A rod whose height has this V, and whose width is `aspect` times that."""
    height = side(eps, v)
    return CrossSection.rod(Material(eps, tan_delta), aspect * height, height, **surroundings)


def cells(half, reach, count):
    """Gauss points and weights over a core of half-width `half` and `reach` beyond each face."""
    edges = [-half - reach, -half - reach / 5, -half, 0, half, half + reach / 5, half + reach]
    points, weights = np.polynomial.legendre.leggauss(count)
    sizes = np.diff(edges)[:, None] / 2
    return (np.c_[edges[:-1]] + sizes * (points + 1)).ravel(), (sizes * weights).ravel()


def poynting(fields):
    return (fields.ex * fields.hy.conj() - fields.ey * fields.hx.conj()).real / 2
