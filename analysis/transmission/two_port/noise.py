"""The errors of an analyser's readings: noise, which averages out, and calibration."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from ....models.arrays import Complexes, Floats
from ...options import Uncertainties
from ...uncertainty import u_s

# Transmission errs in proportion to itself, down to the analyser's leakage at −90 dB.
_TRACKING = 0.5
_LEAKAGE = 3e-5
_ORDER = 6
# Anything rougher is a sweep too coarse to follow the sample's response.
_ROUGHEST_NOISE = 0.1


@dataclass(frozen=True, eq=False)
class Calibration:
    """Standard uncertainties `[point, reading]` of the reflection and the transmission.

    `radial` and `tangential` lie along and across each. `balance` weighs the two readings in the
    fit: a file's own figures cannot, as they hold large phase errors that both readings share.
    """

    radial: Floats
    tangential: Floats
    balance: Floats
    text: str

    @property
    def rms(self) -> Floats:
        """Of the real or the imaginary part."""
        return np.sqrt((self.radial**2 + self.tangential**2) / 2)

    def at(self, index: Floats) -> "Calibration":
        """Those of the points with these indices."""
        return Calibration(
            self.radial[index], self.tangential[index], self.balance[index], self.text
        )

    def errors(self, s: Complexes) -> tuple[Complexes, Complexes]:
        """The two independent errors of the readings `s`."""
        direction = np.exp(1j * np.angle(s))
        return self.radial * direction, 1j * self.tangential * direction


def calibration_of(
    s: Complexes, rms: Floats | None, radial: Floats | None, given: Uncertainties
) -> Calibration:
    """The user's figure, or else the file's `rms` and `radial` ones, or else the default."""
    u = u_s(given)
    if given.s is not None:
        same = np.full(s.shape, u)
        return Calibration(same, same, same, f"{u:g} in each S-parameter")
    usual = np.column_stack((np.full(len(s), u), np.hypot(_TRACKING * u * abs(s[:, 1]), _LEAKAGE)))
    if rms is None or not rms.any():
        text = f"{u:g} in reflection, {_TRACKING * u * 100:g} % in transmission"
        return Calibration(usual, usual, usual, text)
    radial = rms if radial is None else radial
    tangential = np.sqrt(np.maximum(2 * rms**2 - radial**2, 0))
    return Calibration(radial, tangential, usual, "as stated in the file")


def noise_levels(s: Complexes, imbalance: Complexes) -> Floats:
    """Noise in each part of the reflection and of the transmission.

    `imbalance` is half the difference between the two directions, which holds no signal however
    coarse the sweep. It is zero where only one direction was measured.
    """
    reflection, transmission = (_level(s[:, i], imbalance[:, i]) for i in range(2))
    return np.array([reflection, min(transmission, 3 * reflection or math.inf)])


def buried(transmission: Complexes, u: Floats) -> Floats:
    """Where the `transmission` is lost in its uncertainty `u`. A lone peak of noise is too."""
    size = abs(transmission)
    if len(size) > 2 * _ORDER:
        size = np.minimum(size, median_filter(size, 5, mode="reflect"))
    return size < np.minimum(4 * u, 0.1)


def _level(series: Complexes, imbalance: Complexes) -> float:
    smooth = _roughness(series, _ORDER) if len(series) > 2 * _ORDER else math.inf
    balanced = _roughness(imbalance, 2 if len(series) > 2 * _ORDER else 0)
    level = min(smooth, balanced if balanced > 1e-12 else math.inf)
    return level if level < _ROUGHEST_NOISE else 0.0


def _roughness(series: Complexes, order: int) -> float:
    """σ of white noise from the median size of the differences of this `order`."""
    median = float(np.median(abs(np.diff(series, order))))
    return median / math.sqrt(math.comb(2 * order, order) * math.log(4))
