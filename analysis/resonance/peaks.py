"""Where a trace's resonances are, roughly, and how noisy it is."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import find_peaks, peak_widths

from ...models.arrays import Complexes, Floats

# Noise alone makes peaks of about 8 σ from trough to top in a long sweep.
_LEAST_OVER_NOISE = 10.0
# A peak that hides in the noise of single points is sought in means over so many.
_SMOOTHING = (1, 5, 25, 125)
_POINTS_FOR_A_MEAN = 10
# A lesser peak counts if it has this share of the highest, or stands this far above its valleys.
_SHARE_OF_HIGHEST, _CLEAR = 0.1, 3.0
# An echo's ripple is as wide as the gaps in it, and changes the level by less than this share.
_RIPPLE_SPACING, _RIPPLE_DEPTH = 3.0, 0.3
# Rounding limits even a computed trace.
_LEAST_NOISE = 1e-9


@dataclass(frozen=True)
class Peak:
    """Its `frequency` and `width` in Hz, and its `height` over its surroundings in |S|."""

    frequency: float
    width: float
    height: float


def noise_of(trace: Complexes) -> float:
    """The standard deviation of each part of a point, from the trace's roughness."""
    rough = np.diff(trace, 3)
    parts = np.append(np.real(rough), np.imag(rough)) if np.iscomplexobj(trace) else rough
    return max(float(np.median(abs(parts))) / 0.6745 / 20**0.5, _LEAST_NOISE * abs(trace).max())


def points_up(trace: Complexes) -> bool:
    """Whether the trace's chief feature is a peak, and not a dip."""
    power = abs(trace) ** 2
    ends = (power[0] + power[-1]) / 2
    return bool(power.max() - ends > ends - power.min())


def peaks_of(frequency: Floats, trace: Complexes, *, dips: bool) -> list[Peak]:
    """The peaks, or the `dips`, that are neither noise nor ripple, by rising frequency."""
    noise = noise_of(trace)
    for points in _SMOOTHING:
        if points > 1 and points * _POINTS_FOR_A_MEAN > len(trace):
            break
        size = uniform_filter1d(abs(trace), points, mode="reflect")
        if found := _peaks(frequency, size, -1 if dips else 1, noise / points**0.5):
            return found
    return []


def _peaks(frequency: Floats, size: Floats, sign: int, noise: float) -> list[Peak]:
    at, found = find_peaks(sign * size, prominence=_LEAST_OVER_NOISE * noise)
    if not len(at):
        return []
    height = found["prominences"]
    crossings = np.array(peak_widths(sign * size**2, at)[2:])
    sides = np.interp(crossings, np.arange(len(size)), frequency)
    width, around = sides[1] - sides[0], size[at] - sign * height
    counts = (height > _SHARE_OF_HIGHEST * height.max()) | (sign * size[at] > _CLEAR * around)
    for i in np.flatnonzero(counts & (height < _RIPPLE_DEPTH * around) & (height < height.max())):
        alike = (height > height[i] / 2) & (at != at[i])
        apart = abs(frequency[at[alike]] - frequency[at[i]])
        counts[i] = not np.any(apart < _RIPPLE_SPACING * width[i])
    return [
        Peak(*map(float, (frequency[at[i]], width[i], height[i]))) for i in np.flatnonzero(counts)
    ]
