"""Conductivity and surface impedance of waveguide metals."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Complexes
from .constants import MU_0
from .errors import require_choice

# Bulk values in S/m at 20 °C. Machined walls conduct less at millimetre wavelengths.
CONDUCTIVITY = {
    "silver": 6.3e7,
    "copper": 5.8e7,
    "gold": 4.1e7,
    "aluminium": 3.5e7,
    "aluminum": 3.5e7,
    "brass": 1.5e7,
    "stainless": 1.4e6,
    "perfect": math.inf,
}


def conductivity_of(metal: str) -> float:
    """Conductivity in S/m of a named metal; infinite for "perfect"."""
    require_choice("metal", metal.casefold(), CONDUCTIVITY)
    return CONDUCTIVITY[metal.casefold()]


def surface_impedance(frequency: ArrayLike, conductivity: ArrayLike) -> Complexes:
    """Zs = (1 + j)√(ωμ₀/2σ) in Ω, for `frequency` in Hz and `conductivity` in S/m."""
    return (1 + 1j) * np.sqrt(np.pi * MU_0 * np.asarray(frequency) / np.asarray(conductivity))
