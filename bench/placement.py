"""Where further readings tell most about a load's reflection.

Points are chosen one by one. Each is the candidate that most lowers the relative variances of
|Γ|, of its phase and of the whole pattern, by the rank-one update of the fit's covariance.
"""

import math

import numpy as np

from ..analysis.standing_wave import PatternFit
from ..models.arrays import Floats

_GOLDEN = (math.sqrt(5) - 1) / 2

# The weight of knowing the whole pattern, beside Γ itself. The detector's law and offset and the
# probe's loading are shared between scans, and an early fit undervalues them. Simulated results
# change little for weights from 2 to 12, and get outliers near 0.1.
_WHOLE_PATTERN = 6.0


def coarse_positions(start: float, stop: float, count: int) -> Floats:
    """Nearly even steps (m), staggered so that they cannot keep time with the standing wave."""
    stagger = 0.6 * (np.arange(count) * _GOLDEN % 1 - 0.5)
    stagger[[0, -1]] = 0
    return start + (stop - start) * (np.arange(count) + stagger) / (count - 1)


def filling_positions(start: float, stop: float, count: int, taken: int) -> Floats:
    """Positions (m) spread between those of the `taken` readings, for a pattern with no fit."""
    return start + (stop - start) * ((taken + np.arange(count)) * _GOLDEN % 1)


def best_positions(fit: PatternFit, start: float, stop: float, count: int) -> Floats:
    """The `count` distinct positions (m) from `start` to `stop` that add most to `fit`."""
    candidates = _candidates(fit, start, stop, count)
    rows = fit.gradient(candidates) / fit.pattern.noise(candidates)[:, None]
    covariance, chosen = fit.covariance, []
    for _ in range(count):
        spread = rows @ covariance
        leverage = np.maximum(np.sum(spread * rows, axis=1), 0)
        variances = np.sum(fit.targets @ covariance * fit.targets, axis=1)
        gain = np.sum((spread @ fit.targets.T) ** 2 / variances, axis=1)
        gain = (gain + _WHOLE_PATTERN * leverage / len(covariance)) / (1 + leverage)
        gain[chosen] = -1
        chosen.append(best := int(np.argmax(gain)))
        covariance = covariance - np.outer(spread[best], spread[best]) / (1 + leverage[best])
    return candidates[chosen]


def reflection_uncertainty(fit: PatternFit) -> float:
    """The larger standard uncertainty of Γ: along its radius, or around it."""
    return max(fit.u_magnitude, abs(fit.pattern.magnitude) * fit.u_phase)


def _candidates(fit: PatternFit, start: float, stop: float, count: int) -> Floats:
    """An even grid, and about each minimum a finer one that scales with its width."""
    size, wavelength = abs(fit.pattern.magnitude), fit.pattern.guide_wavelength
    half_width = max((1 - size) / (1 + size), 1e-3) * wavelength / math.tau
    reach = math.asinh(wavelength / 8 / half_width)
    offsets = half_width * np.sinh(np.linspace(-reach, reach, 41 + 2 * count))
    near = np.add.outer(fit.minima(start - wavelength / 8, stop + wavelength / 8), offsets).ravel()
    even = np.linspace(start, stop, 64 + count)
    return np.concatenate((even, near[(start <= near) & (near <= stop)]))
