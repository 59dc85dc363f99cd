"""Which further measurement would best tell some materials apart."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....models.arrays import Complexes, Floats
from ....models.metal_guide import Guide
from ....models.shorted_line import shorted_reflection
from ...quantities import format_frequency, format_length
from ...result import Candidate

# How well a further reflection is taken to be read.
_U_REFLECTION = 0.01
_MOST_MATERIALS = 60
# So many standard uncertainties between the two most alike would decide.
_ENOUGH = 5.0


@dataclass(frozen=True)
class _Trial:
    """A sample `length` (m) and `frequency` (Hz) at which the two most alike materials differ by
    `separation` standard uncertainties."""

    length: float
    frequency: float
    separation: float


def tie_breakers(
    guide: Guide, candidates: Sequence[Candidate], length: float, frequency: float, u_length: float
) -> str:
    """The further length or frequency that would decide, for a sample of this `length` (m), known
    to the fraction `u_length`, at this `frequency` (Hz)."""
    eps = np.array([(each.eps or 1) * (1 - 1j * (each.tan_delta or 0)) for each in candidates])
    step = 10 ** math.floor(math.log10(length / 30))
    lengths = np.unique(np.round(np.linspace(0.1, 1.5, 141) * length / step)) * step
    spread = float(np.median([(each.u_eps or 0) / (each.eps or 1) for each in candidates]))
    by_length = _most_telling(
        guide, eps, lengths, frequency, min(math.hypot(u_length, spread / 2), 0.1)
    )
    low, high = (
        (1.25, 1.89) * np.array(guide.cutoff_frequency)
        if guide.width
        else (frequency / 2, 1.5 * frequency)
    )
    step = 10 ** math.floor(math.log10((high - low) / 20))
    frequencies = np.arange(math.ceil(low / step), high / step) * step
    retuned = _most_telling(guide, eps, length, frequencies, 0.1 * u_length)
    remedies = [
        (by_length.separation, f"a further sample of length {format_length(by_length.length)}"),
        (retuned.separation, f"this sample at the frequency {format_frequency(retuned.frequency)}"),
    ]
    remedies.sort(reverse=True)
    enough = [text for separation, text in remedies if separation > _ENOUGH]
    return " or ".join(enough) or " and ".join(text for _, text in remedies)


def _most_telling(
    guide: Guide,
    permittivities: Complexes,
    lengths: Floats | float,
    frequencies: Floats | float,
    u_phase_length: float,
) -> _Trial:
    """The best of the pairs of `lengths` and `frequencies`, which broadcast to one dimension.

    `u_phase_length` is the relative uncertainty of a sample's length times √ε′. Only the lowest
    60 `permittivities` are compared.
    """
    lengths, frequencies = np.broadcast_arrays(lengths, frequencies)
    eps = np.sort(permittivities)[:_MOST_MATERIALS, None]
    here, shorter, longer = (
        shorted_reflection(guide, frequencies, eps, lengths * factor)
        for factor in np.exp(np.array([0, -2, 2]) * u_phase_length)
    )
    variance = _U_REFLECTION**2 + (abs(longer - here) + abs(here - shorter)) ** 2 / 16
    first, second = np.triu_indices(len(eps), 1)
    apart = abs(here[first] - here[second]) / np.sqrt(variance[first] + variance[second])
    best = int(apart.min(axis=0).argmax())
    return _Trial(float(lengths[best]), float(frequencies[best]), float(apart[:, best].min()))
