"""The errors of an analyser's readings: noise, which averages out, and calibration."""

import math

import numpy as np

from ....models.arrays import Complexes, Floats
from ...options import Uncertainties
from ...uncertainty import u_s

# Transmission errs in proportion to itself, down to the analyser's leakage at −90 dB.
_TRACKING = 0.5
_LEAKAGE = 3e-5
_ORDER = 6
# Anything rougher is a sweep too coarse to follow the sample's response.
_ROUGHEST_NOISE = 0.1


def calibration_errors(
    s: Complexes, from_file: Floats | None, given: Uncertainties
) -> tuple[Floats, str]:
    """Standard uncertainty of each part of the reflection and transmission `s`, and as text."""
    u = u_s(given)
    if given.s is not None:
        return np.full(s.shape, u), f"{u:g} in each S-parameter"
    if from_file is not None:
        return from_file, "as stated in the file"
    transmission = np.hypot(_TRACKING * u * abs(s[:, 1]), _LEAKAGE)
    text = f"{u:g} in reflection, {_TRACKING * u * 100:g} % in transmission"
    return np.column_stack((np.full(len(s), u), transmission)), text


def noise_levels(s: Complexes, imbalance: Complexes) -> Floats:
    """Noise in each part of the reflection and of the transmission.

    `imbalance` is half the difference between the two directions, which holds no signal however
    coarse the sweep. It is zero where only one direction was measured.
    """
    reflection, transmission = (_level(s[:, i], imbalance[:, i]) for i in range(2))
    return np.array([reflection, min(transmission, 3 * reflection or math.inf)])


def _level(series: Complexes, imbalance: Complexes) -> float:
    smooth = _roughness(series, _ORDER) if len(series) > 2 * _ORDER else math.inf
    balanced = _roughness(imbalance, 2 if len(series) > 2 * _ORDER else 0)
    level = min(smooth, balanced if balanced > 1e-12 else math.inf)
    return level if level < _ROUGHEST_NOISE else 0.0


def _roughness(series: Complexes, order: int) -> float:
    """σ of white noise from the median size of the differences of this `order`."""
    median = float(np.median(abs(np.diff(series, order))))
    return median / math.sqrt(math.comb(2 * order, order) * math.log(4))
