"""The reflection of a sample that fills a line ahead of a short."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Complexes
from .constants import MU_0
from .errors import require_non_negative, require_positive
from .metal_guide import Guide
from .metals import surface_impedance


def short_reflection(
    guide: Guide, frequency: ArrayLike, conductivity: ArrayLike = math.inf
) -> Complexes:
    """Γ at a plate of the walls' surface impedance. In coax of no stated size it is perfect."""
    gamma = guide.gamma(frequency, conductivity=conductivity)
    if guide.spacing is None:
        return -np.ones_like(gamma)
    omega_mu = 2 * np.pi * MU_0 * np.asarray(frequency)
    impedance = surface_impedance(frequency, conductivity) * gamma / (1j * omega_mu)
    return (impedance - 1) / (impedance + 1)


def backing_reflection(
    guide: Guide, frequency: ArrayLike, backing: ArrayLike, conductivity: ArrayLike = math.inf
) -> Complexes:
    """Γ in the empty line at the distance `backing` (m) from the short."""
    gamma = guide.gamma(frequency, conductivity=conductivity)
    return short_reflection(guide, frequency, conductivity) * np.exp(-2 * gamma * backing)


def shorted_reflection(
    guide: Guide,
    frequency: ArrayLike,
    permittivity: ArrayLike,
    length: ArrayLike,
    *,
    backing: ArrayLike = 0.0,
    conductivity: ArrayLike = math.inf,
) -> Complexes:
    """Γ at the face of a sample of `length` (m), with `backing` (m) of air before the short.

    `permittivity` is ε′(1 − j tan δ), `frequency` is in Hz, and `conductivity` (S/m) is that of
    the walls and the short. With neither backing nor wall loss this is Eq. 14 of Schweig (1982).
    Arguments broadcast.
    """
    guide.require_propagating(frequency)
    require_positive("sample's length", length)
    require_non_negative("backing", backing)
    empty = guide.gamma(frequency, conductivity=conductivity) * length
    filled = guide.gamma(frequency, permittivity, conductivity=conductivity) * length
    behind = backing_reflection(guide, frequency, backing, conductivity)
    return terminated_reflection(empty, filled, behind)


def terminated_reflection(empty: Complexes, filled: Complexes, behind: Complexes) -> Complexes:
    """Γ at the face of a sample with Γ = `behind` at its back. `empty` and `filled` are γd."""
    tanh = np.tanh(filled)
    # A permittivity below 1 can put the filled guide exactly at its cutoff.
    tanh_ratio = np.divide(tanh, filled, out=np.ones_like(tanh), where=filled != 0)
    voltage = (1 + behind) + (1 - behind) * empty * tanh_ratio
    current = (1 - behind) + (1 + behind) * filled * tanh / empty
    return (voltage - current) / (voltage + current)
