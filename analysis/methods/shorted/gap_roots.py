"""Roots of the full-wave model of a sample with an air gap, by a dense search."""

import math
import warnings
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ....models.arrays import Complexes, Floats

# From permittivities to Γ less the one observed.
Misfit = Callable[[Complexes], Complexes]

# A gap couples to higher modes, whose narrow resonances each add a root. One that is this many
# times narrower than TE10's would take a coincidence, of ε′ and of almost no loss.
_NARROW = 15.0


def _newton(misfit: Misfit, start: Complexes, radians: float) -> Complexes:
    """The root reached from each `start`, or NaN."""
    roots, active, eps = np.full(len(start), np.nan, complex), np.arange(len(start)), start
    for _ in range(20):
        if not active.size:
            break
        here, there = misfit(np.stack((eps, eps * (1 + 1e-7))))
        step = 1e-7 * here / (there - here + 1e-300)
        size = abs(step) * np.maximum(radians * np.sqrt(abs(eps)), 2)
        eps = eps * (1 - step / np.maximum(1, size / 0.6))
        done = size < 1e-4
        roots[active[done]] = eps[done]
        active, eps = active[~done], eps[~done]
    return roots


def dense_search(
    misfit: Misfit,
    gapless: Complexes,
    radians: float,
    eps_max: float,
    steepest: Callable[[Complexes], Floats],
) -> Complexes:
    """The roots of a load that is `radians` long when empty: those near its `gapless` ones, and
    those of rational fits just on the lossy side. `steepest` bounds |dΓ/dε| for TE10 alone."""
    from scipy.interpolate import AAA  # Slow to import, and only a gap needs it.

    unit, seeds = radians, [gapless]
    low, high = 0.9 * unit, 1.02 * unit * math.sqrt(eps_max)
    for first, last in pairwise(np.linspace(low, high, 3 + int((high - low) / 4))):
        width = last - first
        line = np.linspace(first, last, 32) - 0.05j * width
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            values = misfit((line / unit) ** 2)
            rational = AAA(line, values, rtol=1e-6, max_terms=14, clean_up=False)
            zeros = rational.roots()
            zeros = zeros[(abs(zeros - line.mean()) < 0.7 * width) & (zeros.imag < 0.02)]
            slope = abs(rational(zeros + 1e-7) - rational(zeros)) / 1e-7 * unit**2 / abs(2 * zeros)
        eps = (zeros / unit) ** 2
        seeds.append(eps[slope < 2 * _NARROW * steepest(eps)])
    roots = []
    start = np.sort(np.concatenate(seeds))
    # In batches of like ε, as the model's cost follows the largest.
    for part in np.array_split(start, 1 + len(start) // 32):
        eps = _newton(misfit, part, radians)
        eps = eps[np.isfinite(eps)]
        here, there = misfit(np.stack((eps, eps + 1e-7)))
        roots.append(eps[abs(there - here) < 1e-7 * _NARROW * steepest(eps)])
    found = np.sort(np.concatenate(roots))
    return found[~(abs(np.diff(found, prepend=np.nan)) < 1e-5 * abs(found))]
