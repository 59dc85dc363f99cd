"""The materials and cuts that the tolerances allow."""

from dataclasses import dataclass

import numpy as np

from ...models.arrays import Floats
from .experiment import Experiment
from .options import MOST_SAMPLES

_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23)


@dataclass(frozen=True, eq=False)
class Cases:
    """`eps[case]` is the real ε′, and `miss[case, sample]` (m) how far each cut is off."""

    eps: Floats
    miss: Floats

    def cut(self, lengths: Floats, first: int = 0) -> Floats:
        """`[case, sample]`: the real lengths of the samples from the place `first` on."""
        return lengths + self.miss[:, first : first + len(lengths)]


def aligned_cases(experiment: Experiment, count: int) -> Cases:
    """An odd `count` from the electrically shortest samples to the longest. One is as expected."""
    along = (np.arange(count) - count // 2) / max(count // 2, 1)
    return _cases(experiment, np.repeat(along[:, None], 1 + MOST_SAMPLES, axis=1))


def spread_cases(experiment: Experiment, first: int, last: int) -> Cases:
    """Part of an endless, evenly spread series, in which each cut is off in its own way."""
    steps = np.arange(first + 1, last + 1)[:, None] * np.sqrt(_PRIMES[: 1 + MOST_SAMPLES])
    # The cosine crowds the cases toward the limits.
    return _cases(experiment, np.cos(np.pi * (steps % 1)))


def _cases(experiment: Experiment, places: Floats) -> Cases:
    options = experiment.options
    eps = experiment.material.eps * (1 + options.eps_tolerance * places[:, 0])
    return Cases(np.maximum(eps, 1.0), options.length_tolerance * places[:, 1:])
