"""The band in which only the fundamental mode is guided."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from ..constants import SPEED_OF_LIGHT
from ..errors import InputError
from .layout import Layout
from .section import CrossSection, lossless
from .sizing import WEAKEST_B, decay_at, grid_for
from .spectrum import binding

# The search for a cutoff covers this factor either way.
_RANGE = 100


@dataclass(frozen=True)
class RectBand:
    """The first mode is alone from `onset_frequency` up to `cutoff_frequency`, the next's, in Hz.

    In a uniform cladding the fundamental has no cutoff, so the onset is zero, and its two
    polarisations count as one mode.
    """

    onset_frequency: float
    cutoff_frequency: float


def single_mode_band(section: CrossSection) -> RectBand:
    """The single-mode band of `section` without its loss, by the full-vector method."""
    section = lossless(section)
    longest = max(high - low for low, high in section.core_box)
    thin = Layout(section, 0.05 * SPEED_OF_LIGHT / longest)
    start = 0.8 * SPEED_OF_LIGHT / longest / math.sqrt(thin.contrast)
    strengths = cache(lambda frequency, level: _strengths(Layout(section, frequency), level))
    high = _cutoff(lambda frequency, level: strengths(frequency, level)[1], start)
    if high is None:
        raise InputError(
            f"No second mode is guided up to {_RANGE * start / 1e9:.3g} GHz, so the single-mode "
            "band has no upper edge. Check that the core is denser than its surroundings."
        )
    if not thin.is_layered:
        return RectBand(0.0, high)
    low = _cutoff(lambda frequency, level: strengths(frequency, level)[0], high)
    return RectBand(low or 0.0, high)


def _strengths(layout: Layout, level: int) -> tuple[float, float]:
    """How strongly the first mode and the next are bound; each passes 1 at its cutoff."""
    decay = decay_at(layout, WEAKEST_B)
    grid = grid_for(layout, level, 2, decay)
    every, higher = [], []
    for walls in layout.distinct_classes:
        skipped = 0 if layout.is_layered else layout.fundamentals(walls)
        found = list(binding(grid, walls, 2 if layout.is_layered else skipped + 1, decay))
        every += found * layout.multiplicity(walls)
        higher += found[skipped:]
    return max(every), sorted(every)[-2] if layout.is_layered else max(higher)


def _cutoff(strength: Callable[[float, int], float], start: float) -> float | None:
    """The frequency where `strength` passes 1: found on the coarsest mesh, then on the next."""
    rough = _crossing(lambda frequency: strength(frequency, 0), start, 0.1, 2e-3)
    return rough and _crossing(lambda frequency: strength(frequency, 1), rough, 2e-3, 5e-5)


def _crossing(
    strength: Callable[[float], float], start: float, stride: float, tolerance: float
) -> float | None:
    """Bracket and solve in ln f; `strength` rises about as the square of the frequency."""
    from scipy.optimize import brentq  # Slow to load, and seldom needed.

    def excess(log_ratio: float) -> float:
        return math.log(strength(start * math.exp(log_ratio)))

    here, step = 0.0, -0.5 * excess(0.0) - math.copysign(stride, excess(0.0))
    while excess(here) * excess(here + step) > 0:
        here, step = here + step, math.copysign(min(2 * abs(step), 0.7), step)
        if abs(here) > math.log(_RANGE):
            return None
    return float(start * math.exp(brentq(excess, here, here + step, xtol=tolerance)))
