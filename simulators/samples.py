"""What a piece does to the wave, on a short or between two ports, in the empty line's terms."""

import numpy as np
from numpy.typing import ArrayLike

from .flaws import Flaws, fit_of
from .gap import GappedSample
from .media import Tube, Waves

# A gap under this share of the line does less than rounding would do to its solution.
_CLOSED = 1e-5


def shorted_piece(
    tube: Tube, flaws: Flaws, frequency: ArrayLike, eps: ArrayLike, length: float, backing: float
) -> Waves:
    """Γ at the face of a piece with `backing` (m) behind it. A `length` of 0 is the bare short."""
    air = tube.wave(frequency)
    impedance = tube.metal(frequency) + air[1] * flaws.short_loss / (2 - flaws.short_loss)
    gap, standoff = fit_of(flaws, length) if length else (0.0, 0.0)
    if gap > _CLOSED * tube.narrow:
        return GappedSample(tube, frequency, gap, eps).shorted(
            length, backing + standoff, impedance
        )
    filled = tube.wave(frequency, eps) if length else air
    for (gamma, own), span in ((air, backing + standoff), (filled, length)):
        tanh = np.tanh(gamma * span)
        impedance = own * (impedance + own * tanh) / (own + impedance * tanh)
    return (impedance - air[1]) / (impedance + air[1])


def open_piece(
    tube: Tube, flaws: Flaws, frequency: ArrayLike, eps: ArrayLike, length: float, mu: ArrayLike = 1
) -> Waves:
    """`s[frequency, to, from]` at the faces of a piece."""
    gap, _ = fit_of(flaws, length)
    if gap > _CLOSED * tube.narrow:
        s11, s21 = GappedSample(tube, frequency, gap, eps, mu).through(length)
    else:
        (_, air), (gamma, own) = tube.wave(frequency), tube.wave(frequency, eps, mu)
        tanh = np.tanh(gamma * length / 2)
        even, odd = ((z - air) / (z + air) for z in (own / tanh, own * tanh))
        s11, s21 = (even + odd) / 2, (even - odd) / 2
    return np.moveaxis(np.array([[s11, s21], [s21, s11]]), -1, 0)
