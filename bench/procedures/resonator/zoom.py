"""Where to sweep next, so that each resonance in a coarse sweep is followed closely."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....analysis.resonance.peaks import Peak, peaks_of
from ....models.arrays import Complexes, Floats

# A close sweep spans so many widths of its resonance; up to twice that is close enough.
_WIDTHS = 10
# Enough to go from an octave to a Q of 10⁶ with the fewest points.
_MOST_STEPS = 10
# Beyond so many, the weakest are left as the first sweep shows them.
_MOST_PEAKS = 12


class Trace(NamedTuple):
    """One S-parameter `s` by rising `frequency` (Hz)."""

    frequency: Floats
    s: Complexes


def refined(
    survey: Trace, sweep: Callable[[float, float], Trace], *, dips: bool
) -> tuple[Trace, list[Peak]]:
    """The `survey` with a closer `sweep` set in at each of its resonances, and those."""
    found, whole = [], survey
    strongest = sorted(peaks_of(*survey, dips=dips), key=lambda peak: -peak.height)[:_MOST_PEAKS]
    for peak in strongest:
        close = survey
        for _ in range(_MOST_STEPS):
            if np.ptp(close.frequency) <= 2 * _WIDTHS * peak.width:
                found.append(peak)
                break
            close = sweep(*_band(peak, survey.frequency))
            whole = _set_in(whole, close)
            if not (seen := peaks_of(*close, dips=dips)):
                break  # It was a glitch, which the closer sweep has replaced.
            peak = seen[int(np.argmin([abs(each.frequency - peak.frequency) for each in seen]))]
    return whole, sorted(found, key=lambda peak: peak.frequency)


def _band(peak: Peak, within: Floats) -> tuple[float, float]:
    """In whole hertz for each step, which every analyser can set."""
    steps, span = len(within) - 1, _WIDTHS * peak.width
    step = max(span // steps, 1)
    start = np.clip(peak.frequency - span / 2, within[0], within[-1] - step * steps)
    return float(np.floor(start)), float(np.floor(start) + step * steps)


def _set_in(whole: Trace, part: Trace) -> Trace:
    below, above = whole.frequency < part.frequency[0], whole.frequency > part.frequency[-1]
    return Trace(
        np.concatenate((whole.frequency[below], part.frequency, whole.frequency[above])),
        np.concatenate((whole.s[below], part.s, whole.s[above])),
    )
