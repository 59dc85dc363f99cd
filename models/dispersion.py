"""Dispersion laws: the permittivity ε′ − jε″ against frequency."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Complexes
from .constants import ETA_0, SPEED_OF_LIGHT

_EPSILON_0 = 1 / (ETA_0 * SPEED_OF_LIGHT)


def law_permittivity(parameters: Mapping[str, Any], frequency: ArrayLike) -> Complexes:
    """`eps_infinity`, plus each term whose `parameters` are there. They may be arrays.

    eps_static, tau_s, alpha: (εs − ε∞)/[1 + (jωτ)^(1−α)], Cole–Cole; without α, Debye.
    m, f1_hz, f2_hz: m ln[(f₂ + jf)/(f₁ + jf)], Djordjevic–Sarkar.
    conductivity_s_per_m: −jσ/(ωε₀).
    eps_imaginary: a loss that is the same at every frequency.
    """
    p, jf = parameters, 1j * np.asarray(frequency, float)
    eps = p["eps_infinity"] - 1j * p.get("eps_imaginary", 0.0) + 0 * jf
    if "eps_static" in p:
        relaxing = (2 * np.pi * jf * p["tau_s"]) ** (1 - p.get("alpha", 0))
        eps = eps + (p["eps_static"] - p["eps_infinity"]) / (1 + relaxing)
    if "m" in p:
        eps = eps + p["m"] * np.log((p["f2_hz"] + jf) / (p["f1_hz"] + jf))
    if "conductivity_s_per_m" in p:
        eps = eps + p["conductivity_s_per_m"] / (2 * np.pi * jf * _EPSILON_0)
    return eps
