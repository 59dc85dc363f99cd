"""The power that a bent mode radiates, from its fields on the core's surface.

Outside the core the field is a sum of waves Hν(qρ) exp(−jνθ − j·ky·y) about the bend's axis y, with
ν = βR and q² = k² − ky². By reciprocity, each one's amplitude is the reaction of the surface fields
with the standing wave Jν(qρ). The units are those of `bend_series`.
"""

from typing import TypeAlias

import numpy as np
from scipy import special

from ..arrays import Floats
from .bend_series import BendSeries

Real: TypeAlias = Floats | float

# The spectrum in ky is nearly Gaussian. It is summed at these multiples of its width.
_SPECTRUM_STEP = 0.5
_SPECTRUM = _SPECTRUM_STEP * (np.arange(12) + 0.5)


def barrier(beta: Real, q: Real, bend: Real, x: Real) -> tuple[Floats, Floats]:
    """The nepers by which a wave decays from `x` to its caustic, and its rate over its β at `x`."""
    rate = np.sqrt(np.maximum(1 - (q * (1 + x / bend) / beta) ** 2, 0))
    return beta * bend * (np.arctanh(rate) - rate), rate


def log_attenuation(series: BendSeries, bend: float, orders: tuple[int, ...]) -> Floats:
    """ln of the nepers radiated in one core radius, `[order, parity]`, with the series cut at each
    of `orders`. NaN where the series has broken down, or the core reaches the caustic.
    """
    powers = np.arange(len(series.beta))
    terms = np.where(powers <= np.array(orders)[:, None], float(bend) ** -powers, 0)
    beta, power, surface = (
        np.tensordot(terms, each, 1) for each in (series.beta, series.power, series.surface)
    )
    k, cos, sin = series.mode.k, np.cos(series.angles), np.sin(series.angles)
    width = (series.mode.w * bend) ** -0.5
    ky, q = k * np.tanh(width * _SPECTRUM[:, None]), k / np.cosh(width * _SPECTRUM[:, None])
    beta, h = beta[..., None, None], 1 + cos / bend
    with np.errstate(all="ignore"):
        wave, slope, nepers = _standing_wave(beta, q, bend, cos)
        phase = np.exp(1j * ky * sin)
        wave, slope = wave * phase, slope * phase
        # Conjugated φ and z parts of the field that has a y part, and of the one that has none.
        along = q**2 * wave * cos - 1j * ky * slope * sin, -ky * beta * wave
        across = k * beta / h * wave * sin, -1j * k * h * slope
        e_phi, e_z, h_phi, h_z = np.moveaxis(surface, 2, 0)[..., None, :]
        tm = e_phi * across[1] - e_z * across[0] + along[0] * h_z - along[1] * h_phi
        te = e_phi * along[1] - e_z * along[0] - across[0] * h_z + across[1] * h_phi
        reactions = abs(2 * np.pi * np.mean((tm, te), axis=-1)) ** 2
        radiated = reactions.sum(axis=(0, -1)) * _SPECTRUM_STEP * width * bend / (4 * k**2)
        return np.log(radiated / (2 * power)) - 2 * nepers


def _standing_wave(beta: Floats, q: Floats, bend: float, x: Floats) -> tuple[Floats, ...]:
    """Jν(qρ) and its slope along ρ, both times exp(nepers), and those nepers.

    Langer's uniform form holds for any ν, also where Jν underflows or SciPy's loses its digits.
    """
    nepers, rate = barrier(beta, q, bend, x)
    least = nepers.min(axis=(-2, -1), keepdims=True)
    third, two_thirds = special.kve(1 / 3, nepers), special.kve(2 / 3, nepers)
    wave = np.sqrt(nepers / (beta * bend * rate)) * third / np.pi * np.exp(least - nepers)
    growth = beta * bend * rate * (two_thirds / third - 1 / (6 * nepers)) + (rate**-2 - 1) / 2
    return wave, wave * growth / (bend + x), least[..., 0, 0]
