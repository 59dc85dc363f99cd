"""Cutoffs and real roots. Each is bracketed by Bessel zeros, so none is missed or misnamed."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from .bessel import LOG_K0_SCALE, j_pair, j_zero
from .bracket import bracketed_roots
from .equation import Equation
from .labels import HE, Labels

# Below this z, u equals V to rounding. Only HE1n modes get there at a V that a float can hold.
FLOOR = -50.0


def cutoffs(labels: Labels, eps_ratio: float, mu_ratio: float) -> Floats:
    """V at each mode's cutoff (Table 1)."""
    v = j_zero(labels.m, labels.n - (labels.family == HE))
    implicit = (labels.family == HE) & (labels.m > 1)
    if implicit.any():
        equation = Equation.of(labels, v, eps_ratio, mu_ratio)[implicit]

        def phase_error(v: Floats, index: Floats) -> Floats:
            return replace(equation[index], v=v).phase_error(np.full(v.shape, FLOOR))

        bracket = lobe_edges(equation.labels, equation.v)
        v[implicit] = bracketed_roots(phase_error, *bracket)
    return v


def real_roots(equation: Equation, lowest_z: Floats) -> Floats:
    """z of modes that are all above cutoff. `lowest_z` is `FLOOR` unless a curve folds."""
    labels, v = equation.labels, equation.v
    lowest_u, highest_u = lobe_edges(labels, v)
    low, high = np.maximum(_z_at(highest_u, v), lowest_z), _z_at(lowest_u, v)
    # Searching in asinh z spares the bisections of the long, flat stretch down to the floor.
    found = bracketed_roots(
        lambda y, index: equation[index].phase_error(np.sinh(y)), np.arcsinh(low), np.arcsinh(high)
    )
    # The sign fails to change only if the root lies below the floor.
    z = np.where(np.isnan(found), low, np.sinh(found))
    deep = (z == FLOOR) & labels.is_he1n
    if deep.any():
        # Within rounding of cutoff, J₁(V) may have either sign.
        z[deep] = -np.abs(he1n_limit(equation[deep]))
    return z


def he1n_limit(equation: Equation) -> Floats:
    """ln B of an HE1n mode as w → 0: Eq. 18, with its exponent corrected."""
    v, e, g = equation.v, equation.eps_ratio, equation.mu_ratio
    j0, j1 = j_pair(equation.labels.order, v)
    exponent = (e + g) * j0 / (v * j1) + (e - 1) * (g - 1) / v**2
    return 2 * (LOG_K0_SCALE - np.log(v)) - exponent


def lobe_edges(labels: Labels, v: Floats) -> tuple[Floats, Floats]:
    """Bounds on u at `v` or above. Only HE11 has u below m, where J(m) soon underflows."""
    order, lobe = labels.order, labels.lobe
    least = np.where(order > 1, order, np.minimum(v, 1) / 2)
    return np.maximum(j_zero(order, lobe), least), j_zero(order, lobe + 1)


def _z_at(u: Floats, v: Floats) -> Floats:
    return np.log(np.maximum((v - u) * (v + u) / u**2, np.exp(FLOOR)))
