"""Which further measurement would best tell some materials apart."""

from dataclasses import dataclass

import numpy as np

from ...models.arrays import Complexes, Floats
from ...models.metal_guide import Guide
from ...models.shorted_line import shorted_reflection

# How well a further reflection is taken to be read.
_U_REFLECTION = 0.01
_MOST_MATERIALS = 60


@dataclass(frozen=True)
class Decider:
    """A sample `length` (m) and `frequency` (Hz) at which the two most alike materials differ by
    `separation` standard uncertainties."""

    length: float
    frequency: float
    separation: float


def best_decider(
    guide: Guide,
    permittivities: Complexes,
    lengths: Floats | float,
    frequencies: Floats | float,
    u_phase_length: float,
) -> Decider:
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
    return Decider(float(lengths[best]), float(frequencies[best]), float(apart[:, best].min()))
