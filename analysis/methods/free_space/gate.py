"""A time gate, which keeps the wave that came straight from the sheet and drops the echoes."""

import math

import numpy as np

from ....models.arrays import Complexes, Floats
from ....models.errors import InputError
from ...quantities import format_frequency

# A flat top leaves a ringing sheet whole, where a round one would clip it.
_WINDOW = ("tukey", 0.5)
# The gate spoils this share of the band at each end.
_SPOILED = 0.1
# A gate spans so many of the band's own time steps at least.
_FEWEST_STEPS = 6
# Frequencies may be rounded by this share of their step.
_ROUNDED = 0.02
_PADDING = 8


class Gate:
    """Of this whole `width` (s), for sweeps at these rising `frequency` (Hz).

    kept: the points that it leaves sound.
    """

    def __init__(self, frequency: Floats, width: float) -> None:
        count, band = len(frequency), float(np.ptp(frequency))
        if width * band < _FEWEST_STEPS:
            least = f"{1e9 * _FEWEST_STEPS / band:.2g} ns or more" if band else "a sweep"
            raise InputError(
                f"A gate of {1e9 * width:g} ns is too short for a band of "
                f"{format_frequency(band)}. `gate` needs {least}."
            )
        self._even, self._step = np.linspace(frequency[0], frequency[-1], count, retstep=True)
        if abs(frequency - self._even).max() > _ROUNDED * self._step:
            raise InputError("`gate` needs evenly spaced frequencies. Sweep linearly.")
        if width * self._step >= 1:
            raise InputError(
                f"With steps of {format_frequency(self._step)} the response repeats every "
                f"{1e9 / self._step:.3g} ns, so a gate of {1e9 * width:g} ns removes nothing. "
                "Shorten `gate`, or sweep more points."
            )
        self.frequency, self.width = frequency, width
        self.kept = slice(ends := math.ceil(_SPOILED * count), count - ends)

    def ratio(self, trace: Complexes, reference: Complexes, by_plate: bool = False) -> Complexes:
        """Of the two at the points `kept`, both gated alike about the peak of the `reference`."""
        response = abs(np.fft.ifft(reference, _PADDING * len(reference)))
        if by_plate:
            # A horn's own reflection may be the stronger peak, but it cancels in this sum.
            response *= abs(np.fft.ifft(trace + reference, len(response)))
        delay = response.argmax() / len(response) / self._step
        advance = np.exp(1j * math.tau * self._even * delay)
        return self._gated(trace * advance) / self._gated(reference * advance)

    def _gated(self, trace: Complexes) -> Complexes:
        import skrf

        network = skrf.Network(frequency=skrf.Frequency.from_f(self._even, unit="Hz"), s=trace)
        gated = network.time_gate(center=0, span=self.width, t_unit="s", window=_WINDOW)
        return gated.s[self.kept, 0, 0]


def noise_of(trace: Complexes) -> float:
    """σ of each part, from the floor between the echoes. A gate hides noise, but leaves its
    effect on a fit as it was."""
    window = np.blackman(len(trace))
    floor = np.median(abs(np.fft.fft(trace * window)))
    return float(floor / np.sqrt(math.log(4) * np.sum(window**2)))
