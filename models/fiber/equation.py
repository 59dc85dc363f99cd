"""The characteristic equation of a step-index fiber (Schweig, Part I, Eqs. 14 and 17).

The unknown is z = ln(w²/u²) = ln(B/(1 − B)), with w the thesis's v. It resolves u far above
cutoff and w just above it, where B underflows.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Complexes, Floats
from .bessel import j_pair, j_pair_along_tangent, k0_ratio, k0_ratio_along_tangent, raised
from .labels import EH, HE, TE, Labels


@dataclass(frozen=True)
class Point:
    """The equation's terms at a trial `z`. At a root, J(order − 1)/J(order) = top/bottom."""

    z: Complexes
    u: Complexes
    log_w: Complexes
    radical: Complexes  # the square root of Eq. 17, which tells HE from EH
    top: Complexes
    bottom: Complexes
    j: Complexes  # J(order − 1) and J(order) at u
    k0_ratio: Complexes  # w K₁/K₀

    @property
    def residual(self) -> Complexes:
        """Zero at a root, analytic, and free of poles."""
        return self.j[0] * self.bottom - self.j[1] * self.top


@dataclass(frozen=True)
class Equation:
    """One equation for each element of flat arrays. Ratios are of the core to the cladding."""

    labels: Labels
    v: Complexes
    eps_ratio: Complexes
    mu_ratio: Complexes

    @classmethod
    def of(cls, labels: Labels, v: Complexes, eps_ratio: complex, mu_ratio: complex) -> Self:
        """The equations of one pair of materials."""
        return cls(labels, v, np.full(len(labels), eps_ratio), np.full(len(labels), mu_ratio))

    def __getitem__(self, index: Floats) -> "Equation":
        return Equation(
            self.labels[index], self.v[index], self.eps_ratio[index], self.mu_ratio[index]
        )

    def at(
        self, z: Complexes, radical_near: Complexes | None = None, beside: Point | None = None
    ) -> Point:
        """Eq. 17 with its 1/w⁴ terms cancelled by hand, so that it holds down to w = 0.

        With loss, the square root takes the sign that keeps it nearest `radical_near`. For a
        derivative, the costly Bessel functions may follow their tangents from the point `beside`.
        """
        family, m = self.labels.family, self.labels.order
        e, g = self.eps_ratio, self.mu_ratio
        t = np.exp(z)
        u = self.v / np.sqrt(1 + t)
        log_w = np.log(u) + z / 2
        w2 = t * u**2
        if beside is None:
            pair, ratio = j_pair(m, u), k0_ratio(log_w)
        else:
            pair = j_pair_along_tangent(m, beside.u, beside.j, u - beside.u)
            ratio = k0_ratio_along_tangent(beside.log_w, beside.k0_ratio, log_w - beside.log_w)
        kappa = 1 / (raised(ratio, m - 1, w2) + 2 * (m - 1))  # K(m − 1)/(w K(m))
        outside = m + w2 * kappa  # −w K′/K
        radical = np.sqrt(((e - g) * outside) ** 2 + 4 * e * g * m**2 * (1 + e * g * t) * (1 + t))
        if radical_near is not None:
            radical = np.where(np.real(radical * radical_near.conj()) < 0, -radical, radical)
        # P = J(m − 1)/(u J(m)) solves e g w² P² − linear P + constant = 0.
        linear = (e + g) * outside + 2 * m * e * g * t
        constant = kappa * (m + outside + m * (e + g) * t) - (m / u) ** 2 * (e - 1) * (g - 1)
        hybrid = 2 * u * constant / (linear + radical)
        symmetric = -np.where(family == TE, g, e) * u * t * kappa
        top = np.where(family == EH, 1, np.where(family == HE, hybrid, symmetric))
        bottom = np.where(family == EH, 2 * e * g * t * u / (linear + radical), 1)
        return Point(z, u, log_w, radical, top, bottom, pair, ratio)

    def log_w(self, z: Complexes) -> Complexes:
        """ln w alone, which needs no Bessel function."""
        return np.log(self.v / np.sqrt(1 + np.exp(z))) + z / 2

    def phase_error(self, z: Floats) -> Floats:
        """Without loss, an angle that rises through zero once as u crosses the mode's lobe."""
        point = self.at(z)
        below, at = point.j
        sign = 1 - 2 * (self.labels.lobe % 2)
        return np.arctan2(np.abs(at), sign * below) - np.arctan2(point.bottom, point.top)
