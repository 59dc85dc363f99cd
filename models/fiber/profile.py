"""A mode's radial profile, and its integrals over the cross-section in closed form.

Lengths are in core radii and H is multiplied by the cladding's wave impedance. Each field has
three parts, which vary as Bessel functions of order m − 1, m and m + 1:

    Er = (e₋ + e₊) cos mφ     Eφ = (e₊ − e₋) sin mφ     Ez = j e₀ cos mφ
    Hr = (h₋ + h₊) sin mφ     Hφ = (h₋ − h₊) cos mφ     Hz = j h₀ sin mφ

For TE and TM modes both angular factors are 1.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complexes, Floats
from .bessel import j_pair, k0_ratio, raised
from .equation import Equation, Point
from .labels import EH, TE, TM

_STEPS = np.array([[-1], [0], [1]])
_FLUX_WEIGHTS = np.array([[2], [0], [-2]])
_SQUARE_WEIGHTS = np.array([[2], [1], [2]])


@dataclass(frozen=True)
class Region:
    """The core or the cladding: the three parts of E and H, and the integral of each shape².

    The cladding's integrals are multiplied by w²/u² (or its modulus), which keeps them finite
    when w underflows.
    """

    e: Complexes
    h: Complexes
    integrals: Complexes

    def flux(self, e: Complexes, h: Complexes) -> Complexes:
        """∫(e × h)·ẑ r dr, summed over the two angular factors."""
        return np.sum(_FLUX_WEIGHTS * e * h * self.integrals, axis=0)

    def square(self, field: Complexes) -> Floats:
        """∫|field|² r dr, summed over the two angular factors."""
        return np.sum(_SQUARE_WEIGHTS * np.abs(field) ** 2 * np.real(self.integrals), axis=0)


def regions(equation: Equation, point: Point, *, conjugate: bool) -> tuple[Region, Region]:
    """The core and the cladding, with integrals of |shape|² if `conjugate`, or else of shape².

    The core's shapes are J(ur), and the cladding's are K(wr)/K(w).
    """
    m, u, log_w = equation.labels.m, point.u, point.log_w
    pair, ratio = point.j, point.k0_ratio
    if conjugate:
        u, log_w = _off_axis(u), _off_axis(log_w)
        pair, ratio = j_pair(equation.labels.order, u), k0_ratio(log_w)
    j = _five_orders(m, u, pair)
    orders = np.abs(m + _STEPS)
    ratio = raised(ratio, orders, np.exp(2 * log_w))
    # Lommel's integrals.
    if conjugate:
        inner = np.imag(u * j[2:] * j[1:4].conj()) / np.imag(u**2)
        outer = np.imag(ratio) / (np.abs(u) ** 2 * np.sin(2 * np.imag(log_w)))
    else:
        inner = (j[1:4] ** 2 - j[:3] * j[2:]) / 2
        outer = (ratio * (ratio + 2 * orders) / u**2 - np.exp(point.z)) / 2
    e, h = _core_amplitudes(equation, point, m + ratio[1])
    outer_e = _across_surface(e * j[1:4], equation.eps_ratio)
    outer_h = _across_surface(h * j[1:4], equation.mu_ratio)
    return Region(e, h, inner), Region(outer_e, outer_h, outer)


def confinement(core: Region, cladding: Region, z: Complexes) -> Complexes:
    """The core's share of the power, over B. With loss, the analytic continuation of that."""
    t = np.exp(z)
    inside = core.flux(core.e, core.h)
    return (1 + t) * inside / (t * inside + cladding.flux(cladding.e, cladding.h))


def _core_amplitudes(
    equation: Equation, point: Point, outside: Complexes
) -> tuple[Complexes, Complexes]:
    """Amplitudes that make Eφ continuous, given `outside` = −w K′(w)/K(w)."""
    family, m = equation.labels.family, equation.labels.m
    e, g, t = equation.eps_ratio, equation.mu_ratio, np.exp(point.z)
    size = equation.v / np.sqrt(e * g - 1)  # the cladding's wavenumber times the radius
    index = np.sqrt((1 + e * g * t) / (1 + t))
    radical = np.where(family == EH, -point.radical, point.radical)
    ez = np.where(m > 0, ((e - g) * outside + radical) / (2 * e * (1 + t)), family == TM)
    hz = np.where(m > 0, m * index, family == TE)
    half = size / (2 * point.u)
    return (
        np.stack((half * (index * ez + g * hz), ez, half * (g * hz - index * ez))),
        np.stack((half * (index * hz + e * ez), hz, half * (e * ez - index * hz))),
    )


def _across_surface(inside: Complexes, ratio: Complexes) -> Complexes:
    """The parts just outside the core: the normal component jumps by `ratio`, the rest hold."""
    jump = (ratio - 1) * (inside[0] + inside[2]) / 2
    return inside + np.abs(_STEPS) * jump


def _five_orders(m: Floats, u: Complexes, pair: Complexes) -> Complexes:
    """J(m − 2) to J(m + 2) at `u`, from the `pair` of the mode's equation."""
    below, at = np.where(m > 0, pair, (-pair[1], pair[0]))
    above = 2 * m * at / u - below
    return np.stack((2 * (m - 1) * below / u - at, below, at, above, 2 * (m + 1) * above / u - at))


def _off_axis(z: Complexes) -> Complexes:
    """`z`, nudged so that Im f(z)/Im z is defined: on the real axis it becomes f′."""
    return np.real(z) + 1j * np.where(np.abs(np.imag(z)) < 1e-60, 1e-60, np.imag(z))
