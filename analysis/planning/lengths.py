"""The lengths that a plan chooses from."""

import math

import numpy as np

from ...models.arrays import Floats
from ...models.constants import SPEED_OF_LIGHT
from ...models.errors import InputError
from ..quantities import format_length
from .experiment import Experiment

_MOST_WAVELENGTHS = 100
_MOST_LENGTHS = 1200
_MOST_BRANCHES = 2000


def practical_range(experiment: Experiment) -> tuple[float, float]:
    """The shortest and the longest length (m): as given, or else what suits the frequency."""
    options, filled = experiment.options, experiment.filled_wavelength
    free = SPEED_OF_LIGHT / float(experiment.frequency[experiment.middle])
    shortest = options.shortest or max(_round(max(0.3e-3, free / 30)), 2 * options.length_tolerance)
    longest = options.longest or _round(min(max(min(5 * free, 0.05), free), 30 * filled))
    if options.longest is None:
        longest = max(
            longest, shortest, min(2 * shortest, _round(0.9 * _MOST_WAVELENGTHS * filled))
        )
    elif options.shortest is None:
        shortest = min(shortest, max(longest / 2, 2 * options.length_tolerance))
    if longest > _MOST_WAVELENGTHS * filled:
        raise InputError(
            f"A length of {format_length(longest)} is over {_MOST_WAVELENGTHS} wavelengths in this "
            f"material. Check the units, and keep `shortest` and `longest` below "
            f"{format_length(_round(0.9 * _MOST_WAVELENGTHS * filled))}."
        )
    if longest * math.sqrt(options.eps_max) > _MOST_BRANCHES * free / 2:
        raise InputError(
            f"Up to ε′ = {options.eps_max:g}, a length of {format_length(longest)} has over "
            f"{_MOST_BRANCHES} branches. Lower `eps_max` or `longest`."
        )
    return shortest, longest


def round_lengths(shortest: float, longest: float, wavelength: float) -> Floats:
    """Both ends, and between them the multiples of a round step well below the `wavelength`."""
    wanted = max(min(wavelength / 60, longest / 100), (longest - shortest) / _MOST_LENGTHS)
    decade = 10.0 ** math.floor(math.log10(wanted))
    step = next(n * decade for n in (1, 2, 5, 10) if n * decade >= wanted)
    between = np.arange(math.ceil(shortest / step), math.floor(longest / step) + 1) * step
    return np.unique(np.round([shortest, *between, longest], 12))


def _round(length: float) -> float:
    return float(f"{length:.2g}")
