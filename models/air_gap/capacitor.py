"""The sample and its air gap as capacitors in series: Eqs. 27 and 28 of Schweig (1982)."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complexes, Floats
from ..errors import InputError
from ..material import wavenumber
from ..metal_guide import Guide
from .layers import Gap, gap_fraction


def capacitor_apparent(guide: Guide, permittivity: ArrayLike, gap: Gap) -> Complexes:
    """The complex permittivity that a sample with a `gap` (m) seems to have."""
    fraction, eps = gap_fraction(guide, gap), np.asarray(permittivity)
    return eps / (1 - fraction + fraction * eps)


def capacitor_corrected(guide: Guide, apparent: ArrayLike, gap: Gap) -> Complexes:
    """The sample's complex permittivity from the `apparent` one; inverts `capacitor_apparent`.

    For small loss this is ε′ = εm(b − g)/(b − gεm), Eq. 27, and tan δ = tan δm b/(b − gεm), Eq. 28.
    """
    fraction, eps = gap_fraction(guide, gap), np.asarray(apparent)
    if np.any(fraction >= np.real(1 / eps)):
        raise InputError(
            "By the capacitor formula no material looks this dense behind so large an air gap. "
            "Check `gap`, or use `gap_model=full-wave`."
        )
    return eps * (1 - fraction) / (1 - fraction * eps)


def capacitor_validity(guide: Guide, frequency: ArrayLike, eps: ArrayLike, gap: Gap) -> Floats:
    """k₀²ε′(ε′ − 1)gb at `frequency` (Hz). The formula holds only while this is well below 1."""
    area = gap_fraction(guide, gap) * (guide.spacing or 0.0) ** 2
    real = np.real(np.asarray(eps))
    return wavenumber(frequency) ** 2 * real * abs(real - 1) * area
