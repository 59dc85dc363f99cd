"""The approximations of Schweig (1982), Part I, to compare with the exact modes.

`v` is the normalised frequency V, and `eps_ratio` is n₁²/n₂² of non-magnetic materials.
"""

import re

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..arrays import Floats
from ..errors import InputError, require_positive
from ..material import AIR, Material, wavenumber
from ..plane_wave import index_squared, loss_db_per_m, without_loss
from .bessel import j_zero, k_ratio
from .equation import Equation
from .labels import EH, HE, TE, TM, Labels
from .lossless import FLOOR, cutoffs, he1n_limit, real_roots
from .media import require_solvable
from .mode import Values, as_values, with_nan
from .solver import fiber_mode

__all__ = [
    "bulk_loss",
    "bulk_loss_estimate",
    "large_v_b",
    "lp01_closed_form",
    "lp_mode",
    "small_v_form",
]

_U01 = float(special.jn_zeros(0, 1)[0])


def lp_mode(v: ArrayLike, *, name: str = "LP01") -> tuple[Values, Values]:
    """B and core fraction of a linearly polarised mode (Section 4), missing below its cutoff."""
    match = re.fullmatch(r"LP(?:(\d)([1-9])|(\d{1,2}),([1-9]\d?))", name.strip().upper())
    if match is None:
        raise InputError(f"{name!r} does not name an LP mode. Write it as LP01, LP21 or LP12,3.")
    order, n = (int(index) for index in match.groups() if index is not None)
    v = _checked(v)
    # LP(l, n) is HE(l + 1, n) with no step in the index.
    label = Labels.parse(f"HE{order + 1},{n}")
    above = v > cutoffs(label, 1, 1)[0]
    equation = Equation.of(label[np.zeros(above.sum(), dtype=int)], v[above], 1.0, 1.0)
    z = np.full(v.shape, np.nan)
    z[above] = real_roots(equation, np.full(above.sum(), FLOOR))
    with np.errstate(invalid="ignore"):
        return as_values(special.expit(z)), as_values(_lp_fraction(order, v, z))


def lp01_closed_form(v: ArrayLike) -> tuple[Values, Values]:
    """B and core fraction of LP01 from u = u₀₁V/(1 + ((u₀₁ − 1)⁴ + V⁴)^¼) (Section 4, Eq. 28)."""
    v = _checked(v)
    # The root's excess over u₀₁ − 1, kept apart so that B survives at small V.
    excess = (_U01 - 1) * np.expm1(np.log1p((v / (_U01 - 1)) ** 4) / 4)
    z = np.log(excess * (2 * _U01 + excess) / _U01**2)
    return as_values(special.expit(z)), as_values(_lp_fraction(0, v, z))


def small_v_form(v: ArrayLike, eps_ratio: float) -> tuple[Values, Values]:
    """B and core fraction of a loosely bound HE11: Eqs. 18 and 34 with the exponent corrected.

    B = (1.26/V²) exp(−(1 + n₁²/n₂²) J₀(V)/(V J₁(V))). Good while B is small; missing from
    V = 2.405, where the exponent changes sign.
    """
    require_positive("permittivity ratio", eps_ratio)
    v = _checked(v)
    v = np.where(v < _U01, v, np.nan)
    he11 = Labels.parse("HE11")[np.zeros(v.size, dtype=int)]
    b = np.exp(he1n_limit(Equation.of(he11, v.ravel(), eps_ratio, 1.0))).reshape(v.shape)
    fraction = b * (1 + eps_ratio) / 2 * (1 + (special.j0(v) / special.j1(v)) ** 2)  # Eq. 24
    return as_values(b), as_values(fraction)


def large_v_b(v: ArrayLike, eps_ratio: float, *, name: str = "HE11") -> Values:
    """B far above cutoff, from u = u∞(1 − c/V) (Eq. 19). Missing where V is below u∞.

    c is (1 + n₂²/n₁²)/2 for hybrid modes, as printed; it is 1 for TE and n₂²/n₁² for TM.
    """
    require_positive("permittivity ratio", eps_ratio)
    v, label = _checked(v), Labels.parse(name)
    mean = (1 + 1 / eps_ratio) / 2
    shift, c = {HE: (-1, mean), EH: (1, mean), TE: (1, 1), TM: (1, 1 / eps_ratio)}[label.family[0]]
    limit = j_zero(label.m + shift, label.n)[0]
    return as_values(np.where(v > limit, 1 - (limit * (1 - c / v) / v) ** 2, np.nan))


def bulk_loss(material: Material, frequency: ArrayLike) -> Values:
    """Loss in dB/m of a plane wave at `frequency` in Hz: π√ε′ tan δ/λ₀ (Eq. 30) for small tan δ."""
    require_positive("frequency", frequency)
    return as_values(np.asarray(loss_db_per_m(index_squared(material), wavenumber(frequency))))


def bulk_loss_estimate(
    core: Material,
    radius: ArrayLike,
    frequency: ArrayLike,
    *,
    name: str = "HE11",
    cladding: Material = AIR,
) -> Values:
    """Bulk loss times power fraction (Eq. 31) in dB/m. Several times too low near the knee."""
    mode = fiber_mode(
        without_loss(core), radius, frequency, name=name, cladding=without_loss(cladding)
    )
    fraction = with_nan(mode.core_fraction)
    return as_values(
        fraction * bulk_loss(core, frequency) + (1 - fraction) * bulk_loss(cladding, frequency)
    )


def _checked(v: ArrayLike) -> Floats:
    require_solvable(v := np.asarray(v, dtype=float))
    return v


def _lp_fraction(order: int, v: Floats, z: Floats) -> Floats:
    """1 − (u/V)²(1 − K(l)²/(K(l − 1)K(l + 1))), which for l = 0 is Section 4's Eq. 29."""
    b = special.expit(z)
    log_w = np.log(v) + special.log_expit(z) / 2
    ratio = k_ratio(np.asarray(order), log_w)
    return b + (1 - b) * v**2 * b / (ratio * (ratio + 2 * order))
